"""Skips waiting, exactly, by remembering what a loop did.

Each time a loop jumps back, the cells that its body touches are noted, with the time. Those cells decide
everything that the body does, so when the same values come again, so will all that followed them, and the
loop can go straight to the last remembered state that fits before the next deadline. A delay is a long track
of states; a loop that polls is a track that closes into a circle.
"""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Callable
from typing import Any

from sim51.cpu.cells import FRAMES, SP
from sim51.cpu.clock import Clock
from sim51.cpu.facts import Facts
from sim51.cpu.loop_body import Body
from sim51.cpu.runs import Run

AGAIN = -1  # given as `pc` by a run of the body that has taken the loop's own jump

MAX_STATES = 70_000  # enough for a 16-bit counter
_BITS_IN_A_STATE = 2000  # about, for weighing a large tally against that limit
_TRIAL_VISITS, _TRIAL_STATES, _TRIAL_EXITS = 300, 3000, 10
_WORTHWHILE_CLOCKS = 1500  # a shorter visit is quicker to run than to look up

State = tuple[Any, ...]


class _Track:
    __slots__ = ("circle_start", "states", "tallies", "times")

    def __init__(self, state: State) -> None:
        self.states, self.times, self.tallies = [state], [0], [0]
        self.circle_start: int | None = None  # the earlier state that the last one equals

    def skip(self, index: int, room: int, facts: Facts) -> tuple[int, int]:
        """The furthest state that the room reaches, and the room left. The facts on the way are counted."""
        times, tallies, start = self.times, self.tallies, self.circle_start
        time, tally = times[index] + room, -tallies[index]
        if start is not None and time >= times[-1]:
            circles, into_circle = divmod(time - times[start], times[-1] - times[start])
            time, tally = times[start] + into_circle, tally + circles * (tallies[-1] - tallies[start])
        index = bisect_right(times, time) - 1
        facts.tally += tally + tallies[index]
        return index, time - times[index]


class Loop:
    def __init__(
        self,
        start: int,
        body: Body,
        cells: list[Any],
        clock: Clock,
        facts: Facts,
        run_at: Callable[[int], Run | None],
        give_up: Callable[[], None],
    ) -> None:
        self.start, self.body, self.cells, self.clock = start, body, cells, clock
        self.facts, self.run_at, self.give_up = facts, run_at, give_up
        self.anchors = (*body.pointers, *([SP] if body.stack_bytes else []))
        self.views: dict[State, _View | None] = {}
        self.fixed_view = None if self.anchors else _View(body.cells, cells)
        self.states = self.visits = self.run_clocks = self.skipped_clocks = 0
        self.polls = False
        self.exits = 0
        self.runs: dict[int, Run] = {}  # those that `run_at` has made

    def __call__(self, room: int) -> tuple[int, int]:
        """Goes round from the loop's start until it leaves its body or the room runs out."""
        view = self.fixed_view or self._view()
        if view is None:
            return self.start, room
        self.visits += 1
        if self.visits == _TRIAL_VISITS or self.states >= MAX_STATES:
            self._review()
        known, state = view.known, view.get()
        while room > 0 and self.states < MAX_STATES:
            place = known.get(state)
            if place is None:
                place = known[state] = _Track(state), 0
                self.states += 1
            track, index = place
            if index < len(track.times) - 1:
                index, left = track.skip(index, room, self.facts)
                view.put(track.states[index])
                self.skipped_clocks += room - left
                room = left
                if index < len(track.times) - 1:
                    break
                state = track.states[index]
                if known[state][0] is not track:
                    continue
            tally = self.facts.tally
            pc, left = self._go_round(room)
            self.run_clocks += room - left
            if pc != AGAIN:
                self.exits += pc not in self.body.addresses
                if self.states > _TRIAL_STATES and self.exits > _TRIAL_EXITS and not self.skipped_clocks:
                    self.give_up()  # it has been run through several times, and never the same way
                return pc, left
            if self.anchors and self._view() is not view:
                return self.start, left
            state = view.get()
            self._extend(track, state, room - left, self.facts.tally - tally, known)
            room = left
        return self.start, room

    def _go_round(self, room: int) -> tuple[int, int]:
        pc, now, runs = self.start, self.clock.now, self.runs
        while run := runs.get(pc) or (pc != AGAIN and self.run_at(pc)):
            pc, left = run(room)
            if self.clock.now != now or left == room:  # a device was touched, or the room is too small
                return self.start if pc == AGAIN else pc, left
            room = left
        return pc, room

    def _extend(
        self, track: _Track, state: State, clocks: int, tally: int, known: dict[State, tuple[_Track, int]]
    ) -> None:
        track.states.append(state)
        track.times.append(track.times[-1] + clocks)
        track.tallies.append(track.tallies[-1] + tally)
        self.states += 1 + track.tallies[-1].bit_length() // _BITS_IN_A_STATE
        owner, index = known.setdefault(state, (track, len(track.states) - 1))
        if owner is track and index < len(track.states) - 1:
            track.circle_start = index
            self.polls = True

    def _view(self) -> _View | None:
        """The body's cells for the present stack pointer and @Ri pointers."""
        key = tuple([int(self.cells[anchor]) for anchor in self.anchors])
        if key not in self.views:
            body = self.body
            stack = range(key[-1] + 1, key[-1] + 1 + body.stack_bytes)
            pointed = key[: len(body.pointers)]
            plain = {*body.cells, *pointed}
            is_tangled = (
                stack.stop > 0x100 or not plain.isdisjoint(stack) or set(pointed) & set(body.pointers)
            )
            touched = (*plain, *stack, *(FRAMES + address for address in stack))
            self.views[key] = None if is_tangled else _View(touched, self.cells)
            self.states += 100  # a view costs as much as many states
        return self.views[key]

    def _review(self) -> None:
        """Stops remembering a loop that does real work, and keeps memory bounded for the others."""
        is_full = self.states >= MAX_STATES
        is_short = self.run_clocks + self.skipped_clocks < self.visits * _WORTHWHILE_CLOCKS
        if (is_short and not self.polls) or (is_full and self.skipped_clocks < self.run_clocks):
            self.give_up()
        if is_full:
            for view in filter(None, (self.fixed_view, *self.views.values())):
                view.known.clear()
            self.states = self.visits = self.exits = self.run_clocks = self.skipped_clocks = 0


class _View:
    """Reads and writes some cells as one tuple, and holds the tracks made of such tuples."""

    def __init__(self, touched: tuple[int, ...], cells: list[Any]) -> None:
        names = "".join(f"m[{cell}], " for cell in touched)
        scope: dict[str, Any] = {"m": cells}
        exec(f"def get(): return ({names})\ndef put(state): ({names}) = state", scope)
        self.get: Callable[[], State] = scope["get"]
        self.put: Callable[[State], None] = scope["put"]
        self.known: dict[State, tuple[_Track, int]] = {}
