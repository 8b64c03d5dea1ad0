"""Running where there is no code: off the end, through a gap or into data."""

from __future__ import annotations

from collections.abc import Iterator

from asm.isa import RESERVED_OPCODE, Instruction
from asm.names import hex_literal
from sim51.checks import flow
from sim51.checks.findings import Finding, where
from sim51.checks.watcher import AT_THE_END
from sim51.chip.interrupts import SOURCES
from sim51.machine import Machine

_END_IT = "End the main program with a loop, such as HERE: SJMP HERE."
_VECTORS = {source.vector for source in SOURCES}


def strays(machine: Machine) -> Iterator[Finding]:
    """Where the program first left its instructions."""
    ran = flow.executed(machine)
    for kind, address, _ in machine.cpu.facts.seen:
        if kind == "past-end":
            yield _past_end(machine, address, ran)
        elif kind == "erased" and (finding := _in_gap(machine, address, ran)):
            yield finding
    if finding := _in_data(machine, ran):
        yield finding


def _came_from(address: int, ran: list[Instruction]) -> int | None:
    leads = (each for each in reversed(ran) if address in (*flow.successors(each), each.target))
    return next((each.address for each in leads), None)


def _how_to_end(machine: Machine, address: int, ran: list[Instruction]) -> str:
    """A routine that strays lacks its RET, and the main program its loop."""
    code, visited = machine.cpu.code, machine.cpu.visited
    for call in (each for each in reversed(ran) if flow.is_call(each)):
        has_returned = call.next_address in visited and call.next_address != call.target
        if not has_returned and (address == call.target or address in flow.reachable(code, call.target or 0)):
            return (
                f"Does the routine that {where(machine.program, call.address, address)} calls lack its RET?"
            )
    return _END_IT


def _past_end(machine: Machine, address: int, ran: list[Instruction]) -> Finding:
    if not ran:
        return Finding("runs-off-end", None, "there is no code to run", _END_IT, AT_THE_END)
    source = _came_from(address, ran)
    last = ran[-1].address if source is None else source
    message = f"the program runs past the end of its code, into erased flash at {hex_literal(address, 4)}"
    return Finding("runs-off-end", last, message, _how_to_end(machine, last, ran), AT_THE_END)


def _in_gap(machine: Machine, address: int, ran: list[Instruction]) -> Finding | None:
    source, time = _came_from(address, ran), machine.cpu.visited.get(address, AT_THE_END)
    if address == time == 0:
        message = "there is no code at address 0, so the chip slides through erased flash to the first ORG"
        hint = "Start with ORG 0 and an LJMP. To try a routine on its own, use --call."
        return Finding("runs-into-gap", machine.program.image.minaddr(), message, hint, 0, severity="note")
    if source is None and address in _VECTORS:
        return None  # which is a missing handler
    at = hex_literal(address, 4)
    message = f"the program runs into the erased flash at {at}, and on into whatever comes after it"
    ending = _END_IT if source is None else _how_to_end(machine, source, ran)
    return Finding("runs-into-gap", source, message, f"Jump over the gap. {ending}", time)


def _in_data(machine: Machine, ran: list[Instruction]) -> Finding | None:
    for index, instruction in enumerate(ran):
        here = instruction.address
        item, time = machine.program.lines.get(here), machine.cpu.visited[here]
        if item and not item.is_instruction and not _is_code_as_bytes(machine, instruction):
            message = "the program runs into this data, and carries it out as instructions"
            hint = f"Put tables after a jump or RET. {_how_to_end(machine, here, ran[:index])}"
            return Finding("runs-into-data", here, message, hint, time)
        if machine.cpu.code[here] == RESERVED_OPCODE:
            message = "A5h is not an instruction; what a real chip does with it is undefined"
            return Finding("reserved-opcode", here, message, "Is data being run as code?", time)
    return None


def _is_code_as_bytes(machine: Machine, instruction: Instruction) -> bool:
    """A short DB among instructions, which ends where an instruction does, is an opcode written by hand."""
    lines = machine.program.lines
    item, after = lines[instruction.address], lines.get(instruction.next_address)
    is_short = len(item.data) <= instruction.form.size
    return (
        is_short and after is not None and after.is_instruction and after.address == instruction.next_address
    )
