"""Values that are made and never used, or used and never made; and tests that can come out only one way."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from asm.isa import Instruction
from sim51.checks.check import Check, Finding
from sim51.checks.watcher import Run, finder, remembered
from sim51.cpu.cells import ACC, CARRIES, CARRY, DPH, DPL, PSW, B
from sim51.engine import Engine, flow
from sim51.engine.flow import touches
from sim51.engine.liveness import fate_of
from sim51.engine.paths import Paths, Unknown

UNUSED = Check(
    "value-never-used",
    "A value is overwritten before it is used",
    """A value in a register is lost when the next one is put there. Usually the line that was to use it is
    missing, or comes too soon: a call, or the jump back of a loop. It is a warning for a number or a table
    that is loaded in vain, and otherwise a note, given only to programs that show or send text.""",
    """
              MOV A,#5
    +         MOV P2,A
              MOV A,#6
              MOV P2,A
              SJMP $
    """,
)
NOT_LOADED = Check(
    "value-not-loaded",
    "A register is used without being loaded afresh",
    """MUL and DIV leave a result in B, and MOVC leaves one in A, so each needs that register loaded afresh
    every time. MOVC needs DPTR loaded too, and moved on if it is to read the next byte.""",
    """
              MOV A,#123
              MOV B,#100
              DIV AB
              MOV P2,A
              MOV A,B
    +         MOV B,#10
              DIV AB
              SJMP $
    """,
    leads_to={
        "division-by-zero",
        "lcd-text-hidden",
        "lcd-raw-number",
        "lcd-command-as-text",
        "value-never-used",
    },
    shows_late=True,
)
SETTLED = Check(
    "test-never-varies",
    "A jump tests something that is always the same",
    """A test of A that comes straight after CLR A has only one outcome: in a loop over text, the MOVC that
    fetches each character goes between them. So has a test that jumps to the very next line.""",
    """
              MOV DPTR,#TEXT
              CLR A
    +         MOVC A,@A+DPTR
              JZ DONE
              MOV P2,A
      DONE:   SJMP $
      TEXT:   DB 1
    """,
)
OVERWRITTEN = "overwritten here"
_NAMES = {ACC: "A", B: "B", DPL: "DPTR", DPH: "DPTR", CARRY: "C"} | {n: f"R{n}" for n in range(8)}
_PLAIN_LOADS = ("MOV A,#data", "MOVC A,@A+DPTR", "MOV DPTR,#data16")
_FOR_THEIR_EFFECT = ("CLR", "POP", "MOVX")
_LOOK_UP = "MOVC A,@A+DPTR"
_LOOK_AHEAD = 4
_MISSING = (
    "Is a line that uses it missing, or out of order? If a routine overwrites it, PUSH and POP it there."
)


@finder
def _values(run: Run) -> list[Finding]:
    machine = run.machine
    if machine.program.is_compiled:
        return []
    has_text = bool(machine.serial or (machine.display and machine.display.transfers > 1))
    has_one_bank = flow.has_one_bank(machine)
    ending = machine.is_parked and machine.pc, *machine.chip.interrupts.enabled_at
    key = _values, has_text, has_one_bank, ending
    return remembered(machine, key, lambda: _along_paths(Paths(machine), has_text, has_one_bank))


def _along_paths(paths: Paths, has_text: bool, has_one_bank: bool) -> Iterator[Finding]:
    machine, targets = paths.machine, {each.target for each in paths.ran}
    registers = _NAMES.keys() - (() if has_one_bank else range(8))
    for each in paths.ran:
        if touches(each).writes - {CARRIES} <= registers and (has_text or str(each.form) in _PLAIN_LOADS):
            yield from _unused(paths, each, has_text)
        yield from (*_settled(machine, each, targets), *_leads_nowhere(paths, each))
        if each.form.mnemonic in ("MUL", "DIV"):
            yield from _b_left_over(paths, each)
        elif str(each.form) == _LOOK_UP:
            yield from _stale_look_up(paths, each)
    yield from _never_loaded(paths)


def _unused(paths: Paths, load: Instruction, has_text: bool) -> Iterator[Finding]:
    machine, cells = paths.machine, touches(load).writes - {CARRIES}
    is_dummy = (
        any(address > 0x7F for _, address in flow.sources(load)) and touches(load).reads - _NAMES.keys()
    )
    is_clearing = flow.operands(load, "#data", "#data16") == [0]
    if not cells or load.target is not None or load.form.mnemonic in _FOR_THEIR_EFFECT:
        return
    if is_clearing or (is_dummy and PSW not in touches(load).reads):
        return
    fate, verb = fate_of(paths, load.next_address, cells), "is never used"
    if (
        fate
        and has_text
        and str(load.form) == _LOOK_UP
        and [str(each.form) for each in fate.uses] == ["JZ rel"]
    ):
        fate, verb = fate_of(paths, fate.uses[0].next_address, cells), "is tested for 0, and nothing more"
    if fate is None or fate.uses:
        return
    loss = next((each for each in fate.overwrites if machine.has_run(each.address) and each != load), None)
    is_sure = loss and not fate.parks and str(load.form) in _PLAIN_LOADS and verb == "is never used"
    twins = sum((each.form, each.values) == (load.form, load.values) for each in paths.ran)
    is_last_step = load.form.mnemonic in ("INC", "DEC") and not loss and twins > 2  # of a loop written out
    has_parked = any(each.address == machine.pc or machine.has_run(each.address) for each in fate.parks)
    if is_sure or (has_text and (loss or has_parked) and not is_last_step):
        name = next(name for cell, name in _NAMES.items() if cell in cells)
        finding = UNUSED.when_run(paths.machine, load, f"the value put in {name} here {verb}", _MISSING)
        call = machine.instruction(load.next_address)
        if flow.is_call(call) and name in ("A", "DPTR"):
            finding = finding.noting("this routine is called next, but does not use it", call.target)
        finding = finding.noting(OVERWRITTEN, loss and loss.address)
        yield finding if is_sure else replace(finding, severity="note")


def _first_use(paths: Paths, address: int, *cells: int) -> Instruction | None:
    fate = fate_of(paths, address, frozenset(cells))
    return fate.uses[0] if fate and fate.uses and paths.machine.has_run(fate.uses[0].address) else None


def _b_left_over(paths: Paths, first: Instruction) -> Iterator[Finding]:
    def advance(each: Instruction, state: bool) -> bool | None:
        if each.form.mnemonic in ("MUL", "DIV"):
            seconds.append(each)
        return None if B in touches(each).writes or not paths.machine.has_run(each.address) else state

    seconds: list[Instruction] = []
    with suppress(Unknown):
        paths.walk(first.next_address, True, advance)
    for second in [each for each in seconds if each != first][:1]:
        message = f"B still holds the result of an earlier {first.form.mnemonic}"
        finding = NOT_LOADED.when_run(paths.machine, second, message, "Load B before each MUL or DIV.")
        yield finding.noting("which is here", first.address)


def _keeps_a_and_table(instruction: Instruction) -> bool:
    return ACC not in touches(instruction).writes and str(instruction.form) != "MOV DPTR,#data16"


def _stale_look_up(paths: Paths, look_up: Instruction) -> Iterator[Finding]:
    """Round its loop, either A or DPTR has to be what moves on."""

    def advance(each: Instruction, since: tuple[str, str]) -> tuple[str, str] | None:
        if each == look_up:
            laps.add(since)
        if each == look_up or not paths.machine.has_run(each.address) or each.form.mnemonic == "RETI":
            return None
        writes, text = touches(each).writes, str(each.form)
        return text if ACC in writes else since[0], text if DPL in writes or DPH in writes else since[1]

    laps: set[tuple[str, str]] = set()
    with suppress(Unknown):
        paths.walk(look_up.next_address, ("", ""), advance)
    keeping_a = flow.reachable(paths.machine.cpu.code, look_up.next_address, _keeps_a_and_table)
    if look_up.address in keeping_a and any(moved == "INC DPTR" and a != "CLR A" for a, moved in laps):
        message = "A still holds the byte before, which is added to DPTR"
        yield NOT_LOADED.when_run(paths.machine, look_up, message, "Put CLR A before it, inside the loop.")
    elif laps - {("CLR A", "MOV DPTR,#data16")} == {("CLR A", "")} and _only_stands(paths, look_up):
        message = "DPTR has not moved, so this reads the same byte again"
        yield NOT_LOADED.when_run(paths.machine, look_up, message, "Put INC DPTR in the loop.")
    elif laps == {("CLR A", "MOV DPTR,#data16")} and (load := _restarts_the_text(paths, look_up)):
        message = "the loop comes back to this, so it reads the first byte again and again"
        yield NOT_LOADED.when_run(paths.machine, load, message, "Move the loop's label down, to its CLR A.")


def _only_stands(paths: Paths, look_up: Instruction) -> bool:
    """It is in a loop, and not one whose INC DPTR has yet to be reached."""
    machine = paths.machine
    loop = _loop_of(paths, look_up)
    return bool(loop) and all(machine.has_run(each.address) for each in loop if str(each.form) == "INC DPTR")


def _loop_of(paths: Paths, look_up: Instruction) -> list[Instruction]:
    code = paths.machine.cpu.code
    ahead = sorted(flow.reachable(code, look_up.address))
    return [paths.machine.instruction(at) for at in ahead if look_up.address in flow.reachable(code, at)]


def _restarts_the_text(paths: Paths, look_up: Instruction) -> Instruction | None:
    """The load of DPTR, if the look-up's own loop has one load and steps DPTR too."""
    loop = [each for each in _loop_of(paths, look_up) if DPL in touches(each).writes]
    return loop[0] if [str(each.form) for each in loop] == ["MOV DPTR,#data16", "INC DPTR"] else None


