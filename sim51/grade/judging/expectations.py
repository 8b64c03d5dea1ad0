"""Compares a machine with what a test expects. Each expectation gives its difference, or "" if it holds."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import zip_longest
from typing import Any

from sim51.board.instruments import PinHistory
from sim51.board.parts.contacts import Switches
from sim51.board.parts.indicators import Leds
from sim51.engine import PORTS
from sim51.engine.locations import where
from sim51.formats.notation import BadValue, format_seconds, parse_number, pin_of_bit
from sim51.grade.judging.screens import ScreenLog, for_patterns, nearest_line, panel, two_panels
from sim51.grade.judging.wanted import allows, alternatives, spelt
from sim51.machine import Machine

_SERIAL_SHOWN = 300


class Expectations:
    """It is made before the run, since some expectations are about the past."""

    def __init__(self, machine: Machine, tables: list[Mapping[str, Any]]) -> None:
        self._machine = machine
        texts = (
            one for each in tables for wanted in each.get("lcd_shows", ()) for one in alternatives(wanted)
        )
        patterns = (pattern for each in tables for pattern in each.get("lcd_ever_matches", ()))
        self._log = ScreenLog(machine, texts, patterns)
        pins = {name: _pin_named(machine, name, wanted) for each in tables for name, wanted in each.items()}
        self._histories = {
            name: machine.add(PinHistory(pin)) for name, pin in pins.items() if pin is not None
        }

    def differences(self, expect: Mapping[str, Any]) -> Iterator[str]:
        machine = self._machine
        for key, wanted in expect.items():
            match key:
                case "lcd" | "lcd_matches":
                    yield self._screen(key, wanted)
                case "lcd_contains" | "lcd_shows" | "lcd_ever_matches":
                    yield from (self._screen(key, each) for each in wanted)
                case "serial" | "serial_matches":
                    yield _serial(machine.serial, key, wanted)
                case "serial_contains":
                    yield from (_serial(machine.serial, key, each) for each in wanted)
                case "glyphs":
                    yield from (_glyph(machine, int(number), rows) for number, rows in wanted.items())
                case "parts":
                    yield from _parts(machine.part_reports, wanted)
                case _:
                    text = (_control if isinstance(wanted, str) else _memory)(machine, key, wanted)
                    yield text and text + _story(machine, self._histories.get(key))

    def _screen(self, key: str, wanted: Any) -> str:
        rows, log, texts = self._machine.rows, self._log, alternatives(wanted)
        match key:
            case "lcd" if any(a.rstrip() != b.rstrip() for a, b in zip_longest(wanted, rows, fillvalue="")):
                return "The LCD is not as expected:\n" + two_panels(wanted, rows)
            case "lcd_contains" if not any(text in "\n".join(rows) for text in texts):
                earlier = (
                    each for each in self._machine.screens if any(t in "\n".join(each.rows) for t in texts)
                )
                once = "".join([f"\n  It did from {format_seconds(each.seconds)}" for each in earlier][:1])
                near = once or nearest_line(texts, "\n".join(rows))
                return f"The LCD does not show {spelt(wanted, repr)}. It shows:\n{panel(rows)}{near}"
            case "lcd_shows" if log.unseen_texts.issuperset(texts):
                return f"The LCD never showed {spelt(wanted, repr)}. {log.nearest_to(*texts)}"
            case "lcd_matches" if not re.search(wanted, for_patterns(rows), re.M):
                return f"The LCD does not match /{wanted}/:\n{panel(rows)}"
            case "lcd_ever_matches" if wanted in log.unseen_patterns:
                return f"The LCD never matched /{wanted}/. {log.nearest_to_pattern(wanted)}"
        return ""


def _serial(serial: str, key: str, wanted: Any) -> str:
    excerpt = repr(serial[:_SERIAL_SHOWN]) + "..." * (len(serial) > _SERIAL_SHOWN)
    match key:
        case "serial" if serial != wanted:
            return f"The serial output differs:\n  expected {wanted!r}\n  actual   {excerpt}"
        case "serial_contains" if not any(text in serial for text in alternatives(wanted)):
            near = nearest_line(alternatives(wanted), serial)
            return f"The serial output lacks {spelt(wanted, repr)}; it is {excerpt}{near}"
        case "serial_matches" if not re.search(wanted, serial):
            return f"The serial output does not match /{wanted}/; it is {excerpt}"
    return ""


def controls(machine: Machine) -> dict[str, bool]:
    """Whether each LED and switch is on, by upper-case name."""
    states: dict[str, bool] = {}
    for part in machine.parts:
        if isinstance(part, Leds | Switches):
            each = part.lit() if isinstance(part, Leds) else part.closed.values()
            states.update(zip(map(str.upper, part.labels().values()), each, strict=True))
    return states


def _pin_named(machine: Machine, name: str, wanted: object) -> int | None:
    """The one pin that an expectation is about, if it is."""
    if wanted in ("on", "off"):
        return machine.pins_by_label().get(name.upper())
    with suppress(BadValue):
        space, address, bit, _, bits = machine.locate(name)
        if space == "sfr" and bit is not None and bits == 1:
            return pin_of_bit(address + bit) if address in PORTS else None
    return None


def _control(machine: Machine, name: str, wanted: str) -> str:
    actual = "on" if controls(machine)[name.upper()] else "off"
    return f"{name}: expected {wanted}, actual {actual}" * (actual != wanted)


def _story(machine: Machine, history: PinHistory | None) -> str:
    if history is None:
        return ""
    if history.has_given_up or not history.count:
        return (
            "\n  The pin has changed hundreds of times" if history.count else "\n  The pin has never changed"
        )
    return "".join(
        f"\n  It went to {level} at {format_seconds(seconds)}, after {where(machine.program, address)}"
        for seconds, level, address in history.changes
    )


def _parts(reports: Mapping[str, Any], wanted: Mapping[str, Any]) -> Iterator[str]:
    as_in_json = json.loads(json.dumps(reports, default=str))  # where tuples are lists, and keys text
    by_upper = {name.upper(): report for name, report in as_in_json.items()}
    for name, expected in wanted.items():
        for key, value in expected.items():
            actual = by_upper.get(name.upper(), {}).get(key)
            if not _holds(value, actual):
                text = spelt(value) if _is_range(value) else json.dumps(value, default=str)
                yield f"{name} {key}: expected {text}, actual {json.dumps(actual)}"


def _is_range(wanted: Any) -> bool:
    return isinstance(wanted, dict) and bool(wanted) and wanted.keys() <= {"min", "max"}


def _holds(wanted: Any, actual: Any) -> bool:
    if isinstance(wanted, dict) and wanted.keys() == {"any"} and isinstance(wanted["any"], list):
        return any(_holds(each, actual) for each in wanted["any"])
    if _is_range(wanted) and all(isinstance(each, int | float) for each in (actual, *wanted.values())):
        return bool(wanted.get("min", actual) <= actual <= wanted.get("max", actual))
    with suppress(BadValue):
        if isinstance(wanted, str) and type(actual) is int:
            return parse_number(wanted) == actual
    return bool(actual == wanted)


def _memory(machine: Machine, name: str, wanted: Any) -> str:
    location, options = machine.locate(name), alternatives(wanted)
    actual, limit = machine.read_many(location, max(map(len, options))), location.limit
    if any(
        all(allows(want, got, limit) for want, got in zip(each, actual, strict=False)) for each in options
    ):
        return ""

    def spell(value: int) -> str:
        return str(value & limit) if limit == 1 or location.width > 1 else f"{value & limit:02X}h"

    if len(actual) == 1 or len(options) > 1:
        expected = " or ".join(" ".join(spelt(want, spell) for want in each) for each in options)
        return f"{name}: expected {expected}, actual {' '.join(map(spell, actual))}"
    columns = [
        (
            spelt(want, spell).replace(" to ", "-").replace(" or ", "/"),
            spell(got),
            not allows(want, got, limit),
        )
        for want, got in zip(options[0], actual, strict=True)
    ]
    cells = [
        (want.rjust(len(got)), got.rjust(len(want)), ("^" * is_off * 2).ljust(max(len(want), len(got))))
        for want, got, is_off in columns
    ]
    wants, gots, marks = (" ".join(row) for row in zip(*cells, strict=True))
    return f"From {name}:\n  expected {wants}\n  actual   {gots}\n           {marks.rstrip()}"


def _glyph(machine: Machine, number: int, expected: list[int]) -> str:
    cgram = machine.display.lcd.controller.cgram if machine.display else bytes(64)
    actual = [row & 0x1F for row in cgram[8 * number :][: len(expected)]]
    pairs = zip_longest(expected, actual, fillvalue=0)
    picture = "\n".join(
        f"  {want:05b}     {got:05b}".replace("0", ".").replace("1", "#") for want, got in pairs
    )
    return f"Custom character {number} differs:\n  expected  actual\n{picture}" * (actual != expected)
