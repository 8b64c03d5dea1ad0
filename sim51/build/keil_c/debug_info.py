"""Reads lines and global variables from SDCC's debug output."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping
from itertools import pairwise

from intelhex import IntelHex

from asm import Place, Symbol
from asm.isa import BY_OPCODE
from asm.program import Item

_MARK_OR_CODE = re.compile(
    r"\sC\$([^$]+)\$(\d+)\$\S+ ==\.|^ +([0-9A-F]{4,8}) [0-9A-F]{2}[ 0-9A-F]*\[\d+\]", re.M
)
_FUNCTION_END = re.compile(r"^L:X[^:]*:([0-9A-F]+)$", re.M)
_LABEL = re.compile(r"^ +([0-9A-F]{4,8}) +\d+ _(\w+)::?$", re.M)
_ADDRESS = re.compile(r"^L:((?:G|F\w+)\$\w+)\$[^:]*:([0-9A-F]+)$", re.M)
_SYMBOL = re.compile(r"^S:((?:G|F(?!stdio|input)\w+)\$(\w+))\$[^(]*\(\{(\d+)\}([^:]*):([SU])\),([A-Z])", re.M)
_TEST = re.compile(r"\b(if|while)\s*\(")
_EMPTY_LOOP = re.compile(r"\b(while\s*\(\s*1\s*|for\s*\(\s*;\s*;\s*)\)\s*;")
PARKS = b"\x80\xfe"  # SJMP $
_KINDS = {"C": "code", "D": "code", "E": "idata", "G": "idata", "F": "xdata", "H": "bit", "J": "bit"}
_TYPES = {
    "SC": "char",
    "SI": "int",
    "SS": "int",
    "SL": "long",
    "SF": "float",
    "SB": "bit",
    "SX": "sbit",
    "ST": "struct",
}


def read_items(
    cdb: str, listings: str, image: IntelHex, place_of: Callable[[str, int], Place | None]
) -> Iterator[Item]:
    """The .cdb keeps one address for a line within a block, so the starts come from the listings."""
    starts: dict[int, Place | None] = {int(end, 16) + 1: None for end in _FUNCTION_END.findall(cdb)}
    marked: list[Place | None] = []  # the lines since the last instruction
    for file, line, address in _MARK_OR_CODE.findall(listings):
        if file:
            marked.append(place_of(file, int(line)))
        elif marked:
            start = int(address, 16)
            starts[start], marked = _line_of(image, start, marked), []
    for start, end in pairwise(sorted(starts)):
        if place := starts[start]:
            yield Item(start, bytes(image.tobinarray(start, end - 1)), place, True)


def _line_of(image: IntelHex, start: int, marked: list[Place | None]) -> Place | None:
    """Of the lines that the compiler has put before one instruction, the one that it is for."""
    lines = [each for each in marked if each]
    if BY_OPCODE[image[start]].mnemonic == "JBC":  # a test and a clearing, of which the test waits
        return next((each for each in lines[:-3:-1] if _TEST.search(each.text)), marked[-1])
    if bytes(image.tobinarray(start, start + 1)) == PARKS:  # what follows such a loop has no code
        return next((each for each in lines if _EMPTY_LOOP.search(each.text)), marked[-1])
    return marked[-1]


def read_labels(listings: str) -> dict[str, int]:
    return {name: int(address, 16) for address, name in _LABEL.findall(listings)}


def read_linked_names(link_map: str) -> dict[str, int]:
    """From the linker's list of every global name, for debuggers."""
    return {name: int(address, 16) for name, address in re.findall(r"^DEF (\w+) 0x(\w+)", link_map, re.M)}


def read_symbols(cdb: str, labels: Mapping[str, int]) -> dict[str, Symbol]:
    addresses = {key: int(address, 16) for key, address in _ADDRESS.findall(cdb)}
    symbols: dict[str, Symbol] = {}
    for key, name, size, chain, sign, space in _SYMBOL.findall(cdb):
        if space == "H" and name in labels:  # the .cdb has no address for a bit
            addresses[key] = labels[name]
        if key not in addresses or space not in _KINDS:
            continue
        *declarators, base = chain.split(",")
        count = 1
        for length in re.findall(r"DA(\d+)", chain):
            count *= int(length)
        is_pointer = any(not each.startswith(("DA", "DF")) for each in declarators)
        is_integer = base[:2] in ("SC", "SI", "SS", "SL")
        spelt = "unsigned " * (sign == "U" and is_integer) + _TYPES.get(base[:2], "void") + " *" * is_pointer
        width = 1 if base[:2] == "ST" or "DF" in declarators else max(int(size) // max(count, 1), 1)
        spelt += f"[{count}]" * ("DA" in chain)
        symbols.setdefault(
            name.upper(), Symbol(name, addresses[key], _KINDS[space], None, int(size), width, spelt)
        )
    return symbols
