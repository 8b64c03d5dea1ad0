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
_P4_WITHOUT_PINS = 0x0C << 32  # two more latches, which read back as written
_LATCHES_OF = itemgetter(*LATCHES)
_MAX_RIPPLES = 64  # parts that answer each other for ever are an oscillator, which is not modelled

Listener = Callable[[int, int], None]  # given the levels before and after a change


class Pins:
    def __init__(self, cells: list[Any]) -> None:
        self.pull_ups = INTERNAL_PULL_UPS | _P4_WITHOUT_PINS
        self.drives: dict[int, tuple[int, int]] = {}  # by slot: the pins held low, and those held high
        self.watches: tuple[tuple[int, int], ...] = ()  # slots, each with its pins
        self.watched = 0
        self.outside = 0  # the pins that are high unless their latch is 0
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
        return ~self.held_low(except_by=-1) & ~self.outside

    def held_high(self) -> int:
        pins = 0
        for _, high in self.drives.values():
            pins |= high
        return pins

    def held_low(self, except_by: int) -> int:
        """The pins that a latch, or anything but the given slot, pulls low."""
        low = ~self.latches()
        for slot, (pins, _) in self.drives.items():
            low |= pins if slot != except_by else 0
        return low

    def watch(self, slot: int, pins: int) -> None:
        watches = dict(self.watches)
        if watches.get(slot, 0) == pins:
            return
        watches[slot] = pins
        self.watches = tuple(sorted(item for item in watches.items() if item[1]))
        self.watched = 0
        for _, each in self.watches:
            self.watched |= each
        self._cells[WATCHED : WATCHED + 5] = self.watched.to_bytes(5, "little")

    def drive(self, slot: int, low: int, high: int = 0) -> None:
        if self.drives.get(slot, (0, 0)) != (low, high):
            self.drives[slot] = low, high
            self._update_outside()

    def pull_up(self, pins: int) -> None:
        self.pull_ups |= pins
        self._update_outside()

    def write_latch(self, port: int, value: int) -> None:
        latches, shift = self.latches(), 8 * port
        changed = (self._cells[LATCHES[port]] ^ value) << shift
        self._cells[LATCHES[port]] = value
        self._announce(latches & self.outside, (latches ^ changed) & self.outside)

    def write_latches(self, values: list[int]) -> None:
        before = self.levels()
        for latch, value in zip(LATCHES, values, strict=False):
            self._cells[latch] = value
        self._announce(before, self.levels())

    def _update_outside(self) -> None:
        all_low, all_high = 0, self.pull_ups
        for low, high in self.drives.values():
            all_low |= low
            all_high |= high
        old, new = self.outside, all_high & ~all_low
        if new != old:
            self.outside = new
            self._cells[OUTSIDE : OUTSIDE + 5] = new.to_bytes(5, "little")
            if (old ^ new) & self.watched and not self._is_announcing:
                latches = self.latches()
                self._announce(latches & old, latches & new)

    def _announce(self, before: int, after: int) -> None:
        """Listeners hear of changes in order, even of those that they cause."""
        if self._is_announcing:
            return
        self._is_announcing, ripples = True, 0
        try:
            while (changed := (before ^ after) & self.watched) and ripples < _MAX_RIPPLES:
                outside = self.outside
                for slot, pins in self.watches:
                    if changed & pins:
                        self._listeners[slot](before, after)
                if self.outside == outside:
                    break
                before, after, ripples = after, self.levels(), ripples + 1
        finally:
            self._is_announcing = False
