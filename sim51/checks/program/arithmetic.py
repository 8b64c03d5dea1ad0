"""Counts and sums that cannot come out."""

from __future__ import annotations

from collections.abc import Iterator

from asm.isa import Instruction
from sim51.checks.check import AT_THE_END, Check, Finding, FromFact
from sim51.checks.watcher import Run, finder, remembered
from sim51.engine import Engine, flow
from sim51.engine.liveness import fate_of
from sim51.engine.paths import Paths

DIVISION_BY_ZERO = Check(
    "division-by-zero",
    "DIV AB divides by 0",
    """DIV AB with B = 0 sets OV, and leaves A and B undefined.""",
    """
              MOV A,#9
    +         MOV B,#3
              DIV AB
              SJMP $
    """,
    from_facts=(
        FromFact(
            "division-by-zero",
            "DIV AB divides by zero, which sets OV and leaves A and B undefined",
            "Test B first. MUL and DIV both overwrite it, so load it again each time.",
        ),
    ),
)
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
        inner = [
            each
            for each in counts
            if each.values[0] == register and start <= each.values[1] <= each.address < count.address
        ]
        reloads = str(load.form) == "MOV Rn,#data" and load.values[0] == register and load.values[1] != 1
        if (
            inner
            and inner[-1].next_address in cpu.visited
            and not _loads(machine, register, inner[-1], count)
        ):
            message = f"this loop counts in R{register}, which the loop inside it has just counted down to 0"
            hint = "Give each loop a register of its own, and load each before its own label."
            yield LOOP_NEVER_ENDS.at(count.address, message, hint, AT_THE_END).noting(
                "the inner loop", inner[-1].address
            )
        elif reloads and start < count.address:
            message = f"this jumps back to where R{register} is loaded, so the count never reaches 0"
            hint = f"Put the loop's label on the line after MOV R{register}."
            yield LOOP_NEVER_ENDS.at(count.address, message, hint, AT_THE_END)


def _loads(machine: Engine, register: int, first: Instruction, last: Instruction) -> bool:
    """Whether anything between the two may give it a value again."""
    between = (each for each in flow.executed(machine) if first.address < each.address < last.address)
    return any(flow.is_call(each) or register in flow.touches(each).writes for each in between)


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
    machine = paths.machine
    for count in (
        each for each in paths.ran if str(each.form) == "DJNZ Rn,rel" and machine.has_run(each.next_address)
    ):
        register = count.values[0]
        body = min(
            (each for each in paths.routines.values() if count.address in each), key=len, default=set()
        )
        loads = [
            each.address
            for each in paths.ran
            if each.form.operands[:1] == ("Rn",)
            and each.form.mnemonic == "MOV"
            and each.values[0] == register
        ]
        if not (body.intersection(loads) and set(loads) - body):
            continue
        fate = fate_of(paths, count.next_address, frozenset({register}))
        by_name = (
            each for each in (fate.uses if fate else ()) if register in flow.operands(each, "Rn", "@Ri")
        )
        use = next(by_name, None)  # by its address, it is more likely a number that has lost its #
        if use and use.address not in body and machine.has_run(use.address) and use.form.mnemonic != "DJNZ":
            message = (
                f"this counts R{register} down to 0, but the code that called it still needs R{register}"
            )
            hint = f"Count in another register, or PUSH {register} and POP {register} in the routine."
            yield COUNTED_DOWN.when_run(machine, count, message, hint).noting("it is used here", use.address)


def _ends_a_count(test: Instruction, ran: list[Instruction]) -> bool:
    if test.form.operands[:1] != ("Rn",) or test.target is None or test.target >= test.address:
        return False
    steps = (
        each
        for each in ran
        if test.target <= each.address < test.address and str(each.form) in ("INC Rn", "DEC Rn")
    )
    return test.form.mnemonic == "DJNZ" or any(each.values[0] == test.values[0] for each in steps)
