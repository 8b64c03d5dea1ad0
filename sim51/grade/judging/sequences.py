"""A `sequence`: values on some pins, or screens on the LCD, that must come in order, starting at any time."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Mapping
from itertools import groupby
from typing import Any, NamedTuple

from lcd_periph import Transfer
from sim51.board.part import Part
from sim51.engine import Recurrent
from sim51.formats.notation import format_seconds, mask_of, parse_seconds, value_on
from sim51.grade.judging.measuring import DEFAULT_TOLERANCE
from sim51.grade.judging.screens import ScreenLog, for_patterns
from sim51.grade.judging.wanted import allows, margin, spelt
from sim51.machine import Machine

MAX_CHANGES = 20_000
# A port that is set bit by bit passes through other values. With no `each`, these lengths are tried for them.
_PASSING_SECONDS = (0, 2e-5, 2e-4, 2e-3)
_PASSING_SHARE = 1 / 50  # of `each`
_STATES_SHOWN = 8


class Step(NamedTuple):
    wanted: Any
    seconds: float | None


class State(NamedTuple):
    value: int
    start: float
    seconds: float


def sequence(machine: Machine, wanted: Mapping[str, Any]) -> PinSequence | ScreenSequence:
    return (
        ScreenSequence(machine, wanted)
        if wanted["of"] == "lcd"
        else machine.add(PinSequence(machine, wanted))
    )


def _steps(wanted: Mapping[str, Any]) -> list[Step]:
    """A value that comes twice running cannot be told from one that lasts twice as long."""
    times = [float(parse_seconds(each)) for each in wanted.get("each", ["0"])]
    pairs = zip(wanted["values"], times * len(wanted["values"]), strict=False)
    return [
        Step(value, sum(time for _, time in same) or None)
        for value, same in groupby(pairs, lambda each: each[0])
    ]


def _is_on_time(step: Step, seconds: float, tolerance: str) -> bool:
    return step.seconds is None or abs(seconds - step.seconds) <= margin(tolerance, step.seconds) + 1e-12


class PinSequence(Part, Recurrent):
    TIMES = ("since",)

    def __init__(self, machine: Machine, wanted: Mapping[str, Any]) -> None:
        self._machine = machine
        self._name, self._wires, self._steps = wanted["of"], machine.pins_named(wanted["of"]), _steps(wanted)
        self._tolerance = wanted.get("tolerance", DEFAULT_TOLERANCE)
        self._passing = min(step.seconds or 0 for step in self._steps) * _PASSING_SHARE
        self.changes: list[tuple[int, float]] = []  # each value that has lasted, and when it came
        self.value = self.since = 0

    def start(self) -> None:
        self.watch(mask_of(self._wires))
        self.value = sum(self.is_high(1 << pin) << place for place, pin in enumerate(self._wires))
        self.since = self._machine.now

    def pins_changed(self, before: int, after: int) -> None:
        if self._machine.now - self.since >= self._passing * self._machine.hertz:
            self.changes += self._present_change()
        self.value = value_on(self._wires, after)
        self.since = self._machine.now
        if len(self.changes) == MAX_CHANGES:
            self.watch(0)

    def _present_change(self) -> list[tuple[int, float]]:
        is_new = not self.changes or self.changes[-1][0] != self.value
        return [(self.value, self.since / self._machine.hertz)] * is_new

    def differences(self) -> Iterator[str]:
        histories = [self._states(passing) for passing in ((0,) if self._passing else _PASSING_SECONDS)]
        runs = [
            (self._held(states, start), states, start) for states in histories for start in range(len(states))
        ]
        held, states, start = max(runs, key=lambda run: run[0])
        yield "" if held[0] == len(self._steps) else self._story(states, start)

    def _states(self, passing: float) -> list[State]:
        changes = self.changes + self._present_change()
        ends = [*(time for _, time in changes[1:]), math.inf]
        kept = [each for each, end in zip(changes, ends, strict=True) if end - each[1] >= passing]
        kept = [next(same) for _, same in groupby(kept, lambda each: each[0])]
        ends = [*(time for _, time in kept[1:]), self.seconds]
        return [State(value, time, end - time) for (value, time), end in zip(kept, ends, strict=True)]

    def _held(self, states: list[State], start: int) -> tuple[int, int]:
        """How many steps hold from there on, and how many do apart from their times."""
        limit, in_full, in_value = (1 << len(self._wires)) - 1, 0, 0
        for step, state in zip(self._steps, states[start : start + len(self._steps)], strict=False):
            if not allows(step.wanted, state.value, limit):
                break
            if state is states[-1] and in_value > 0:
                in_full += in_full == in_value and self._may_stay(step, state)
            else:
                in_full += in_full == in_value and _is_on_time(step, state.seconds, self._tolerance)
            in_value += 1
        return in_full, in_value

    def _may_stay(self, step: Step, state: State) -> bool:
        """For a value that is still there as the run ends. In a cycle, it must have been about to go."""
        if [each.wanted for each in self._steps].count(step.wanted) == 1 or step.seconds is None:
            return True
        return (
            state.seconds <= step.seconds + margin(self._tolerance, step.seconds)
            and self._machine.stop == "time"
        )

    def _story(self, states: list[State], start: int) -> str:
        def timed(text: str, seconds: float | None) -> str:
            return f"{text} for {format_seconds(seconds, 4)}" if seconds else text

        shown = states[start : start + max(_STATES_SHOWN, len(self._steps))]
        expected = ", ".join(timed(spelt(step.wanted), step.seconds) for step in self._steps)
        actual = ", ".join(timed(str(state.value), state.seconds) for state in shown)
        ending = "..." if shown[-1] is not states[-1] else ", until the run ended"
        return (
            f"{self._name} does not go through the sequence:\n"
            f"  expected {expected}{f', within {self._tolerance}' * bool(self._passing)}\n"
            f"  nearest  {actual}{ending} (from {format_seconds(shown[0].start, 4)})"
            + f"\n  Only the first {MAX_CHANGES:,} changes were looked at"
            * (len(self.changes) == MAX_CHANGES)
        )


class ScreenSequence(Recurrent):
    """A screen counts from when its pattern begins to match, and is timed until the next one's does."""

    def __init__(self, machine: Machine, wanted: Mapping[str, Any]) -> None:
        self._machine, self._steps = machine, _steps(wanted)
        self._tolerance = wanted.get("tolerance", DEFAULT_TOLERANCE)
        self._log = ScreenLog(machine, (), wanted["values"])
        self.matching: set[str] = set()
        self.onsets: list[tuple[str, float]] = []
        if machine.display:
            machine.components.append(self)
            machine.display.follow(self._look)

    def _look(self, transfer: Transfer) -> None:
        if transfer.rw or len(self.onsets) >= MAX_CHANGES:
            return
        screen = for_patterns(self._machine.rows)
        matching = [step.wanted for step in self._steps if re.search(step.wanted, screen, re.M)]
        for pattern in dict.fromkeys(matching):
            is_redrawn = self.onsets and self.onsets[-1][0] == pattern
            if pattern not in self.matching and not is_redrawn:
                self.onsets.append((pattern, self._machine.seconds))
        self.matching = set(matching)

    def differences(self) -> Iterator[str]:
        starts = [index for index, (pattern, _) in enumerate(self.onsets) if pattern == self._steps[0].wanted]
        outcomes = [self._follow(start) for start in starts[:200]] or [(0, self._never(0))]
        yield max(outcomes, key=lambda outcome: outcome[0])[1]

    def _follow(self, start: int) -> tuple[int, str]:
        """How many steps hold from there on, and what then goes wrong."""
        later, began = iter(self.onsets[start + 1 :]), self.onsets[start][1]
        for count, (step, following) in enumerate(zip(self._steps, self._steps[1:], strict=False), 1):
            not_yet_due = {each.wanted for each in self._steps[count:]} - {
                each.wanted for each in self._steps[:count]
            }
            pattern, time = next(
                (each for each in later if each[0] in {following.wanted, *not_yet_due}), ("", 0)
            )
            if pattern != following.wanted:
                return count, self._never(count)
            if not _is_on_time(step, time - began, self._tolerance):
                expected = f"{format_seconds(step.seconds or 0)} within {self._tolerance}"
                actual = format_seconds(time - began, 4)
                return (
                    count,
                    (
                        f"From /{step.wanted}/ to /{following.wanted}/ on the LCD: expected {expected},"
                        f" actual {actual}"
                    ),
                )
            began = time
        return len(self._steps), ""

    def _never(self, index: int) -> str:
        pattern = self._steps[index].wanted
        if pattern in self._log.unseen_patterns:
            return f"The LCD never matched /{pattern}/. {self._log.nearest_to_pattern(pattern)}"
        order = ", ".join(f"/{each}/" for each, _ in self.onsets[:_STATES_SHOWN])
        return (
            f"The LCD did not match /{pattern}/ next after /{self._steps[index - 1].wanted}/. The order was"
            f" {order}"
        )
