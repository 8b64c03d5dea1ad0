"""Compares a machine with what a test expects, and shows each difference."""

from __future__ import annotations

import json
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import zip_longest
from typing import Any

from sim51.grade.schema import parse_share
from sim51.locations import locate
from sim51.machine import Machine
from sim51.notation import format_hertz, format_seconds, parse_hertz, parse_seconds

DEFAULT_TOLERANCE = "2%"
_SERIAL_SHOWN = 300


def differences(machine: Machine, expect: Mapping[str, Any], ever_shown: Collection[str]) -> Iterator[str]:
    rows, serial = machine.rows, machine.serial
    screen = "\n".join(row.rstrip() for row in rows)
    for key, wanted in expect.items():
        match key:
            case "lcd":
                if any(
                    want.rstrip() != got.rstrip() for want, got in zip_longest(wanted, rows, fillvalue="")
                ):
                    yield "The LCD is not as expected:\n" + two_panels(wanted, rows)
            case "lcd_contains" | "lcd_shows":
                is_now = key == "lcd_contains"
                for text in wanted:
                    if not (text in "\n".join(rows) if is_now else text in ever_shown):
                        verb = "does not show" if is_now else "never showed"
                        yield f"The LCD {verb} {text!r}. It ends as:\n" + "\n".join(
                            _panel(rows, len(rows[0]))
                        )
            case "lcd_matches":
                if not re.search(wanted, screen, re.M):
                    yield f"The LCD does not match /{wanted}/:\n" + "\n".join(_panel(rows, len(rows[0])))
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
                yield from _memory(machine, key, wanted)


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


def _panel(rows: Sequence[str], width: int) -> list[str]:
    rule = f"+{'-' * width}+"
    return [rule, *(f"|{row.ljust(width)}|" for row in rows), rule]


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


def measurement_differences(measure: Mapping[str, str], found: Mapping[str, float | None]) -> Iterator[str]:
    tolerance = measure.get("tolerance", DEFAULT_TOLERANCE)
    for key in (key for key in measure if key not in ("pin", "tolerance")):
        parse = {"frequency": parse_hertz, "duty": parse_share}.get(key, parse_seconds)
        wanted, actual = float(parse(measure[key])), found[key]
        # A duty is a share already, so its tolerance is in points.
        margin = (
            parse_seconds(tolerance)
            if tolerance.endswith("s")
            else parse_share(tolerance) * (1 if key == "duty" else wanted)
        )
        subject = f"The {key}{' time' * (key in ('high', 'low'))}" + (
            f" on {measure['pin']}" if "pin" in measure else ""
        )
        if actual is None:
            yield f"{subject} cannot be measured, since the pin changes too seldom; expected {measure[key]}"
        elif abs(actual - wanted) > float(margin) + 1e-12:
            shown = (
                f"{actual:.1%}"
                if key == "duty"
                else format_hertz(actual)
                if key == "frequency"
                else format_seconds(actual)
            )
            yield f"{subject}: expected {measure[key]} within {tolerance}, actual {shown}"
