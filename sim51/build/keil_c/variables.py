"""The variables and types of a C program, from SDCC's debug records. Source: SDCC's "CDB File Format"."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from asm import Program, Symbol
from asm.diagnostics import did_you_mean

_RECORD = r"\(\{(\d+)\}([^:]*):([SU])\),([A-Z]),(\d),(-?\d+)"
_SYMBOL = re.compile(rf"^S:((G|Fmodule\d+|Lmodule\d+\.(\w+))\$(\w+)\$[\d_]+\$\d+){_RECORD}", re.M)
_MEMBER = re.compile(rf"\(\{{(\d+)\}}S:S\$(\w+)\$[^(]*{_RECORD}")
_STRUCT = re.compile(r"^T:F\w+\$(\w+)\[(.*)\]$", re.M)
_ADDRESS = re.compile(r"^L:(X?[GFL][^:]*):([0-9A-F]+)$", re.M)
_BASES = {
    "SC": ("char", 1),
    "SI": ("int", 2),
    "SS": ("int", 2),
    "SL": ("long", 4),
    "SF": ("float", 4),
    "SV": ("void", 1),
    "SX": ("bit", 1),
}
_SPACES = {
    "C": "code",
    "D": "code",
    "E": "ram",
    "G": "ram",
    "F": "xram",
    "P": "xram",
    "H": "bit",
    "J": "bit",
    "I": "sfr",
    "B": "stack",
}
_KINDS = {"code": "code", "ram": "idata", "xram": "xdata", "bit": "bit"}
_POINTED_SPACES = {"DG": "", "DC": "code", "DX": "xram", "DD": "ram", "DI": "ram", "DP": "xram"}


class Type(NamedTuple):
    kind: str  # char, int, long, float, bit, void, struct, array, pointer or function
    size: int
    is_signed: bool = False
    item: Type | None = None  # of an array or a pointer
    tag: str = ""  # a struct's name, or the space that a pointer is held to
    bits: range | None = None  # of a bit field

    def __str__(self) -> str:
        if self.item and self.kind == "array":
            base, bracket, inner = str(self.item).partition("[")
            return f"{base}[{self.size // max(self.item.size, 1)}]{bracket}{inner}"
        if self.item:
            return f"{self.item} *"
        is_unsigned = self.kind in ("char", "int", "long") and not self.is_signed
        return "unsigned " * is_unsigned + self.kind + f" {self.tag}" * (self.tag[:2] not in ("", "__"))


class Variable(NamedTuple):
    name: str
    type: Type
    space: str  # ram, xram, code, sfr, bit or stack; empty if the compiler gave it no fixed place
    address: int
    function: str = ""  # empty for a global


@dataclass
class CProgram(Program):
    variables: list[Variable] = field(default_factory=list)
    structs: dict[str, dict[str, tuple[int, Type]]] = field(
        default_factory=dict
    )  # members, with their offsets
    functions: dict[str, range] = field(default_factory=dict)  # by their addresses
    library: dict[str, int] = field(default_factory=dict)  # the linker's names
    keeps_locals: bool = False
    local_names: dict[str, list[str]] = field(default_factory=dict)  # by function, with those that SDCC omits

    def is_header(self, address: int) -> bool:
        """Whether the code there takes a function's arguments in."""
        return bool(
            re.search(rf"\b{self.function_at(address)}\s*\(|^\s*\{{\s*$", self.lines[address].place.text)
        )

    def hint_for(self, name: str, variables: Iterable[str]) -> str:
        """For a name that is no variable."""
        if any(re.search(rf"#\s*define\s+{re.escape(name)}\b", text) for text in self.sources.values()):
            return "It is a #define, which is not kept, so write its value."
        return did_you_mean(name, variables)

    def function_at(self, address: int) -> str:
        return next((name for name, code in self.functions.items() if address in code), "")


