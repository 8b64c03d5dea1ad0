"""An assembled program: its bytes, its names, and which line made which address."""

from __future__ import annotations

import io
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import PureWindowsPath
from typing import Any, NamedTuple

from intelhex import IntelHex

from asm.diagnostics import Diagnostic, Place


class Symbol(NamedTuple):
    """`kind` is number, code, data, idata, xdata, bit or register (0-7 for R0-R7)."""

    name: str
    value: int
    kind: str
    place: Place | None = None
    size: int = 0  # bytes reserved for it, where known
    width: int = 1  # bytes in each element of a C variable, low byte first
    type: str = ""  # of a C variable


class Item(NamedTuple):
    """What one source line put in code memory."""

    address: int
    data: bytes
    place: Place
    is_instruction: bool


def places_matching(sources: Mapping[str, str], pattern: str) -> list[Place]:
    """Each line that has it, with its first group underlined, if it has one."""
    return [
        Place(file, number, line, match.span(1) if match.groups() else None)
        for file, text in sources.items()
        for number, line in enumerate(text.split("\n"), 1)
        if (match := re.search(pattern, line))
    ]


@dataclass
class Program:
    name: str
    image: IntelHex
    symbols: dict[str, Symbol] = field(default_factory=dict)  # by upper-case name
    items: list[Item] = field(default_factory=list)
    sources: dict[str, str] = field(default_factory=dict)  # text, by file name
    diagnostics: list[Diagnostic] = field(default_factory=list)
    is_compiled: bool = False  # or loaded from a hex file: no person chose its instructions

    @property
    def is_c(self) -> bool:
        """Its items are then lines of C, and it has a main."""
        return self.is_compiled and bool(self.items)

    @cached_property
    def lines(self) -> dict[int, Item]:
        """The item that holds each address. Where two overlap, the later one is in the image."""
        return {item.address + offset: item for item in self.items for offset in range(len(item.data))}

    def place_of(self, address: int) -> Place | None:
        item = self.lines.get(address)
        return item.place if item else None

    def address_of_line(self, file: str | None, line: int) -> int | None:
        """The first instruction on or after a line of a file, or with None of the main file."""
        wanted = PureWindowsPath(file or self.name).name.lower()
        following = [
            (item.place.line or 0, index, item.address)
            for index, item in enumerate(self.items)
            if item.is_instruction and PureWindowsPath(item.place.file).name.lower() == wanted
        ]
        return min((each for each in following if each[0] >= line), default=(0, 0, None))[2]

    def to_json(self) -> dict[str, Any]:
        return {
            "size": len(self.image),
            "symbols": {
                each.name: {"value": each.value, "kind": each.kind} for each in self.symbols.values()
            },
            "lines": [
                {
                    "address": item.address,
                    "size": len(item.data),
                    "file": item.place.file,
                    "line": item.place.line,
                }
                for item in self.items
            ],
        }

    def hex_text(self) -> str:
        stream = io.StringIO()
        self.image.write_hex_file(stream, write_start_addr=False)
        return stream.getvalue()
