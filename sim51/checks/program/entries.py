"""Routines that are entered other than by a call: run on into, or jumped to."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from asm.isa import Instruction
from sim51.checks.check import Check, Finding, Hint
from sim51.checks.effects import BUS_FAULTS, SCRAMBLED, STACK_DAMAGE
from sim51.checks.watcher import Run, finder, remembered
from sim51.chip.sources import VECTORS
from sim51.engine import Engine, flow
from sim51.engine.locations import where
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
INTO_CALLER = Check(
    "runs-into-caller",
    "A routine with no RET runs on into code that calls it",
    """A label does not end a routine; only RET does. Without it the chip goes on into the code below. If that
    calls the routine again, the two go round and round, and the stack fills.""",
    """
              LCALL BLINK
              SJMP $
      PAUSE:  MOV R2,#9
              DJNZ R2,$
    +         RET
      BLINK:  CPL P1.4
              LCALL PAUSE
              RET
    """,
    leads_to=STACK_DAMAGE
    | SCRAMBLED
    | BUS_FAULTS
    | {"call-as-loop", "value-not-loaded", "value-never-used", "lcd-blank"},
    shows_late=True,
    note_leads_too=True,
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
_ADD_RET = "If the routine ends here, add RET."
_JUMPS = ("SJMP", "AJMP", "LJMP")


class Entry(NamedTuple):
    instruction: Instruction
    routine: int
    body: set[int]  # the routine's addresses

    @property
    def is_jump(self) -> bool:
        return self.instruction.target == self.routine and not flow.is_call(self.instruction)

    @property
    def may_lack_its_end(self) -> bool:
        """Unlike a jump, a test that chooses the routine below, or the load of an argument for it."""
        last = self.instruction
        is_test = last.target is not None and not flow.is_call(last) and last.target > last.address
        is_load = last.form.mnemonic == "MOV" and bool(flow.operands(last, "#data", "#data16"))
        return not (self.is_jump or is_test or (is_load and flow.destination(last) is None))


def side_entries(machine: Engine) -> list[Entry]:
    """Those that have run."""
    if machine.program.is_compiled:
        return []
    starts = {each.target for each in flow.instructions_of(machine.program) if flow.is_call(each)}
    main = reset.target if (reset := machine.instruction(0)).form.mnemonic in _JUMPS else None
    entries = (
        Entry(each, start, {start, *flow.reachable(machine.cpu.code, start)})
        for each in flow.executed(machine)
        for start in flow.successors(each)
        if (start in starts or start == main == each.next_address != each.target) and machine.has_run(start)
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
            if way.may_lack_its_end:
                finding = _asking_for_its_end(machine, finding, "a RET" if start else "SJMP $", way)
            return finding.noting(f"this {verb} {_name(machine, way.routine)}", way.instruction.address)
    return finding


def _asking_for_its_end(machine: Engine, finding: Finding, end: str, way: Entry) -> Finding:
    hint = finding.hint.assembly if isinstance(finding.hint, Hint) else finding.hint
    line = where(machine.program, way.instruction.address, finding.address)
    return (
        finding if "RET?" in hint else replace(finding, hint=f"Is {end} missing after {line}? {hint}".strip())
    )


def _name(machine: Engine, routine: int) -> str:
    labels = (each for each in machine.program.symbols.values() if each.kind == "code")
    return next((each.name for each in labels if each.value == routine), "a routine")


@finder
def _missing_returns(run: Run) -> list[Finding]:
    return remembered(run.machine, RUNS_ON.code, lambda: _run_on_into(run.machine))


def _run_on_into(machine: Engine) -> Iterator[Finding]:
    paths = Paths(machine)
    for entry in (each for each in side_entries(machine) if each.may_lack_its_end):
        last, name = entry.instruction, _name(machine, entry.routine)
        message = f"there is no RET after this, so it runs on into {name}"
        calls = paths.calls_to(last.address)
        if again := next((each for each in _calls_from(paths, entry.body) if each in calls), None):
            finding = INTO_CALLER.when_run(machine, last, f"{message}, which calls it again", _ADD_RET)
            yield replace(finding, severity="note").noting("called again here", again.address)
        elif calls and _are_set_apart(machine, last, machine.instruction(entry.routine)):
            yield RUNS_ON.when_run(machine, last, message, _ADD_RET)


def _calls_from(paths: Paths, body: set[int]) -> list[Instruction]:
    """Those that have run, in this code and in all that it calls."""
    calls = [each for each in paths.ran if flow.is_call(each)]
    found = [each for each in calls if each.address in body]
    for call in found:
        found += [
            each for each in calls if each.address in paths.routines[call.target or 0] and each not in found
        ]
    return found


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
