"""A routine that goes through a text, called with DPTR still at the end of the last one."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

from asm.isa import Instruction
from sim51.checks.check import Check, Finding
from sim51.checks.watcher import Run, finder, remembered
from sim51.cpu.cells import DPH, DPL
from sim51.engine import flow
from sim51.engine.paths import Paths, Unknown

USED_UP = Check(
    "text-not-chosen",
    "A routine for text is called again without MOV DPTR",
    """A routine that steps DPTR through a text leaves it at the closing 0. Called again, it finds that 0 at
    once, and does nothing.""",
    """
              MOV DPTR,#TEXT
              LCALL SHOW
    +         MOV DPTR,#TEXT
              LCALL SHOW
              SJMP $
      SHOW:   CLR A
              MOVC A,@A+DPTR
              JZ DONE
              MOV P2,A
              INC DPTR
              SJMP SHOW
      DONE:   RET
      TEXT:   DB "Hi",0
    """,
    leads_to={"value-never-used"},
    shows_late=True,
)


@finder
def _texts(run: Run) -> list[Finding]:
    machine = run.machine
    return (
        [] if machine.program.is_compiled else remembered(machine, _texts, lambda: _used_up(Paths(machine)))
    )


def _moves_dptr(instruction: Instruction) -> bool:
    return not flow.touches(instruction).writes.isdisjoint({DPL, DPH})


def _used_up(paths: Paths) -> Iterator[Finding]:
    for start, body in paths.routines.items():
        first, *later = (each for each in paths.ran if flow.is_call(each) and each.target == start)
        if not (later and _stops_at_the_zero(paths, body)):
            continue
        with suppress(Unknown):
            served = _calls_served(paths, start, body)
            for call in (each for each in later if each not in served and first in served):
                message = "DPTR is still at the 0 that ended the last text, so this call does nothing"
                yield USED_UP.when_run(paths.machine, call, message, "Put MOV DPTR,#... before it.")


def _stops_at_the_zero(paths: Paths, body: set[int]) -> bool:
    """Or else it may go on to the next text, or restore DPTR."""
    machine = paths.machine
    instructions = [*map(machine.instruction, body)]
    if {str(each.form) for each in instructions if _moves_dptr(each)} != {"INC DPTR"}:
        return False
    tests = [machine.instruction(each.next_address) for each in instructions if each.form.mnemonic == "MOVC"]
    if (
        len(tests) != 1
        or tests[0].form.mnemonic != "JZ"
        or not machine.has_run(way_out := tests[0].target or 0)
    ):
        return False
    ending = map(machine.instruction, {way_out, *flow.reachable(machine.cpu.code, way_out)})
    has_one_way_out = sum(len(flow.successors(each)) > 1 for each in instructions) == 1
    return has_one_way_out and not any(_moves_dptr(each) or flow.is_call(each) for each in ending)


def _calls_served(paths: Paths, start: int, body: set[int]) -> set[Instruction]:
    """Those of the routine that some other write to DPTR leads to."""

    def advance(each: Instruction, state: bool) -> bool | None:
        if flow.is_call(each) and each.target == start:
            served.add(each)
        return (
            None if each in served or _moves_dptr(each) or not paths.machine.has_run(each.address) else state
        )

    served: set[Instruction] = set()
    for write in (each for each in paths.ran if _moves_dptr(each) and each.address not in body):
        paths.walk(write.next_address, True, advance)
    return served
