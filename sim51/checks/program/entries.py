"""Routines that are entered other than by a call: run on into, or jumped to."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from asm.isa import Instruction
from sim51.checks.check import Check, Finding
from sim51.checks.watcher import Run, finder, remembered
from sim51.chip.sources import VECTORS
from sim51.engine import Engine, flow
from sim51.engine.paths import Paths

RUNS_ON = Check(
    "missing-ret",
    "A routine runs on into the next one",
    """A label does not end a routine; only RET does. Without it the chip goes on into the routine below. That
    is sometimes meant, so this is only a note.""",
    """
              LCALL LIGHT
              LCALL DARK
              SJMP $

      LIGHT:  SETB P1.4
    +         RET

      DARK:   CLR P1.4
              RET
    """,
    has_one_cause=True,
    severity="note",
)
JUMP_FOR_CALL = Check(
    "jump-for-call",
    "A routine is jumped to, so the lines after the jump never run",
    """A jump does not come back. The RET of the routine that it enters returns from the present routine
    instead. As a routine's last line that is sound, so this is only a note, given when more lines follow.""",
    """
              LCALL BLINK
              SJMP $
    - BLINK:  LJMP LIGHT
    + BLINK:  LCALL LIGHT
              CLR P1.4
              RET
      LIGHT:  SETB P1.4
              RET
    """,
    severity="note",
)
USE_A_CALL = "A jump leaves no address to return to. Use LCALL here."
_JUMPS = ("SJMP", "AJMP", "LJMP")


class Entry(NamedTuple):
    instruction: Instruction
    routine: int
    body: set[int]  # the routine's addresses

    @property
    def is_jump(self) -> bool:
        return self.instruction.target == self.routine and not flow.is_call(self.instruction)


def side_entries(machine: Engine) -> list[Entry]:
    """Those that have run."""
    if machine.program.is_compiled:
        return []
    starts = {each.target for each in flow.instructions_of(machine.program) if flow.is_call(each)}
    entries = (
        Entry(each, start, {start, *flow.reachable(machine.cpu.code, start)})
        for each in flow.executed(machine)
        for start in flow.successors(each)
        if start in starts and machine.has_run(start)
    )
    return [each for each in entries if each.instruction.address not in each.body]


def with_way_in(machine: Engine, finding: Finding, entries: list[Entry]) -> Finding:
    """The stack shows only calls, so a note says how else the program came to be where it went wrong."""
    for place, caller in zip((finding.address, *finding.callers), (*finding.callers, None), strict=True):
        start = flow.called_at(machine, caller) or 0  # with no caller, the main program
        ways = [each for each in entries if place in each.body and each.routine != start]
        came_by = {start, *flow.reachable(machine.cpu.code, start)} if ways else set()
        way = next((each for each in ways if each.instruction.address in came_by), None)
        if way and finding.severity != "note":
            verb = "jumps to" if way.is_jump else "runs on into"
            return finding.noting(f"this {verb} {_name(machine, way.routine)}", way.instruction.address)
    return finding


def _name(machine: Engine, routine: int) -> str:
    labels = (each for each in machine.program.symbols.values() if each.kind == "code")
    return next((each.name for each in labels if each.value == routine), "a routine")


@finder
def _missing_returns(run: Run) -> list[Finding]:
    return remembered(run.machine, RUNS_ON.code, lambda: _run_on_into(run.machine))


def _run_on_into(machine: Engine) -> Iterator[Finding]:
    paths = Paths(machine)
    for entry in side_entries(machine):
        last, first = entry.instruction, machine.instruction(entry.routine)
        is_conditional = last.target is not None and not flow.is_call(last) and last.target > last.address
        is_argument = last.form.mnemonic == "MOV" and bool(flow.operands(last, "#data", "#data16"))
        is_argument &= flow.destination(last) is None  # in a register, for the routine below
        if entry.is_jump or is_conditional or is_argument or not _are_set_apart(machine, last, first):
            continue
        if paths.calls_to(last.address):
            message = f"there is no RET after this, so it runs on into {_name(machine, entry.routine)}"
            yield RUNS_ON.when_run(machine, last, message, "If the routine ends here, add RET.")


def _are_set_apart(machine: Engine, last: Instruction, first: Instruction) -> bool:
    """By an empty line, as nobody writes two routines that are meant to be one."""
    above, below = machine.program.place_of(last.address), machine.program.place_of(first.address)
    if not (above and below and above.line and below.line and above.file == below.file):
        return False
    between = machine.program.sources[above.file].split("\n")[above.line : below.line - 1]
    return not all(line.strip() for line in between)


def jumps_for_calls(machine: Engine) -> Iterator[tuple[Instruction, set[int]]]:
    """Latest first, those with a line after them that only a return could come to, and where each leads."""
    program = machine.program
    if program.is_compiled:
        return
    entries = {each.value for each in program.symbols.values() if each.kind == "code"}
    if any(each.form.mnemonic == "RETI" for each in flow.instructions_of(program)):
        entries |= set(VECTORS)
    for jump in (each for each in reversed(flow.executed(machine)) if each.form.mnemonic in _JUMPS):
        after, routine = program.lines.get(jump.next_address), jump.target or 0
        if (
            after
            and after.is_instruction
            and jump.next_address not in entries
            and not machine.has_run(after.address)
        ):
            yield jump, {routine, *flow.reachable(machine.cpu.code, routine)}


@finder
def _lost_calls(run: Run) -> Iterator[Finding]:
    machine = run.machine
    for jump, body in () if run.has("return-without-call") else jumps_for_calls(machine):
        is_spare = machine.instruction(jump.next_address).form.mnemonic in (*_JUMPS, "RET", "RETI", "NOP")
        returns = any(machine.instruction(at).form.mnemonic == "RET" and machine.has_run(at) for at in body)
        if returns and not (is_spare or jump.address in body):
            message = f"this jumps to {_name(machine, jump.target or 0)}, so the line after it can never run"
            yield JUMP_FOR_CALL.when_run(machine, jump, message, USE_A_CALL)
