"""An assembled program: its bytes, its names, and which line made which address."""

from __future__ import annotations

import io
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from intelhex import IntelHex

from asm.diagnostics import Diagnostic, Place


class Symbol(NamedTuple):
    """`kind` is number, code, data, idata, xdata, bit or register (0-7 for R0-R7)."""

    name: str
    value: int
    kind: str
    place: Place | None = None
    size: int = 0  # bytes reserved for it, where known


class Item(NamedTuple):
    """What one source line put in code memory."""

    address: int
    data: bytes
    place: Place
    is_instruction: bool


@dataclass
class Program:
    name: str
    image: IntelHex
    symbols: dict[str, Symbol] = field(default_factory=dict)  # by upper-case name
    items: list[Item] = field(default_factory=list)
    sources: dict[str, str] = field(default_factory=dict)  # text, by file name
    diagnostics: list[Diagnostic] = field(default_factory=list)

    @cached_property
    def lines(self) -> dict[int, Item]:
        """The item that holds each address. Where two overlap, the later one is in the image."""
        return {item.address + offset: item for item in self.items for offset in range(len(item.data))}

    def place_of(self, address: int) -> Place | None:
        item = self.lines.get(address)
        return item.place if item else None

    def hex_text(self) -> str:
        stream = io.StringIO()
        self.image.write_hex_file(stream, write_start_addr=False)
        return stream.getvalue()
