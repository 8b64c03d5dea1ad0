"""One `measure` of a test: a probe on its pin, and what the probe should find."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

from sim51.board.instruments import Probe
from sim51.cpu.clock import NEVER
from sim51.grade.schema import parse_share
from sim51.machine import Machine
from sim51.notation import format_hertz, format_seconds, parse_hertz, parse_pin, parse_seconds

DEFAULT_TOLERANCE = "2%"
# For each quantity: how it is named, read and shown.
_QUANTITIES: dict[str, tuple[str, Any, Any]] = {
    "period": ("period", parse_seconds, format_seconds),
    "high": ("high time", parse_seconds, format_seconds),
    "low": ("low time", parse_seconds, format_seconds),
    "delay": ("delay", parse_seconds, format_seconds),
    "frequency": ("frequency", parse_hertz, format_hertz),
    "duty": ("duty", parse_share, "{:.1%}".format),
}


class Measure:
    def __init__(self, machine: Machine, wanted: Mapping[str, Any]) -> None:
        self._machine, self._wanted = machine, wanted
        self._start = machine.clocks(wanted["from"]) if "from" in wanted else machine.clock.now
        window = range(self._start, machine.clocks(wanted["to"]) if "to" in wanted else NEVER)
        self._probe = machine.add(Probe(parse_pin(wanted["pin"]), window)) if "pin" in wanted else None

    def differences(self) -> Iterator[str]:
        wanted, found = self._wanted, self._found()
        tolerance = wanted.get("tolerance", DEFAULT_TOLERANCE)
        for key in (key for key in wanted if key in _QUANTITIES):
            name, parse, show = _QUANTITIES[key]
            subject = self._subject(name)
            expected, actual = float(parse(wanted[key])), found[key]
            if tolerance.endswith("s"):
                margin = float(parse_seconds(tolerance))
            else:  # a duty is a share already, so its tolerance is in points
                margin = float(parse_share(tolerance)) * (1 if key == "duty" else expected)
            if actual is None:
                yield f"{subject} cannot be measured, as the pin changes too seldom; expected {wanted[key]}"
            elif abs(actual - expected) > margin + 1e-12:
                over = self._span() if key != "delay" else ""
                yield f"{subject}: expected {wanted[key]} within {tolerance}, actual {show(actual)}{over}"
        if self._probe and "edges" in wanted:
            yield from self._edges(wanted["edges"], self._probe.count)

    def _edges(self, wanted: int | Mapping[str, int], actual: int) -> Iterator[str]:
        limits = {"min": wanted, "max": wanted} if isinstance(wanted, int) else wanted
        least, most = limits.get("min", 0), limits.get("max", actual)
        if not least <= actual <= most:
            bound = f"at least {least}" if actual < least else f"at most {most}"
            expected = wanted if isinstance(wanted, int) else bound
            yield f"{self._subject('number of edges')}: expected {expected}, actual {actual}"

    def _subject(self, quantity: str) -> str:
        words = {"pin": "on", "from": "from", "to": "to"}
        given = (f" {word} {self._wanted[key]}" for key, word in words.items() if key in self._wanted)
        return f"The {quantity}{''.join(given)}"

    def _found(self) -> dict[str, float | None]:
        probe, machine = self._probe, self._machine
        end = probe.first_edge if probe else machine.clock.now
        delay = None if end is None else (end - self._start) / machine.chip.hertz
        return {**(probe.measure() if probe else {}), "delay": delay}

    def _span(self) -> str:
        edges = self._probe.edges if self._probe else ()
        first, last = (format_seconds(edges[index][0] / self._machine.chip.hertz, 4) for index in (0, -1))
        return f" (the median from {first} to {last})"
