"""Finds the delay routine that was meant to give the LCD its time."""

from __future__ import annotations

from collections.abc import Iterable

from asm.isa import Instruction
from sim51.engine import Engine, flow

_LOOK_AHEAD = 4  # instructions, from a write or its call to the call of the delay
_MAX_NESTING = 3
_IDLING = ("DJNZ", "NOP")
_OF_A_DELAY = (*_IDLING, "MOV", "PUSH", "POP", "RET")


def delay_after(machine: Engine, addresses: Iterable[int]) -> int | None:
    """The one that the code calls soon after it comes to one of these addresses."""
    for each in map(machine.instruction, addresses):
        for _ in range(_LOOK_AHEAD):
            if flow.is_call(each) and _is_delay(machine, each.target or 0):
                return each.target
            if flow.is_call(each) or flow.successors(each) != [each.next_address]:
                break
            each = machine.instruction(each.next_address)
    return None


def delay_before(machine: Engine, address: int) -> int | None:
    """The first that was called before this instruction first ran."""
    visited = machine.cpu.visited
    earlier = (each for each in flow.executed(machine) if visited[each.address] < visited.get(address, 0))
    routines = (each.target or 0 for each in earlier if flow.is_call(each))
    return next((each for each in routines if _is_delay(machine, each)), None)


def follows_a_delay(machine: Engine, address: int) -> bool:
    calls = (each for each in flow.executed(machine) if flow.is_call(each) and each.next_address == address)
    return any(_is_delay(machine, each.target or 0) for each in calls)


def _is_delay(machine: Engine, routine: int, depth: int = 0) -> bool:
    def only_waits(each: Instruction) -> bool:
        if flow.is_call(each):
            return depth < _MAX_NESTING and _is_delay(machine, each.target or 0, depth + 1)
        return each.form.mnemonic in _OF_A_DELAY and not flow.uses_a_device(each)

    body = [*map(machine.instruction, {routine, *flow.reachable(machine.cpu.code, routine)})]
    idles = any(each.form.mnemonic in _IDLING or flow.is_call(each) for each in body)
    return idles and all(map(only_waits, body))
