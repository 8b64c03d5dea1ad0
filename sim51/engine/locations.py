"""Names for places in the machine: 60h, R0, DPTR, P1.0, RESULT+1, xram:100h."""

from __future__ import annotations

import re
from pathlib import PureWindowsPath
from typing import NamedTuple

from asm import Program
from asm.diagnostics import did_you_mean, with_hint
from asm.names import BITS, SFRS, byte_of_bit, hex_literal
from asm.symbols import REGISTER_NAMES
from sim51.formats.notation import BadValue, parse_number

SPACE_BYTES = {"ram": 0x100, "sfr": 0x100, "xram": 0x10000, "code": 0x10000, "eeprom": 0x400, "register": 8}
_PREFIXES = {"d": "ram", "i": "ram", "x": "xram", "c": "code", **{space: space for space in SPACE_BYTES}}
_ALIASES = {"A": "ACC", "C": "CY"}
_PARTS = re.compile(r"(?:(\w+):)?\s*([\w?]+)\s*(?:([+-])\s*(\w+))?(?:\.([0-7])(?:-([0-7]))?)?")


class UnknownName(BadValue):
    """The program does not define this name."""


class Location(NamedTuple):
    space: str  # one of SPACE_BYTES, "dptr" or "pc"; or "value", whose address is what an expression came to
    address: int = 0
    bit: int | None = None
    width: int = 1  # bytes, low first
    bits: int = 1  # how many, from `bit` up

    @property
    def limit(self) -> int:
        """The largest value that it holds."""
        if self.bit is not None:
            return (1 << self.bits) - 1
        return 0xFFFF if self.space in ("dptr", "pc") else (1 << 8 * self.width) - 1


def is_c_expression(name: str | int) -> bool:
    """Whether it can only be C, such as marks[1], corner.x or sum / count."""
    match = _PARTS.fullmatch(str(name).strip())
    return (
        bool(re.search(r"[A-Za-z_]", str(name)))
        and (match is None or bool(re.match("[A-Za-z_]", match[4] or "")))
        and ":" not in str(name)
    )


def locate(name: str | int, program: Program, numbers_in: str = "ram") -> Location:
    """A bare number is an address in `numbers_in`. SFRs go by name, so 80h-FFh are upper RAM."""
    match = _PARTS.fullmatch(str(name).strip())
    if (
        not program.image  # a lab file is being read, with no program yet
        and match is None
        and re.search(r"[a-z_]\w*\s*([*/=<>[]|-[>\sa-z]|\.[a-z_])|\*\s*[a-z_]", str(name), re.I)
    ):
        raise UnknownName(f"{name} needs a C program")
    if match is None or (match[1] and match[1].lower() not in _PREFIXES):
        raise BadValue(
            f"expected a register, a label or an address such as 60h or xram:100h, not {str(name)!r}"
        )
    prefix, base, sign, offset, bit, last_bit = match.groups()
    location = _base(base, program, _PREFIXES[prefix.lower()] if prefix else numbers_in)
    if sign == "-" and base[0].isdigit():
        raise BadValue(f"for several bytes, give the first address, {base}, and a list of values")
    if offset:
        location = location._replace(
            address=location.address + parse_number(offset) * int(f"{sign}{location.width}")
        )
    if not 0 <= location.address < SPACE_BYTES.get(location.space, 1) or (
        offset and location.bit is not None
    ):
        hint = f" For external RAM, write xram:{base}." if location.space == "ram" else ""
        raise BadValue(f"{name} is outside {location.space.upper()}.{hint}".removesuffix("."))
    if location.space == "sfr" and location.address < 0x80:
        location = location._replace(space="ram")
    if last_bit and last_bit < bit:
        raise BadValue(f"write the lower bit first, as in {base}.{last_bit}-{bit}")
    return location._replace(bit=int(bit), bits=int(last_bit or bit) - int(bit) + 1) if bit else location


def code_address(name: str | int, program: Program) -> int:
    """A label, an address, or a source line as `file.asm:12` or `line 12`."""
    if line := re.fullmatch(r"(?:line\s*|(.*\.\w+)?:)(\d{1,9})", str(name).strip(), re.I):
        address = program.address_of_line(line[1], int(line[2]))
        if address is None:
            raise BadValue(f"there is no code at or after {name}")
        return address
    location = locate(name, program, "code")
    if location.space != "code":
        raise UnknownName(f"{name} is not a label in the program's code")
    return location.address


def _base(name: str, program: Program, numbers_in: str) -> Location:
    key = name.upper()
    symbol = program.symbols.get(key)
    if symbol and symbol.kind == "register":
        key, symbol = REGISTER_NAMES[symbol.value], None
    key = _ALIASES.get(key, key)
    is_built_in = key in SFRS or key in BITS or key in REGISTER_NAMES
    if symbol and symbol.value in (SFRS.get(key), BITS.get(key)) and symbol.kind == "number":
        symbol = None  # the program's own EQU for something that the chip has
    if symbol and not (symbol.kind == "code" and is_built_in and numbers_in != "code"):
        if symbol.kind == "bit":
            return bit_location(symbol.value)
        spaces = {"number": numbers_in, "data": "sfr", "idata": "ram", "xdata": "xram", "code": "code"}
        return Location(spaces[symbol.kind], symbol.value, width=symbol.width)
    if key in ("DPTR", "PC"):
        return Location(key.lower())
    if key in REGISTER_NAMES[:8]:
        return Location("register", int(key[1]))
    if is_built_in and key != "AB":
        return Location("sfr", SFRS[key]) if key in SFRS else bit_location(BITS[key])
    if re.fullmatch(r"\d.*|[0-9A-F]+H", key):
        return Location(numbers_in, parse_number(name))
    known = [symbol.name for symbol in program.symbols.values()] + (
        [] if numbers_in == "code" else [*SFRS, *BITS]
    )
    raise UnknownName(with_hint(f"the program has no label or variable {name}", did_you_mean(name, known)))


def bit_location(bit_address: int) -> Location:
    byte = byte_of_bit(bit_address)
    return Location("ram" if byte < 0x80 else "sfr", byte, bit_address % 8)


def where(program: Program, address: int, beside: int | None = None) -> str:
    """An address as people know it. The file is named unless it is the same as at `beside`."""
    place = program.place_of(address)
    if place is None:
        return f"address {hex_literal(address, 4)}"
    other = None if beside is None else program.place_of(beside)
    is_same_file = place.file == (other.file if other else program.name)
    return f"line {place.line}" + ("" if is_same_file else f" of {PureWindowsPath(place.file).name}")


def has_place(program: Program, address: int) -> bool:
    """False for C's start-up code and library, which a student has never seen."""
    return not program.items or address in program.lines
