"""Reads where each line and label is, from SDCC's listings and link map."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise

from intelhex import IntelHex

from asm import Place
from asm.isa import BY_OPCODE
from asm.program import Item

_MARK_OR_CODE = re.compile(
    r"\sC\$([^$]+)\$(\d+)\$\S+ ==\.|^ +([0-9A-F]{4,8}) [0-9A-F]{2}[ 0-9A-F]*\[\d+\]", re.M
)
_LABEL = re.compile(r"^ +([0-9A-F]{4,8}) +\d+ _(\w+)::?$", re.M)
_TEST = re.compile(r"\b(if|while)\s*\(")
_EMPTY_LOOP = re.compile(r"\b(while\s*\(\s*1\s*|for\s*\(\s*;\s*;\s*)\)\s*;")
PARKS = b"\x80\xfe"  # SJMP $


def read_items(
    ends: Iterable[int], listings: str, image: IntelHex, place_of: Callable[[str, int], Place | None]
) -> Iterator[Item]:
    """`ends` are the functions'. The .cdb keeps only one address for a line within a block."""
    starts: dict[int, Place | None] = dict.fromkeys(ends)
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
