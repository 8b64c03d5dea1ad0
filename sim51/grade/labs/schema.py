"""What a lab file may hold. Each converter checks a value and returns it as plain data."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from typing import Any

from asm import isa
from lcd_periph import TIMINGS
from sim51.board.parts.terminal import parse_baud
from sim51.checks.catalogue import known_code
from sim51.engine import DEVICE_NAMES
from sim51.formats.notation import (
    BadValue,
    format_pins,
    parse_choice,
    parse_hertz,
    parse_number,
    parse_pins,
    parse_seconds,
    parse_share,
)
from sim51.formats.tomlfile import Converter, flag, format_version, list_of, table, text
from sim51.grade.labs import places
from sim51.grade.labs.places import open_table, or_any, or_range, whole

FORMAT = 1


def _as_written(parse: Callable[[Any], object]) -> Converter:
    def convert(value: Any) -> str:
        parse(value)
        return str(value)

    return convert


def _points(value: Any) -> float:
    if isinstance(value, str) and re.fullmatch(r"\s*\d{1,9}(\.\d{1,9})?\s*", value):
        value = float(value)
    if type(value) not in (int, float) or not math.isfinite(value) or value < 0:
        raise BadValue(f"expected a number of points, 0 or more, not {value!r}")
    points: float = value
    return points


def _tolerance(value: Any) -> object:
    return parse_seconds(value) if str(value).endswith("s") else parse_share(value)


def _pattern(value: Any) -> str:
    try:
        return re.compile(text(value)).pattern
    except re.error as error:
        raise BadValue(f"this is not a regular expression: {error}") from None


def _part_reports(value: Any) -> Any:
    if not isinstance(value, dict) or not all(isinstance(each, dict) and each for each in value.values()):
        raise BadValue(
            "expected what `sim51 run --json` shows, such as { LED = { lit = [true, false, false, false] } }"
        )
    return value


def _instruction(value: Any) -> str:
    wanted = re.sub(r"\s*,\s*", ",", " ".join(text(value).split()))
    choices = [*isa.BY_MNEMONIC, *map(str, isa.FORMS)]
    if wanted.lower() not in map(str.lower, choices):
        advice = '. To ask for a device, write uses = ["timer0"]' * bool(
            re.search(r"(?i)\b(TR|ET|TM)", wanted)
        )
        raise BadValue(f"expected an instruction such as MUL or MOV A,@Ri, not {value!r}{advice}")
    return parse_choice(wanted, choices)


def _device(value: Any) -> str:
    return parse_choice(str(value).replace(" ", ""), DEVICE_NAMES)


def _pins(value: Any) -> str:
    """A label such as LED1 can be checked only against the board."""
    return value if _is_label(value) else _numbered_pins(value)


def _is_label(value: Any) -> bool:
    return isinstance(value, str) and value.isidentifier() and not re.fullmatch(r"(?i)P\d\w*", value)


def _numbered_pins(value: Any) -> str:
    pins = parse_pins(value)
    return value if isinstance(value, str) else format_pins(pins)


def _by_name(converter: Converter) -> Converter:
    return open_table({}, lambda key: converter)


def _file_for_each_question(value: Any) -> Any:
    return table(dict.fromkeys(value, text))(value) if isinstance(value, dict) else text(value)


def _question(value: Any) -> str:
    return str(value) if type(value) is int else text(value)


def _own_inputs(value: Any) -> str:
    return parse_choice(value, ("keep", "skip"))


_TIME = _as_written(parse_seconds)
_SET = open_table({}, places.values)
_TEXTS = list_of(or_any(text))
_EXPECT = open_table(
    {
        "lcd": list_of(text),
        "lcd_contains": _TEXTS,
        "lcd_matches": _pattern,
        "lcd_shows": _TEXTS,
        "lcd_ever_matches": list_of(_pattern),
        "glyphs": table({str(number): list_of(lambda row: parse_number(row, 0x1F)) for number in range(8)}),
        "parts": _part_reports,
        "serial": text,
        "serial_contains": _TEXTS,
        "serial_matches": _pattern,
    },
    places.expected,
)
_MEASURES = {
    **dict.fromkeys(("period", "high", "low", "delay"), or_range(_TIME, parse_seconds)),
    "frequency": or_range(_as_written(parse_hertz), parse_hertz),
    "duty": or_range(_as_written(parse_share), parse_share),
    "edges": or_range(whole(0, 10**9)),
    "baud": or_range(_as_written(parse_baud), parse_baud),
}


def _measure(value: Any) -> Any:
    where_and_when = {"pin": _pins, "from": _TIME, "to": _TIME}
    measure = table({**where_and_when, **_MEASURES, "tolerance": _as_written(_tolerance)})(value)
    if "to" in measure and parse_seconds(measure["to"]) <= parse_seconds(measure.get("from", 0)):
        raise BadValue("`to` must come after `from`")
    wanted = measure.keys() & _MEASURES.keys()
    if "baud" in wanted and measure.keys() - {"baud", "tolerance"}:
        raise BadValue("baud is a measure of its own, with no pin or times: { baud = 9600 }")
    if not wanted or ("pin" not in measure and wanted not in ({"delay"}, {"baud"})):
        raise BadValue(f"expected a pin, and one or more of {', '.join(_MEASURES)}")
    if "tolerance" in measure and wanted == {"edges"}:
        raise BadValue("edges take no tolerance; give a range, such as edges = { min = 18, max = 22 }")
    if "tolerance" in measure and all(key == "edges" or isinstance(measure[key], dict) for key in wanted):
        raise BadValue("a range takes no tolerance")
    if measure.get("tolerance", "").endswith("s") and wanted & {"frequency", "duty", "baud"}:
        raise BadValue("for a frequency, a duty or a baud rate, the tolerance is a percentage")
    return measure


def _sequence(value: Any) -> Any:
    fields = {
        "of": lambda name: "lcd" if str(name).lower() == "lcd" else _pins(name),
        "values": list_of(lambda each: each),
        "each": list_of(_TIME),
        "tolerance": _as_written(_tolerance),
    }
    of = table(fields, required=["of", "values"])(value)["of"]
    width = 1 if _is_label(of) else len(parse_pins(of))
    step = _pattern if of == "lcd" else places.wanted_number((1 << width) - 1)
    sequence = table(fields | {"values": list_of(step)})(value)
    if not sequence["values"]:
        raise BadValue("expected at least one value")
    if len(sequence.get("each", [0])) not in (1, len(sequence["values"])):
        raise BadValue("`each` is one time, or a list with a time for each value")
    if "tolerance" in sequence and "each" not in sequence:
        raise BadValue("a tolerance needs `each`, the time that each value lasts")
    if of == "lcd" and "each" in sequence and len(sequence["values"]) < 2:
        raise BadValue("a screen is timed until the next one, so `each` needs two values")
    return sequence


def _moment(value: Any) -> Any:
    if isinstance(value, dict) and "measure" in value:
        raise BadValue("measure goes in the test itself, with `from` and `to` for its times")
    moment = open_table({"time": _TIME, "expect": _EXPECT}, lambda key: lambda each: each)(value)
    if "time" not in moment:
        raise BadValue('expected a time, such as time = "500ms"')
    return moment


_CASE = {
    "set": _SET,
    "at": list_of(_moment),
    "serial_in": text,
    "expect": _EXPECT,
    "measure": list_of(_measure),
    "sequence": list_of(_sequence),
}
_CHECKS = {
    "until": places.place,
    "cases": list_of(table(_CASE)),
    "compare": open_table({"lcd": flag, "serial": flag}, places.compared),
    "max_cycles": whole(1, 10**12),
    "max_code": whole(1, 0x10000),
    "max_stack": whole(0, 0x100),
    "preserve": list_of(places.place),
    "require": list_of(_instruction),
    "ban": list_of(_instruction),
    "uses": list_of(_device),
    "forbid": list_of(known_code),
    "manual": flag,
}
_TEST = {
    "name": text,
    "question": _question,
    "points": _points,
    "partial": flag,
    "hidden": flag,
    "hint": text,
    "needs": list_of(text),
    "call": places.place,
    "for": _TIME,
    "own_inputs": _own_inputs,
    "budget": whole(1, 10**6),
    "any_case": flag,
    "random": open_table({}, places.random_input),
    "trials": whole(1, 1000),
    **_CASE,
    **_CHECKS,
}
CHECKING_KEYS = frozenset({*_CHECKS, "expect", "measure", "sequence"})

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
        "solution": _file_for_each_question,
        "template": _file_for_each_question,
        "source": list_of(text),
        "include": list_of(text),
        "seed": whole(0, 10**9),
        "for": _TIME,
        "own_inputs": _own_inputs,
        "ram": lambda value: parse_choice(value, ("noise", "zeros")),
        "scale": _by_name(_points),
        "test": list_of(table(_TEST, required=["name"])),
    },
    required=["test"],
)