def _type(chain: list[str], size: int, is_signed: bool, sizes: Mapping[str, int]) -> Type:
    first, *rest = chain
    if first.startswith("DA"):
        return Type(
            "array", size, item=_type(rest, size // max(int(first[2:].rstrip("d")), 1), is_signed, sizes)
        )
    if first == "DF":
        return Type("function", 0)
    if rest:
        return Type(
            "pointer",
            size or (3 if first == "DG" else 1 if first in ("DD", "DI", "DP") else 2),
            item=_type(rest, 0, is_signed, sizes),
            tag=_POINTED_SPACES.get(first, ""),
        )
    if first.startswith("ST"):
        return Type("struct", size or sizes.get(first[2:], 0), tag=first[2:])
    if first.startswith("SB"):
        start, count = map(int, first[2:].split("$")) if "$" in first else (0, 1)
        return Type("int", (start + count + 7) // 8, is_signed, bits=range(start, start + count))
    kind, own_size = _BASES.get(first, ("int", size))
    return Type(kind, size or own_size, is_signed)


def read_structs(cdb: str) -> dict[str, dict[str, tuple[int, Type]]]:
    members = {tag: _MEMBER.findall(text) for tag, text in _STRUCT.findall(cdb)}
    sizes = _sizes(cdb)
    return {
        tag: {
            name: (int(offset), _type(chain.split(","), int(size), sign == "S", sizes))
            for offset, name, size, chain, sign, *_ in each
        }
        for tag, each in members.items()
    }


def _sizes(cdb: str) -> dict[str, int]:
    ends = (
        (tag, (int(each[0]) + int(each[2]) for each in _MEMBER.findall(text)))
        for tag, text in _STRUCT.findall(cdb)
    )
    return {tag: max(each, default=0) for tag, each in ends}


def _addresses(cdb: str) -> dict[str, int]:
    return {key: int(address, 16) for key, address in _ADDRESS.findall(cdb)}


def _declared(cdb: str, labels: Mapping[str, int]) -> list[Variable]:
    """Functions and the compiler's own too. The .cdb has no address for a bit, but a listing labels it."""
    addresses, sizes = _addresses(cdb), _sizes(cdb)
    found: dict[str, Variable] = {}
    for key, _, function, name, size, chain, sign, letter, _, offset in _SYMBOL.findall(cdb):
        space = _SPACES.get(letter, "")
        address = (
            int(offset) if space == "stack" else addresses.get(key, None if function else labels.get(name))
        )
        kind = Type("bit", 1) if space == "bit" else _type(chain.split(","), int(size), sign == "S", sizes)
        if function or address is not None:
            found[key] = Variable(name, kind, space if address is not None else "", address or 0, function)
    return list(found.values())


def read_variables(cdb: str, labels: Mapping[str, int]) -> list[Variable]:
    return [
        each
        for each in _declared(cdb, labels)
        if each.type.kind != "function" and not each.name.startswith(("__", "sloc"))
    ]


def read_symbols(cdb: str, labels: Mapping[str, int]) -> dict[str, Symbol]:
    """The globals and functions, as an assembler would list them."""
    symbols: dict[str, Symbol] = {}
    for name, kind, space, address, function in _declared(cdb, labels):
        item = kind
        while item.kind == "array" and item.item:
            item = item.item
        if not function and space in _KINDS:
            width = 1 if item.kind in ("struct", "function") else item.size
            symbol = Symbol(name, address, _KINDS[space], None, kind.size, width, str(kind))
            symbols.setdefault(name.upper(), symbol)
    return symbols


def read_function_ends(cdb: str) -> list[int]:
    """Static functions of one name each have their own."""
    return [end + 1 for key, end in _addresses(cdb).items() if key[0] == "X"]


def read_functions(cdb: str) -> dict[str, range]:
    addresses = _addresses(cdb)
    return {
        key.split("$")[1]: range(addresses[key[1:]], end + 1)
        for key, end in addresses.items()
        if key[0] == "X" and key[1:] in addresses
    }
