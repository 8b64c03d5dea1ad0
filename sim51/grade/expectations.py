"""Compares a machine with what a test expects, and shows each difference."""

from __future__ import annotations

import json
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import zip_longest
from typing import Any

from sim51.board.instruments import PinHistory
from sim51.board.parts.contacts import Switches
from sim51.board.parts.indicators import Leds
from sim51.checks.findings import where
from sim51.cpu.cells import PORTS
from sim51.locations import locate
from sim51.machine import Machine
from sim51.notation import BadValue, format_seconds, pin_of_bit

_SERIAL_SHOWN = 300
_SCREENS_SHOWN = 3


def differences(
    machine: Machine,
    expect: Mapping[str, Any],
    ever_shown: Collection[str],
    histories: Mapping[str, PinHistory],
) -> Iterator[str]:
    rows, serial = machine.rows, machine.serial
    screen = "\n".join(row.rstrip() for row in rows)
    for key, wanted in expect.items():
        match key:
            case "lcd":
                if any(
                    want.rstrip() != got.rstrip() for want, got in zip_longest(wanted, rows, fillvalue="")
                ):
                    yield "The LCD is not as expected:\n" + two_panels(wanted, rows)
            case "lcd_contains":
                for text in (text for text in wanted if text not in "\n".join(rows)):
                    yield f"The LCD does not show {text!r}. It shows:\n{_panel(rows)}"
            case "lcd_shows":
                for text in (text for text in wanted if text not in ever_shown):
                    yield f"The LCD never showed {text!r}. {_screens(machine)}"
            case "lcd_matches":
                if not re.search(wanted, screen, re.M):
                    yield f"The LCD does not match /{wanted}/:\n{_panel(rows)}"
            case "glyphs":
                yield from _glyphs(machine, wanted)
            case "parts":
                yield from _parts(machine.part_reports, wanted)
            case "serial":
                if serial != wanted:
                    yield f"The serial output differs:\n  expected {wanted!r}\n  actual   {_excerpt(serial)}"
            case "serial_contains":
                yield from (
                    f"The serial output lacks {text!r}; it is {_excerpt(serial)}"
                    for text in wanted
                    if text not in serial
                )
            case "serial_matches":
                if not re.search(wanted, serial):
                    yield f"The serial output does not match /{wanted}/; it is {_excerpt(serial)}"
            case _:
                found = (
                    _control(machine, key, wanted)
                    if isinstance(wanted, str)
                    else _memory(machine, key, wanted)
                )
                yield from (text + _story(machine, histories.get(key)) for text in found)


def controls(machine: Machine) -> dict[str, bool]:
    """Whether each LED and switch is on, by upper-case name."""
    states: dict[str, bool] = {}
    for part in machine.parts:
        if isinstance(part, Leds | Switches):
            each = part.lit() if isinstance(part, Leds) else part.closed.values()
            states.update(zip(map(str.upper, part.labels().values()), each, strict=True))
    return states


def pin_named(machine: Machine, name: str, wanted: object) -> int | None:
    """The one pin that an expectation is about, if it is."""
    if wanted in ("on", "off"):
        labels = (each for part in machine.parts for each in part.labels().items())
        return next((pin for pin, label in labels if label.upper() == name.upper()), None)
    with suppress(BadValue):
        space, address, bit, _, bits = locate(name, machine.program)
        if space == "sfr" and bit is not None and bits == 1:
            return pin_of_bit(address + bit) if address in PORTS else None
    return None


def _control(machine: Machine, name: str, wanted: str) -> Iterator[str]:
    if (actual := "on" if controls(machine)[name.upper()] else "off") != wanted:
        yield f"{name}: expected {wanted}, actual {actual}"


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
    for name, expected in wanted.items():
        for key, value in expected.items():
            if (actual := reports.get(name, {}).get(key)) != value:
                yield f"{name} {key}: expected {json.dumps(value, default=str)}, actual {json.dumps(actual)}"


def _excerpt(text: str) -> str:
    return repr(text[:_SERIAL_SHOWN]) + "..." * (len(text) > _SERIAL_SHOWN)


def _memory(machine: Machine, name: str, wanted: list[int]) -> Iterator[str]:
    location = locate(name, machine.program)
    expected, actual = [each & location.limit for each in wanted], machine.read_many(location, len(wanted))
    spell = str if location.limit == 1 or location.width > 1 else "{:02X}h".format
    if expected != actual and len(expected) == 1:
        yield f"{name}: expected {spell(expected[0])}, actual {spell(actual[0])}"
    elif expected != actual:
        columns = [(spell(want), spell(got), want != got) for want, got in zip(expected, actual, strict=True)]
        cells = [
            (want.rjust(len(got)), got.rjust(len(want)), ("^" * is_off * 2).ljust(max(len(want), len(got))))
            for want, got, is_off in columns
        ]
        wants, gots, marks = (" ".join(row) for row in zip(*cells, strict=True))
        yield f"From {name}:\n  expected {wants}\n  actual   {gots}\n           {marks.rstrip()}"


def _panel(rows: Sequence[str]) -> str:
    rule = f"+{'-' * len(rows[0])}+"
    return "\n".join([rule, *(f"|{row}|" for row in rows), rule])


def _screens(machine: Machine) -> str:
    """The last few that had text, since the present one may have been cleared."""
    shown = machine.screens[-_SCREENS_SHOWN:]
    panels = (f"From {format_seconds(each.seconds)} it showed:\n{_panel(each.rows)}" for each in shown)
    return "\n".join(panels) or f"It shows:\n{_panel(machine.rows)}"


def two_panels(wanted: Sequence[str], rows: Sequence[str]) -> str:
    """Side by side, with ^ under each cell that differs."""
    width = max(map(len, (*wanted, *rows)))
    pairs = [(want.ljust(width), got.ljust(width)) for want, got in zip_longest(wanted, rows, fillvalue="")]
    rule = f"+{'-' * width}+"
    lines = [f" {'expected':<{width + 3}} actual", f"{rule}  {rule}"]
    for want, got in pairs:
        lines.append(f"|{want}|  |{got}|")
        marks = "".join(" " if one == other else "^" for one, other in zip(want, got, strict=True))
        lines += [f"|{marks}|  |{marks}|"] if marks.strip() else []
    return "\n".join([*lines, f"{rule}  {rule}"])


def _glyphs(machine: Machine, wanted: Mapping[str, list[int]]) -> Iterator[str]:
    cgram = machine.display.lcd.controller.cgram if machine.display else bytes(64)
    for number, expected in wanted.items():
        actual = [row & 0x1F for row in cgram[8 * int(number) :][: len(expected)]]
        if actual != expected:
            pairs = zip_longest(expected, actual, fillvalue=0)
            picture = "\n".join(
                f"  {want:05b}     {got:05b}".replace("0", ".").replace("1", "#") for want, got in pairs
            )
            yield f"Custom character {number} differs:\n  expected  actual\n{picture}"
