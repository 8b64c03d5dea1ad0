"""How numbers, durations, frequencies, voltages and pins are written, in every command and file alike."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from fractions import Fraction
from typing import TypeVar, cast

from asm.diagnostics import Diagnostic, did_you_mean, with_hint
from asm.names import BITS, SFRS, byte_of_bit

_SECONDS = {
    "ns": "1e-9",
    "us": "1e-6",
    "µs": "1e-6",
    "μs": "1e-6",
    "ms": "1e-3",
    "s": "1",
    "sec": "1",
    "min": "60",
}
_HERTZ = {"hz": "1", "khz": "1e3", "mhz": "1e6"}
_VOLTS = {"": "1", "v": "1", "mv": "1e-3", "c": "0.01", "°c": "0.01"}  # an LM35 gives 10 mV for each degree
_QUANTITY = re.compile(r"(\d{1,12}(?:\.\d{0,12})?|\.\d{1,12})\s*(\S*)")
_PINS = re.compile(r"P([0-4])(?:[._^]([0-7])(?:(?:-|\.\.)(?:P\1[._^])?([0-7]))?)?")
_ESCAPE = re.compile(r"\\(x[0-9A-Fa-f]{2}|[rnt0\\])")
_ESCAPES = {"r": "\r", "n": "\n", "t": "\t", "0": "\0", "\\": "\\"}
_PORT_OF = {SFRS[f"P{port}"]: port for port in range(5)}
_NAMES_SHOWN = 8
PIN_COUNT = 34

Item = TypeVar("Item")
Choice = TypeVar("Choice", bound=str)


class BadValue(ValueError):
    """A setting that cannot be understood. The message says what was expected."""

    def __init__(self, reason: str, setting: str = "") -> None:
        super().__init__(reason, setting)
        self.reason, self.setting = reason, setting  # the latter as its option is spelt, without the dashes

    @property
    def diagnostics(self) -> list[Diagnostic]:
        return [Diagnostic("usage", "error", str(self))]

    def __str__(self) -> str:
        return f"--{self.setting}: {self.reason}" if self.setting else self.reason


def _expected(what: str, value: object) -> BadValue:
    return BadValue(f"expected {what}, not {str(value)[:80]!r}")


def parse_number(value: object, limit: int = 0xFFFF) -> int:
    """96, 60h, 0x60, 1100000b, 0b1100000 or 'A'. A negative number is taken as two's complement."""
    text = str(value).strip().removeprefix("#")
    for pattern, base in (
        (r"0x([\da-f]+)", 16),
        (r"([\da-f]+)h", 16),
        ("0b([01]+)", 2),
        ("([01]+)b", 2),
        (r"(-?\d+)d?", 10),
    ):
        if match := re.fullmatch(pattern, text[:40], re.I | re.A):
            number = int(match[1], base)
            break
    else:
        if not re.fullmatch("'[ -~]'", text):
            raise _expected("a number such as 96, 60h or 0x60", value)
        number = ord(text[1])
    if not -(limit + 1) // 2 * (limit >= 0xFF) <= number <= limit:
        raise _expected(f"a number from 0 to {limit}", value)
    return number % (limit + 1)


def parse_count(value: object, limit: int = 0xFFFF) -> int:
    """For a number of things, which is never negative."""
    if str(value).strip().lstrip("#").startswith("-"):
        raise _expected(f"a number from 0 to {limit}", value)
    return parse_number(value, limit)


def _quantity(value: object, units: dict[str, str], example: str) -> Fraction:
    match = _QUANTITY.fullmatch(str(value).strip().lower())
    if match is None or match[2] not in units:
        raise _expected(example, value)
    return Fraction(match[1]) * Fraction(units[match[2]])


def parse_seconds(value: object) -> Fraction:
    if str(value).strip() == "0":
        return Fraction(0)
    return _quantity(value, _SECONDS, "a time with its unit, such as 2s, 5ms or 500us")


def parse_hertz(value: object) -> Fraction:
    return _quantity(value, _HERTZ, "a frequency with its unit, such as 11.0592MHz or 50Hz")


def parse_crystal(value: object) -> int:
    """A plain number is hertz or megahertz, whichever a crystal can be."""
    hertz = _quantity(value, _HERTZ | {"": "1", "m": "1e6"}, "a crystal such as 11.0592MHz")
    if str(value).strip()[-1].isdigit() and hertz < 10**6:
        hertz *= 10**6
    if not 1_000 <= hertz <= 100_000_000:
        raise _expected("a crystal from 1kHz to 100MHz, such as 11.0592MHz", value)
    return round(hertz)


def parse_volts(value: object) -> float:
    return float(_quantity(value, _VOLTS, "a voltage such as 1.2V or 250mV, or an LM35's 25C"))


def parse_share(value: object) -> Fraction:
    """`25%` or 0.25."""
    match = re.fullmatch(r"(\d{1,3}(?:\.\d{1,9})?)\s*(%?)", str(value))
    if match is None or (share := Fraction(match[1]) / (100 if match[2] else 1)) > 1:
        raise BadValue(f'expected a percentage such as "2%", not {value!r}')
    return share


def parse_choice(value: object, choices: Iterable[Choice]) -> Choice:
    by_lower = {choice.lower(): choice for choice in choices}
    if str(value).strip().lower() not in by_lower:
        error = _expected(f"one of {', '.join(by_lower.values())}", value)
        raise BadValue(with_hint(error, did_you_mean(str(value), by_lower.values())))
    return by_lower[str(value).strip().lower()]


