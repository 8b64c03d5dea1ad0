"""Running where there is no code: off the end, through a gap or into data."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace

from asm import Place, Program
from asm.isa import RESERVED_OPCODE, Instruction
from asm.names import hex_literal
from asm.program import places_matching
from asm.source import without_comment
from sim51.build.neighbours import AT_ADDRESS_0
from sim51.checks.check import AT_THE_END, Check, Finding, Hint
from sim51.checks.effects import ASTRAY, STACK_DAMAGE
from sim51.checks.program.calls import return_target
from sim51.checks.program.entries import USE_A_CALL, jumps_for_calls
from sim51.checks.watcher import Run, Watcher, finder
from sim51.chip.sources import VECTORS
from sim51.cpu.cells import (
    NOTHING,
)
from sim51.cpu.facts import Fact
from sim51.engine import NEVER, Engine, flow
from sim51.engine.locations import where

INTO_DATA = Check(
    "runs-into-data",
    "A table is run as if it were code",
    """The processor cannot tell data from instructions, and runs a table that lies in its way.""",
    """
              MOV DPTR,#TEXT
    +         SJMP $
      TEXT:   DB "HELLO"
    -         SJMP $
    """,
    leads_to=STACK_DAMAGE | {"value-never-used"},
)
INTO_GAP = Check(
    "runs-into-gap",
    "The program runs into a gap left by ORG",
    """ORG leaves a gap, not a jump. The chip runs through the erased bytes, each of which is MOV R7,A, and
    into whatever follows.""",
    """
              MOV A,#5
    +         LJMP MAIN
              ORG 100h
    -         SJMP $
    + MAIN:   SJMP $
    """,
    leads_to={"return-without-call", "runs-into-data"},
)
RETURN_WITHOUT_CALL = Check(
    "return-without-call",
    "RET is reached with no call to return from",
    """RET takes its address from the stack. With no call before it, that is whatever R6 and R7 hold. The
    usual cause is a main program that runs on into its first subroutine.""",
    """
              LCALL WORK
    +         SJMP $
      WORK:   INC A
              RET
    """,
    leads_to={"runs-off-end", "missing-ram", "lcd-text-hidden"},
)
OFF_END = Check(
    "runs-off-end",
    "The program runs past its last instruction",
    """END stops the assembler, not the processor. After the last instruction the chip runs on through
    erased flash, and in the end starts again. It is only a note for a few lines that are there to be stepped
    through: those with no ORG, END or jump, which use no port or device.""",
    """
              MOV A,#5
    +         SJMP $
              END
    """,
)
RESERVED = Check(
    "reserved-opcode",
    "The opcode A5h is run",
    """A5h is the one opcode with no instruction. Reaching it nearly always means that data is being run.""",
    """
    -         DB 0A5h
    +         NOP
              SJMP $
    """,
)
LIBRARY = Check(
    "no-main-program",
    "A file of routines is run on its own",
    """A file of PUBLIC routines is meant to be linked with a program that calls them. Run alone, it starts
    in the first routine, which has nowhere to return to.""",
    """
              PUBLIC WORK
    +         LCALL WORK
    +         SJMP $
      WORK:   INC A
              RET
    """,
    leads_to=ASTRAY,
    shows_late=True,
    note_leads_too=True,
    severity="note",
)
_END_IT = Hint(
    "End the main program with a loop, such as HERE: SJMP HERE.",
    "End the main program with a loop, such as while (1);",
)
_RAN_ON = (
    "Enter a routine with CALL, not with a jump. The main program has to end with SJMP $, and if it comes"
    " after the routines, address 0 needs a jump to it."
)
_MAIN_RETURNED = "In C, main must never return. End it with while (1);"
_FRAME = re.compile(r"\b(ORG|END|[CR]SEG)\b", re.I)
_MONITOR_START = 0x8000  # a kit's monitor starts the programs that are put from here up


class StrayReturns(Watcher):
    def _fact(self, fact: Fact) -> None:
        is_compiled = self._machine.program.is_compiled
        if fact.kind == "empty-stack":
            name = self._cpu.instruction(fact.address).form.mnemonic
            message = f"{name} is reached with nothing on the stack to return to"
            self._add_for(fact, RETURN_WITHOUT_CALL, message, _MAIN_RETURNED if is_compiled else _RAN_ON)
        elif fact[::2] == ("odd-return", (NOTHING, NOTHING)) and is_compiled and self._cpu.stack.is_empty:
            message = (
                "there is no call to return to, so this goes to"
                f" {hex_literal(return_target(self._machine), 4)}"
            )
            self._add_for(fact, RETURN_WITHOUT_CALL, message, _MAIN_RETURNED)

    def findings(self, run: Run) -> Iterator[Finding]:
        for finding in self.found.values():
            jumps = (jump for jump, body in jumps_for_calls(self._machine) if finding.address in body)
            if jump := next(jumps, None):
                finding = replace(finding, hint=USE_A_CALL).blaming(jump.address, "the RET is here")
            yield finding


@finder
def _strays(run: Run) -> Iterator[Finding]:
    """Where the program first left its instructions."""
    machine, ran = run.machine, flow.executed(run.machine)
    for kind, address, _ in machine.cpu.facts.seen:
        if kind == "past-end":
            yield _past_end(machine, address, ran)
        elif kind == "erased" and (finding := _in_gap(machine, address, ran)):
            yield finding
    if finding := _in_data(machine, ran):
        yield finding
    has_public = re.search(r"(?im)^\s*PUBLIC\b", machine.program.sources.get(machine.program.name, ""))
    if has_public and run.has(RETURN_WITHOUT_CALL.code) and not any(map(flow.is_call, ran[:1])):
        hint = "Give the file that calls them as well, or try one with --call."
        yield LIBRARY.at(ran[0].address, "these are routines for another file, with no main program", hint, 0)


def _came_from(address: int, ran: list[Instruction]) -> int | None:
    leads = (each for each in reversed(ran) if address in (*flow.successors(each), each.target))
    return next((each.address for each in leads), None)


def _how_to_end(machine: Engine, address: int, ran: list[Instruction]) -> str:
    """A routine that strays lacks its RET, and the main program its loop."""
    code, visited = machine.cpu.code, machine.cpu.visited
    for call in (each for each in reversed(ran) if flow.is_call(each)):
        has_returned = (
            visited.get(call.next_address, NEVER) <= visited[address] and call.next_address != call.target
        )
        if not has_returned and (address == call.target or address in flow.reachable(code, call.target or 0)):
            return (
                f"Does the routine that {where(machine.program, call.address, address)} calls lack its RET?"
            )
    return _END_IT[machine.program.is_c]


def _is_a_fragment(machine: Engine, ran: list[Instruction]) -> bool:
    """A worked sum, which is not written as a whole program, and of which a board would show nothing."""
    if machine.program.is_compiled or any(each.target is not None for each in ran):
        return False
    lines = (without_comment(line) for text in machine.program.sources.values() for line in text.split("\n"))
    is_framed = any(_FRAME.search(line) for line in lines)
    return not (is_framed or any(map(flow.uses_a_device, ran)))


def _past_end(machine: Engine, address: int, ran: list[Instruction]) -> Finding:
    if not ran:
        return OFF_END.at(None, "there is no code to run", "Is the file empty, or all comments?", AT_THE_END)
    source = _came_from(address, ran)
    last = ran[-1].address if source is None else source
    message = f"the program runs past the end of its code, into erased flash at {hex_literal(address, 4)}"
    finding = OFF_END.at(last, message, _how_to_end(machine, last, ran), AT_THE_END)
    return replace(finding, severity="note") if _is_a_fragment(machine, ran) else finding


def _in_gap(machine: Engine, address: int, ran: list[Instruction]) -> Finding | None:
    source, time = _came_from(address, ran), machine.cpu.visited.get(address, AT_THE_END)
    if address == time == 0 and machine.program.image.minaddr() >= _MONITOR_START:
        return None
    if address == time == 0:
        message = "there is no code at address 0, so the chip slides through erased flash to the first ORG"
        hint = "Start with ORG 0 and an LJMP. To try a routine on its own, use --call."
        finding = replace(INTO_GAP.at(machine.program.image.minaddr(), message, hint, 0), severity="note")
        return finding.noting("the jump belongs after this", _org_0(machine.program))
    if source is None and address in VECTORS:
        return None  # which is a missing handler
    at = hex_literal(address, 4)
    message = f"the program runs into the erased flash at {at}, and on into whatever comes after it"
    ending = _END_IT[machine.program.is_c] if source is None else _how_to_end(machine, source, ran)
    return INTO_GAP.at(source, message, f"Jump over the gap. {ending}", time)


def _org_0(program: Program) -> Place | None:
    return next(iter(places_matching(program.sources, AT_ADDRESS_0)), None)


def _in_data(machine: Engine, ran: list[Instruction]) -> Finding | None:
    for index, instruction in enumerate(ran):
        here = instruction.address
        item, time = machine.program.lines.get(here), machine.cpu.visited[here]
        if item and not item.is_instruction and not _is_code_as_bytes(machine, instruction):
            message = "the program runs into this data, and carries it out as instructions"
            hint = f"Put tables after a jump or RET. {_how_to_end(machine, here, ran[:index])}"
            if here == 0:
                hint = "The chip starts at address 0. Put a jump there, such as LJMP MAIN, before the data."
            return INTO_DATA.at(here, message, hint, time)
        if machine.cpu.code[here] == RESERVED_OPCODE:
            message = "A5h is not an instruction; what a real chip does with it is undefined"
            return RESERVED.at(here, message, "Is data being run as code?", time)
    return None


def _is_code_as_bytes(machine: Engine, instruction: Instruction) -> bool:
    """A short DB among instructions, which ends where an instruction does, is an opcode written by hand."""
    lines = machine.program.lines
    item, after = lines[instruction.address], lines.get(instruction.next_address)
    is_short = len(item.data) <= instruction.form.size
    return (
        is_short and after is not None and after.is_instruction and after.address == instruction.next_address
    )