def _never_loaded(paths: Paths) -> Iterator[Finding]:
    """Only for a run from reset, with nothing set from outside."""
    machine = paths.machine
    if not paths.ran or paths.ran[0].address or machine.cpu.visited[0]:
        return
    use = _first_use(paths, 0, DPL, DPH)
    if use and str(use.form) == _LOOK_UP and not _is_written_before(paths, use, DPL):
        message = "DPTR has not been loaded yet, so this reads the program itself"
        finding = NOT_LOADED.when_run(
            paths.machine, use, message, "Put MOV DPTR,#... before it, or before its call."
        )
        yield finding.noting("called from here", *(each.address for each in paths.calls_to(use.address)[:1]))


def _is_written_before(paths: Paths, use: Instruction, cell: int) -> bool:
    return any(cell in touches(each).writes for each in paths.ran[: paths.ran.index(use)])


def _settled(machine: Engine, clear: Instruction, targets: set[int | None]) -> Iterator[Finding]:
    each = clear
    for _ in range(_LOOK_AHEAD) if str(clear.form) == "CLR A" else ():
        each = machine.instruction(each.next_address)
        if each.address in targets or not machine.has_run(each.address):
            return
        if each.form.mnemonic in ("JZ", "JNZ"):
            message = (
                f"A has just been cleared, so this {'always' if each.form.mnemonic == 'JZ' else 'never'}"
                " jumps"
            )
            yield SETTLED.when_run(
                machine, each, message, "Is the line that loads A missing, or out of order?"
            )
        if str(each.form) not in ("INC DPTR", "INC Rn", "DEC Rn", "NOP"):
            return


def _leads_nowhere(paths: Paths, test: Instruction) -> Iterator[Finding]:
    if test.form.mnemonic not in ("JZ", "JNZ", "JC", "JNC", "JB", "JNB") or test.target != test.next_address:
        return
    if any(
        (each.kind, each.value) == ("code", test.target) for each in paths.machine.program.symbols.values()
    ):
        message = "this goes on to the next line whether it jumps or not"
        yield SETTLED.when_run(
            paths.machine, test, message, "Is a line between them missing, such as a jump back?"
        )
