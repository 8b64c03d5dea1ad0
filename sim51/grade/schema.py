"""What a lab file may hold. Each converter checks a value and returns it as plain data."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from typing import Any

import voluptuous
from intelhex import IntelHex

from asm import Program, isa
from asm.diagnostics import nearest
from lcd_periph import TIMINGS
from sim51.checks.explanations import known_code
from sim51.locations import UnknownName, locate
from sim51.notation import BadValue, parse_choice, parse_hertz, parse_number, parse_pin, parse_seconds
from sim51.tomlfile import Converter, checked, flag, format_version, list_of, table, text

FORMAT = 1
_NO_PROGRAM = Program("", IntelHex())
_NUMBER = r"\s*(-?\d+|(\d[\da-f]*|[a-f][\da-f])h|0x[\da-f]+|[01]+b)\s*"
_NUMBERS = re.compile(f"{_NUMBER}(,{_NUMBER})*", re.I)
_LEVELS = {"low": 0, "high": 1}
_LARGEST = 0xFFFFFFFF


def _as_written(parse: Callable[[Any], object]) -> Converter:
    def convert(value: Any) -> str:
        parse(value)
        return str(value)

    return convert


def _whole(least: int, most: int) -> Converter:
    def convert(value: Any) -> int:
        if type(value) is not int or not least <= value <= most:
            raise BadValue(f"expected a whole number from {least} to {most}, not {value!r}")
        return value

    return convert


def _points(value: Any) -> float:
    if type(value) not in (int, float) or not math.isfinite(value) or value < 0:
        raise BadValue(f"expected a number of points, 0 or more, not {value!r}")
    points: float = value
    return points


def parse_share(value: Any) -> Fraction:
    """`25%` or 0.25."""
    match = re.fullmatch(r"(\d{1,3}(?:\.\d{1,9})?)\s*(%?)", str(value))
    if match is None or (share := Fraction(match[1]) / (100 if match[2] else 1)) > 1:
        raise BadValue(f'expected a percentage such as "2%", not {value!r}')
    return share


def _tolerance(value: Any) -> object:
    return parse_seconds(value) if str(value).endswith("s") else parse_share(value)


def _pattern(value: Any) -> str:
    try:
        return re.compile(text(value)).pattern
    except re.error as error:
        raise BadValue(f"this is not a regular expression: {error}") from None


def _limit_of(name: str) -> int:
    """Names that are the program's own can be checked only against a program."""
    with suppress(UnknownName):
        return locate(name, _NO_PROGRAM).limit
    return _LARGEST


def _place(value: Any) -> str:
    _limit_of(str(value))
    return str(value)


def _values(name: str) -> Converter:
    """A number, a list of them, or text, which stands for its characters."""

    def convert(value: Any) -> list[int]:
        limit = _limit_of(name)
        if isinstance(value, str) and limit == 1:
            value = _LEVELS.get(value.lower(), value)
        elif isinstance(value, str) and _NUMBERS.fullmatch(value):
            value = value.split(",")
        elif isinstance(value, str):
            value = [ord(character) for character in re.sub(r"\A'(.+)'\Z", r"\1", value)]
        items = [
            int(each) if isinstance(each, bool) else each
            for each in (value if isinstance(value, list) else [value])
        ]
        if not items:
            raise BadValue("expected at least one value")
        numbers = [parse_number(item, limit) for item in items]
        return [
            item if isinstance(item, int) else number for item, number in zip(items, numbers, strict=True)
        ]

    return convert


def _expected(name: str) -> Converter:
    """As `_values`, or for one of the board's LEDs and switches, on or off."""
    is_control = re.fullmatch(r"[A-Za-z]+\d+", name) and _limit_of(name) == _LARGEST
    return lambda value: (
        value.lower() if is_control and str(value).lower() in ("on", "off") else _values(name)(value)
    )


def _open_table(fields: dict[str, Converter], other: Callable[[str], Converter]) -> Converter:
    """A table whose other keys are places in the machine, or inputs."""

    def for_key(key: str) -> Converter:
        close = nearest(key, fields) if key.lower().startswith(("lcd_", "serial_", "glyph", "expe")) else None

        def misspelt(value: Any) -> None:
            raise BadValue(f"there is no such key. Did you mean {close}?")

        return fields.get(key) or (misspelt if close else other(key))

    def convert(value: Any) -> Any:
        if not isinstance(value, dict):
            raise BadValue('expected a table, such as { "60h" = 5 }')
        flat = dict(_flattened(value, fields))
        return voluptuous.Schema({key: checked(for_key(key)) for key in flat})(flat)

    return convert


def _flattened(value: dict[str, Any], fields: dict[str, Converter]) -> list[tuple[str, Any]]:
    """TOML reads an unquoted P1.0 as a table P1 with the key 0."""
    pairs = []
    for key, inner in value.items():
        is_dotted = (
            key not in fields and isinstance(inner, dict) and not inner.keys() <= {"count", "min", "max"}
        )
        pairs += [(f"{key}.{part}", each) for part, each in inner.items()] if is_dotted else [(key, inner)]
    return pairs


