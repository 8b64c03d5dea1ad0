"""Routines that go through a text as far as its 0, and calls that give them none, or one with no 0."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from itertools import pairwise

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
UNENDED = Check(
    "text-not-ended",
    "A text has no 0, and runs on into the next",
    """A label does not end a text. A routine that stops at a 0 goes on through whatever follows.""",
    """
              MOV DPTR,#FIRST
              LCALL SHOW
              MOV DPTR,#SECOND
              LCALL SHOW
              SJMP $
      SHOW:   CLR A
              MOVC A,@A+DPTR
              JZ DONE
              MOV P2,A
              INC DPTR
              SJMP SHOW
      DONE:   RET
    - FIRST:  DB "Good"
    + FIRST:  DB "Good",0
      SECOND: DB "Morning",0
    """,
    leads_to={"lcd-text-hidden"},
    shows_late=True,
)


@finder
def _texts(run: Run) -> list[Finding]:
    machine = run.machine
    if machine.program.is_compiled:
        return []
    return remembered(machine, _texts, lambda: _of_routines(Paths(machine)))


def _moves_dptr(instruction: Instruction) -> bool:
    return not flow.touches(instruction).writes.isdisjoint({DPL, DPH})


def _of_routines(paths: Paths) -> Iterator[Finding]:
    for start, body in paths.routines.items():
        calls = [each for each in paths.ran if flow.is_call(each) and each.target == start]
        if len(calls) > 1 and _stops_at_the_zero(paths, body):
            yield from _unended(paths, calls)
            with suppress(Unknown):
                served = _calls_served(paths, start, body)
                for call in (each for each in calls if each not in served and calls[0] in served):
                    message = "DPTR is still at the 0 that ended the last text, so this call does nothing"
                    yield USED_UP.when_run(paths.machine, call, message, "Put MOV DPTR,#... before it.")


def _unended(paths: Paths, calls: list[Instruction]) -> Iterator[Finding]:
    machine, places = paths.machine, {each.address for each in calls}
    loads = {
        each.values[-1]: each
        for each in paths.ran
        if str(each.form) == "MOV DPTR,#data16" and each.next_address in places
    }
    for start, following in pairwise(sorted(loads)):
        item = machine.program.lines.get(following)
        if item and item.address == following and 0 not in machine.cpu.code[start:following]:
            finding = UNENDED.when_run(
                machine, loads[start], "this text has no 0, so it runs on into the next", "End it with ,0"
            )
            yield finding.blaming(machine.program.place_of(following - 1), "it is chosen here")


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
