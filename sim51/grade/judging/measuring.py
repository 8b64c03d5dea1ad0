"""One `measure` of a test: a probe on its pin, and what the probe should find."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from typing import Any

from sim51.board.instruments import Probe
from sim51.board.parts.terminal import parse_baud
from sim51.engine import NEVER
from sim51.formats.notation import (
    format_hertz,
    format_pins,
    format_seconds,
    parse_hertz,
    parse_seconds,
    parse_share,
)
from sim51.grade.judging.wanted import margin, spelt
from sim51.machine import Machine

DEFAULT_TOLERANCE = "2%"
BAUD_TOLERANCE = "4%"  # what a terminal puts up with
_NO_LIMITS = (("min", 0), ("max", math.inf))
# For each quantity: how it is named, read and shown.
_QUANTITIES: dict[str, tuple[str, Any, Any]] = {
    "period": ("period", parse_seconds, format_seconds),
    "high": ("high time", parse_seconds, format_seconds),
    "low": ("low time", parse_seconds, format_seconds),
    "delay": ("delay", parse_seconds, format_seconds),
    "frequency": ("frequency", parse_hertz, format_hertz),
    "duty": ("duty", parse_share, "{:.1%}".format),
    "baud": ("baud rate", parse_baud, "{:.0f}".format),
}


def measures(machine: Machine, wanted: Mapping[str, Any]) -> list[Measure]:
    """One for each pin."""
    if "pin" not in wanted or len(pins := machine.pins_named(wanted["pin"])) == 1:
        return [Measure(machine, wanted)]
    return [Measure(machine, {**wanted, "pin": format_pins([pin])}) for pin in pins]


class Measure:
    def __init__(self, machine: Machine, wanted: Mapping[str, Any]) -> None:
        self._machine, self._wanted = machine, wanted
        self._start = machine.clocks(wanted["from"]) if "from" in wanted else machine.now
        window = range(self._start, machine.clocks(wanted["to"]) if "to" in wanted else NEVER)
        pins = machine.pins_named(wanted["pin"]) if "pin" in wanted else ()
        self._probe = machine.add(Probe(pins[0], window)) if pins else None

    def differences(self) -> Iterator[str]:
        """One for each quantity, and "" if it holds."""
        found = self._found()
        yield from (self._difference(key, found[key]) for key in self._wanted if key in _QUANTITIES)
        if self._probe and "edges" in self._wanted:
            yield self._edges(self._wanted["edges"], self._probe.count)

    def _difference(self, key: str, actual: float | None) -> str:
        (name, parse, show), wanted = _QUANTITIES[key], self._wanted[key]
        if actual is None:
            why = "the UART has moved no byte" if key == "baud" else "the pin changes too seldom"
            return f"{self._subject(name)} cannot be measured, as {why}; expected {spelt(wanted)}"
        if isinstance(wanted, dict):
            least, most = (float(parse(wanted[end])) if end in wanted else other for end, other in _NO_LIMITS)
        else:
            tolerance = self._wanted.get("tolerance", BAUD_TOLERANCE if key == "baud" else DEFAULT_TOLERANCE)
            expected = float(parse(wanted))
            slack = margin(tolerance, 1 if key == "duty" else expected)  # a duty's is in points
            least, most, wanted = expected - slack, expected + slack, f"{wanted} within {tolerance}"
        if least - 1e-12 <= actual <= most + 1e-12:
            return ""
        over = "" if key in ("delay", "baud") else self._span()
        return f"{self._subject(name)}: expected {spelt(wanted)}, actual {show(actual)}{over}"

    def _edges(self, wanted: int | Mapping[str, int], actual: int) -> str:
        limits = {"min": wanted, "max": wanted} if isinstance(wanted, int) else wanted
        if limits.get("min", 0) <= actual <= limits.get("max", actual):
            return ""
        return f"{self._subject('number of edges')}: expected {spelt(wanted)}, actual {actual}"

    def _subject(self, quantity: str) -> str:
        words = {"pin": "on", "from": "from", "to": "to"}
        given = (f" {word} {self._wanted[key]}" for key, word in words.items() if key in self._wanted)
        return f"The {quantity}{''.join(given)}"

    def _found(self) -> dict[str, float | None]:
        probe, machine = self._probe, self._machine
        end = probe.first_edge if probe else machine.now
        delay = None if end is None else (end - self._start) / machine.hertz
        return {**(probe.measure() if probe else {}), "delay": delay, "baud": machine.terminal.program_baud}

    def _span(self) -> str:
        edges = self._probe.edges if self._probe else ()
        first, last = (format_seconds(edges[index][0] / self._machine.hertz, 4) for index in (0, -1))
        return f" (the median from {first} to {last})"
