"""The stack: where it starts, how far it has grown, and returns that no call matches."""

from __future__ import annotations

from typing import Any

from sim51.cpu.cells import FRAMES, NOTHING, SP, STACK_BASE, STACK_PEAK
from sim51.cpu.facts import Facts
from sim51.cpu.unwritten import Unwritten

RESET_SP = 7


class Stack:
    """All of its state is in the cells."""

    def __init__(self, cells: list[Any], facts: Facts) -> None:
        self._cells, self._facts = cells, facts
        cells[STACK_BASE] = RESET_SP

    @property
    def base(self) -> int:
        return int(self._cells[STACK_BASE])

    @property
    def is_empty(self) -> bool:
        return bool(self._cells[SP] <= self.base)

    def set_pointer(self, here: int, value: int) -> None:
        cells = self._cells
        is_new_stack = (
            not cells[STACK_BASE] <= value <= cells[STACK_PEAK] + 8 or cells[STACK_PEAK] <= RESET_SP
        )
        cells[SP] = value
        if is_new_stack:
            cells[STACK_BASE] = cells[STACK_PEAK] = value
            if value != RESET_SP:
                self._facts.report("stack-moved", here, value)

    def push_return_address(self, here: int, address: int, frame: int) -> int:
        """Returns the new top."""
        cells = self._cells
        for byte, mark in ((address & 0xFF, NOTHING), (address >> 8, frame)):
            top = cells[SP] = cells[SP] + 1 & 0xFF
            if top > cells[STACK_PEAK]:
                self.grows(here, top)
            cells[top], cells[FRAMES + top] = byte, mark
        return int(top)

    def grows(self, here: int, top: int) -> None:
        old = self._cells[top]
        self._cells[STACK_PEAK] = top
        self._facts.report("stack-peak", here, top, NOTHING if isinstance(old, Unwritten) else old)

    def has_no_way_back(self, here: int, target: int) -> bool:
        """For a return that no call matches, which it reports."""
        cells, top = self._cells, self._cells[SP]
        frame, below = cells[FRAMES + top], cells[FRAMES + (top - 1 & 0xFF)]
        is_handmade = top != RESET_SP and target != 0 and not isinstance(cells[top], Unwritten)
        if frame == below == NOTHING and self.is_empty and not is_handmade:
            self._facts.report("empty-stack", here)
            return True
        self._facts.report("odd-return", here, frame, below)
        return False