def several(items: Iterable[Item]) -> list[Item]:
    """One name stands for a list of one, and is not taken letter by letter."""
    return [cast(Item, items)] if isinstance(items, str) else list(items)


def split_items(value: object) -> list[object]:
    """A TOML list as it is, or the words of a text with commas or spaces between them."""
    return value if isinstance(value, list) else [*str(value).replace(",", " ").split()]


def parse_pins(value: object) -> tuple[int, ...]:
    """P2, P1.4, P1.4-7, P3.3-0, TXD, or a list of those. A pin is 8 * port + bit."""
    pins: list[int] = []
    for item in (str(each).upper() for each in split_items(value)):
        if match := _PINS.fullmatch(item):
            port = int(match[1])
            first = int(match[2] or 0)
            last = int(match[3] or match[2] or (1 if port == 4 else 7))
            step = 1 if last >= first else -1
            pins += [8 * port + bit for bit in range(first, last + step, step)]
        elif item in BITS and byte_of_bit(BITS[item]) in _PORT_OF:
            pins.append(pin_of_bit(BITS[item]) or 0)
        else:
            raise _expected("pins such as P1.4, P1.4-7 or P2", value)
    if not pins or max(pins) >= PIN_COUNT or len(set(pins)) < len(pins):
        raise _expected("different pins from P0.0 to P4.1", value)
    return tuple(pins)


def parse_pin(value: object) -> int:
    pins = parse_pins(value)
    if len(pins) != 1:
        raise _expected("one pin, such as P1.4", value)
    return pins[0]


def parse_pin_or_ground(value: object) -> int | None:
    return None if str(value).lower() in ("gnd", "ground", "0", "none") else parse_pin(value)


def pin_of_bit(bit_address: int) -> int | None:
    port = _PORT_OF.get(byte_of_bit(bit_address))
    return None if port is None else 8 * port + bit_address % 8


def parse_text(value: object) -> bytes:
    r"""Serial text, one byte for each character. \r, \n, \t, \0, \\ and \x41 are understood."""
    return bytes_of(
        _ESCAPE.sub(lambda match: _ESCAPES.get(match[1]) or chr(int(match[1][1:], 16)), str(value))
    )


def bytes_of(text: str) -> bytes:
    try:
        return text.encode("latin-1")
    except UnicodeEncodeError as error:
        raise BadValue(f"{text[error.start]!r} does not fit in a byte; write its code as \\xNN") from None


def parse_settings(text: str) -> dict[str, str]:
    """`key=value key=value`, as --lcd and --part take."""
    pieces = re.split(r"(?:^|[\s,;]+)([A-Za-z]\w*)\s*=\s*", text.strip())
    if pieces[0]:
        raise _expected("settings such as size=20x4", pieces[0])
    return dict(zip(map(str.lower, pieces[1::2]), pieces[2::2], strict=True))


def mask_of(pins: Iterable[int]) -> int:
    return sum(1 << pin for pin in pins)


def value_on(pins: Iterable[int], levels: int) -> int:
    """The first pin is bit 0."""
    return sum((levels >> pin & 1) << place for place, pin in enumerate(pins))


def pins_for(pins: Iterable[int], value: int) -> int:
    return sum((value >> place & 1) << pin for place, pin in enumerate(pins))


def pins_in(mask: int) -> tuple[int, ...]:
    return tuple(pin for pin in range(PIN_COUNT) if mask >> pin & 1)


def format_pins(pins: Iterable[int]) -> str:
    groups: list[list[int]] = []
    for pin in pins:
        if groups and groups[-1][-1] == pin - 1 and pin % 8:
            groups[-1].append(pin)
        else:
            groups.append([pin])
    return ",".join(
        f"P{first // 8}" + ("" if len(rest) == 7 else f".{first % 8}" + (f"-{rest[-1] % 8}" if rest else ""))
        for first, *rest in groups
    )


def listed(names: Sequence[str]) -> str:
    more = len(names) - _NAMES_SHOWN
    return ", ".join(names[:_NAMES_SHOWN]) + f" and {more} more" * (more > 0)


def format_seconds(seconds: float | Fraction, digits: int = 6) -> str:
    scale, unit = (1, "s") if seconds >= 1 or not seconds else (1e3, "ms") if seconds >= 1e-3 else (1e6, "µs")
    return f"{float(seconds) * scale:.{digits}g} {unit}"


def format_hertz(hertz: float, digits: int = 6) -> str:
    scale, unit = (1e6, "MHz") if hertz >= 1e6 else (1e3, "kHz") if hertz >= 1e3 else (1, "Hz")
    return f"{hertz / scale:.{digits}g} {unit}"


@contextmanager
def option(name: str) -> Iterator[None]:
    """Names the option in any complaint about its value."""
    try:
        yield
    except BadValue as error:
        raise type(error)(error.reason, name) from None


def parse_assignment(text: str) -> tuple[str, list[str | int]]:
    """`60h=12h,34h`, or `60h="text"`."""
    name, equals, value = text.partition("=")
    if not equals or not value.strip():
        raise BadValue(f"expected NAME=VALUE, such as 60h=12h,34h or R0=5, not {text!r}")
    values: list[str | int] = []
    for quoted, word in re.findall(r"""["'](.+?)["'](?=\s*,|\s*$)|([^,\s]+)""", value):
        values += list(parse_text(quoted)) if quoted else [word]
    return name.strip(), values
