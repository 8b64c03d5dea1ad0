"""Loops whose counter is set back, or is a register that something else needs."""

from __future__ import annotations

from collections.abc import Iterator

from asm.isa import Instruction
from sim51.checks.check import AT_THE_END, Check, Finding
from sim51.checks.watcher import Run, finder, remembered
from sim51.engine import Engine, flow
from sim51.engine.liveness import fate_of
from sim51.engine.paths import Paths

LOOP_NEVER_ENDS = Check(
    "loop-never-ends",
    "A counted loop can never finish its count",
    """A counted loop must load its counter once, before the label that it jumps back to. The loops inside
    it, and the routines that it calls, must leave that register alone. In C, the counter's type must be able
    to hold the limit: an unsigned char is always below 256.""",
    """
    - DELAY:  MOV R2,#200
    -         DJNZ R2,DELAY
    +         MOV R2,#200
    + DELAY:  DJNZ R2,DELAY
              SJMP $
    """,
    leads_to={"lcd-text-hidden"},
    shows_late=True,
)
COUNTED_DOWN = Check(
    "register-counted-down",
    "A routine counts in a register that its caller is using",
    """R0 to R7 are shared by all routines. A delay that counts one down leaves 0 in it, in place of the
    caller's pointer or value.""",
    """
              MOV R0,#30h
              LCALL DELAY
              MOV @R0,#5
              SJMP $
    - DELAY:  MOV R0,#9
    -         DJNZ R0,$
    + DELAY:  MOV R7,#9
    +         DJNZ R7,$
              RET
    """,
    leads_to={"lcd-text-hidden", "lcd-raw-number", "unwritten-memory"},
    shows_late=True,
)


@finder
def _endless_count(run: Run) -> Iterator[Finding]:
    """A DJNZ that has never counted down, since its own loop sets the counter back."""
    machine, cpu = run.machine, run.machine.cpu
    counts = [each for each in flow.executed(machine) if str(each.form) == "DJNZ Rn,rel"]
    for count in (each for each in counts if run.has_timed_out and each.next_address not in cpu.visited):
        register, start = count.values
        load = cpu.instruction(start)
        reloads = str(load.form) == "MOV Rn,#data" and load.values[0] == register and load.values[1] != 1
        if inner := _inner_twin(machine, count, counts):
            message = f"this loop counts in R{register}, which the loop inside it has just counted down to 0"
            hint = "Give each loop a register of its own, and load each before its own label."
            finding = LOOP_NEVER_ENDS.at(count.address, message, hint, AT_THE_END)
            yield finding.noting("the inner loop", inner.address)
        elif reloads and start < count.address:
            message = f"this jumps back to where R{register} is loaded, so the count never reaches 0"
            hint = f"Put the loop's label on the line after MOV R{register}."
            yield LOOP_NEVER_ENDS.at(count.address, message, hint, AT_THE_END)


def _inner_twin(machine: Engine, outer: Instruction, counts: list[Instruction]) -> Instruction | None:
    """A loop inside it on the same register, after which nothing gives that a value again."""
    register, start = outer.values
    alike = (each for each in counts if each.values[0] == register and machine.has_run(each.next_address))
    for inner in (each for each in alike if start <= each.values[1] <= each.address < outer.address):
        between = (each for each in flow.executed(machine) if inner.address < each.address < outer.address)
        if not any(flow.is_call(each) or register in flow.touches(each).writes for each in between):
            return inner
    return None


@finder
def _shared_counter(run: Run) -> Iterator[Finding]:
    """A loop that has never ended, since a routine that it calls uses the same register."""
    machine = run.machine
    if machine.program.is_compiled or not (run.has_timed_out and flow.has_one_bank(machine)):
        return
    paths = Paths(machine)
    for test in (each for each in paths.ran if _ends_a_count(each, paths.ran)):
        register, start = test.values[0], test.target or 0
        fate = None if machine.has_run(test.next_address) else fate_of(paths, start, frozenset({register}))
        loss = fate.overwrites[0] if fate and fate.overwrites and not fate.uses else None
        if loss and machine.has_run(loss.address) and not start <= loss.address < test.address:
            message = f"this loop counts in R{register}, which a routine that it calls overwrites"
            hint = f"Give one of them another register, or PUSH {register} and POP {register} in the routine."
            yield LOOP_NEVER_ENDS.at(test.address, message, hint, AT_THE_END).noting(
                "overwritten here", loss.address
            )


@finder
def _counted_down(run: Run) -> list[Finding]:
    machine = run.machine
    if machine.program.is_compiled or not flow.has_one_bank(machine) or run.has(LOOP_NEVER_ENDS.code):
        return []
    return remembered(machine, COUNTED_DOWN.code, lambda: _used_after_counting(Paths(machine)))


def _used_after_counting(paths: Paths) -> Iterator[Finding]:
    for count in (each for each in paths.ran if str(each.form) == "DJNZ Rn,rel"):
        if use := _use_by_caller(paths, count, register := count.values[0]):
            message = f"this counts R{register} down to 0, but the code that called it still needs it"
            hint = f"Count in another register, or PUSH {register} and POP {register} in the routine."
            finding = COUNTED_DOWN.when_run(paths.machine, count, message, hint)
            yield finding.noting("it is used here", use.address)


def _use_by_caller(paths: Paths, count: Instruction, register: int) -> Instruction | None:
    """For a register that both the routine and other code load."""
    machine, holders = paths.machine, (each for each in paths.routines.values() if count.address in each)
    body = min(holders, key=len, default=set())
    moves = (each for each in paths.ran if str(each.form).startswith("MOV Rn,"))
    loads = {each.address for each in moves if each.values[0] == register}
    if not (loads & body and loads - body and machine.has_run(count.next_address)):
        return None
    fate = fate_of(paths, count.next_address, frozenset({register}))
    for use in (each for each in (fate.uses if fate else ()) if machine.has_run(each.address)):
        is_by_name = register in flow.operands(use, "Rn", "@Ri")  # an address may be a number with no #
        if is_by_name and use.address not in body and use.form.mnemonic != "DJNZ":
            return use
    return None


def _ends_a_count(test: Instruction, ran: list[Instruction]) -> bool:
    if test.form.operands[:1] != ("Rn",) or test.target is None or test.target >= test.address:
        return False
    steps = (
        each
        for each in ran
        if test.target <= each.address < test.address and str(each.form) in ("INC Rn", "DEC Rn")
    )
    return test.form.mnemonic == "DJNZ" or any(each.values[0] == test.values[0] for each in steps)
