"""The port pins, as one word with eight bits to a port, and everything that pulls on them.

Source: Atmel 8051 Microcontrollers Hardware Manual (4316), "Port Structures and Operation".
A pin is low if its latch or anything else pulls it low. Otherwise it is high if something pulls it up:
P1-P3 have pull-ups of their own, and P0 and P4 do not.
Not modelled: currents and rise times. A floating pin reads 0.
"""

from __future__ import annotations

from collections.abc import Callable
from operator import itemgetter
from typing import Any

from sim51.cpu.cells import LATCHES, OUTSIDE, WATCHED

INTERNAL_PULL_UPS = 0xFF_FF_FF_00
_ALL = (1 << 40) - 1
_LATCHES_OF = itemgetter(*LATCHES)
_MAX_RIPPLES = 64  # parts that answer each other for ever are an oscillator, which is not modelled

Listener = Callable[[int, int], None]  # given the levels before and after a change


class Pins:
    def __init__(self, cells: list[Any]) -> None:
        self.pull_ups = INTERNAL_PULL_UPS
        self.drives: dict[int, tuple[int, int]] = {}  # by slot: the pins held low, and those held high
        self.watches: tuple[tuple[int, int], ...] = ()  # slots, each with its pins
        self.outside = 0
        self._cells = cells
        self._listeners: list[Listener] = []
        self._is_announcing = False
        self._update_outside()

    def add(self, listener: Listener) -> int:
        """Returns the slot that `drive` and `watch` take."""
        self._listeners.append(listener)
        return len(self._listeners) - 1

    def latches(self) -> int:
        return int.from_bytes(_LATCHES_OF(self._cells), "little")

    def levels(self) -> int:
        return self.latches() & self.outside

    def floating(self) -> int:
        return self.latches() & ~self.outside & ~self._driven()[0]

    def held_low(self, except_by: int) -> int:
        """The pins that a latch, or anything but the given slot, pulls low."""
        low = ~self.latches()
        for slot, (pins, _) in self.drives.items():
            low |= pins if slot != except_by else 0
        return low

    def watch(self, slot: int, pins: int) -> None:
        watches = {**dict(self.watches), slot: pins}
        self.watches = tuple(sorted(item for item in watches.items() if item[1]))
        watched = 0
        for _, each in self.watches:
            watched |= each
        self._cells[WATCHED : WATCHED + 5] = watched.to_bytes(5, "little")

    def drive(self, slot: int, low: int, high: int = 0) -> None:
        if self.drives.get(slot, (0, 0)) != (low, high):
            self.drives[slot] = low, high
            self._update_outside()

    def pull_up(self, pins: int) -> None:
        self.pull_ups |= pins
        self._update_outside()

    def write_latch(self, port: int, value: int) -> None:
        before = self.levels()
        self._cells[LATCHES[port]] = value
        self._announce(before)

    def write_latches(self, values: list[int]) -> None:
        before = self.levels()
        for latch, value in zip(LATCHES, values, strict=False):
            self._cells[latch] = value
        self._announce(before)

    def _driven(self) -> tuple[int, int]:
        all_low = all_high = 0
        for low, high in self.drives.values():
            all_low |= low
            all_high |= high
        return all_low, all_high

    def _update_outside(self) -> None:
        before = self.levels()
        low, high = self._driven()
        # The two upper latches of P4 have no pins, and read back as written.
        self.outside = (self.pull_ups | high | 0x0C << 32) & ~low & _ALL
        self._cells[OUTSIDE : OUTSIDE + 5] = self.outside.to_bytes(5, "little")
        self._announce(before)

    def _announce(self, before: int) -> None:
        """Listeners hear of changes in order, even of those that they cause."""
        if self._is_announcing:
            return
        self._is_announcing = True
        try:
            after = self.levels()
            for _ in range(_MAX_RIPPLES):
                changed, outside = before ^ after, self.outside
                for slot, pins in self.watches:
                    if changed & pins:
                        self._listeners[slot](before, after)
                if self.outside is outside:
                    break
                before, after = after, self.levels()
        finally:
            self._is_announcing = False