def _random_input(name: str) -> Converter:
    def convert(value: Any) -> dict[str, int]:
        limit = _limit_of(name)
        number = lambda each: parse_number(each, limit)  # noqa: E731
        given = table({"count": _whole(1, 256), "min": number, "max": number})(
            value if isinstance(value, dict) else {"count": value}
        )
        draw: dict[str, int] = {"count": 1, "min": 0, "max": 0xFF if limit == _LARGEST else limit, **given}
        if draw["min"] > draw["max"]:
            raise BadValue("min is above max")
        return draw

    return convert


def _part_reports(value: Any) -> Any:
    if not isinstance(value, dict) or not all(isinstance(each, dict) and each for each in value.values()):
        raise BadValue(
            "expected what `sim51 run --json` shows, such as { LED = { lit = [true, false, false, false] } }"
        )
    return value


def _compared(name: str) -> Converter:
    return lambda value: _limit_of(name) and _whole(1, 256)(value)


def _instruction(value: Any) -> str:
    wanted = re.sub(r"\s*,\s*", ",", " ".join(text(value).split()))
    choices = [*isa.BY_MNEMONIC, *map(str, isa.FORMS)]
    if wanted.lower() not in map(str.lower, choices):
        raise BadValue(f"expected an instruction such as MUL or MOV A,@Ri, not {value!r}")
    return parse_choice(wanted, choices)


def _count(value: Any) -> Any:
    """A number, or a table of its `min` and `max`."""
    number = _whole(0, 10**9)
    if not isinstance(value, dict):
        return number(value)
    limits = table({"min": number, "max": number})(value)
    if not limits or limits.get("min", 0) > limits.get("max", math.inf):
        raise BadValue("expected a min, a max, or a min that is not above its max")
    return limits


_TIME = _as_written(parse_seconds)
_SET = _open_table({}, _values)
_EXPECT = _open_table(
    {
        "lcd": list_of(text),
        "lcd_contains": list_of(text),
        "lcd_matches": _pattern,
        "lcd_shows": list_of(text),
        "glyphs": table({str(number): list_of(lambda row: parse_number(row, 0x1F)) for number in range(8)}),
        "parts": _part_reports,
        "serial": text,
        "serial_contains": list_of(text),
        "serial_matches": _pattern,
    },
    _expected,
)
_MEASURES = {
    **dict.fromkeys(("period", "high", "low", "delay"), _TIME),
    "frequency": _as_written(parse_hertz),
    "duty": _as_written(parse_share),
    "edges": _count,
}


def _measure(value: Any) -> Any:
    where_and_when = {"pin": _as_written(parse_pin), "from": _TIME, "to": _TIME}
    measure = table({**where_and_when, **_MEASURES, "tolerance": _as_written(_tolerance)})(value)
    if "to" in measure and parse_seconds(measure["to"]) <= parse_seconds(measure.get("from", 0)):
        raise BadValue("`to` must come after `from`")
    wanted = measure.keys() & _MEASURES.keys()
    if not wanted or ("pin" not in measure and wanted != {"delay"}):
        raise BadValue(f"expected a pin, and one or more of {', '.join(_MEASURES)}")
    if "tolerance" in measure and wanted == {"edges"}:
        raise BadValue("edges take no tolerance; give a range, such as edges = { min = 18, max = 22 }")
    if measure.get("tolerance", "").endswith("s") and wanted & {"frequency", "duty"}:
        raise BadValue("for a frequency or a duty, the tolerance is a percentage")
    return measure


def _moment(value: Any) -> Any:
    if isinstance(value, dict) and "measure" in value:
        raise BadValue("measure goes in the test itself, with `from` and `to` for its times")
    moment = _open_table({"time": _TIME, "expect": _EXPECT}, lambda key: lambda each: each)(value)
    if "time" not in moment:
        raise BadValue('expected a time, such as time = "500ms"')
    return moment


_TEST = {
    "name": text,
    "points": _points,
    "hidden": flag,
    "hint": text,
    "needs": list_of(text),
    "call": _place,
    "until": _place,
    "for": _TIME,
    "set": _SET,
    "at": list_of(_moment),
    "serial_in": text,
    "expect": _EXPECT,
    "cases": list_of(table({"set": _SET, "at": list_of(_moment), "expect": _EXPECT})),
    "any_case": flag,
    "random": _open_table({}, _random_input),
    "trials": _whole(1, 1000),
    "compare": _open_table({"lcd": flag, "serial": flag}, _compared),
    "measure": list_of(_measure),
    "max_cycles": _whole(1, 10**12),
    "max_code": _whole(1, 0x10000),
    "max_stack": _whole(0, 0x100),
    "preserve": list_of(_place),
    "require": list_of(_instruction),
    "ban": list_of(_instruction),
    "forbid": list_of(known_code),
}
CHECKING_KEYS = frozenset(_TEST) - {
    "name",
    "points",
    "hidden",
    "hint",
    "needs",
    "for",
    "set",
    "serial_in",
    "random",
    "trials",
    "any_case",
}

LAB = table(
    {
        "format": format_version(FORMAT),
        "title": text,
        "board": text,
        "chip": str,
        "clock": str,
        "lcd": text,
        "parts": list_of(text),
        "baud": str,
        "timing": lambda value: parse_choice(value, TIMINGS),
        "solution": text,
        "template": text,
        "source": list_of(text),
        "include": list_of(text),
        "seed": _whole(0, 10**9),
        "for": _TIME,
        "test": list_of(table(_TEST, required=["name"])),
    },
    required=["test"],
)
