"""The glass: which part of DDRAM each cell shows, and with which dots.

Source: Hitachi HD44780U datasheet, figures 2 to 6 and 12.
Not modelled: contrast, the solid blocks of a module that was never initialised, and two-chip 40x4 panels.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from operator import itemgetter
from typing import NamedTuple

from lcd_periph.controller import DDRAM_BYTES, SPACE, Controller
from lcd_periph.rom import CHARACTERS, CUSTOM_CHARACTERS, glyphs

BLINK_NS = 379_259_259  # 102 400 clocks at 270 kHz
_FULL_ROW = 0x1F


class Panel(NamedTuple):
    columns: int
    rows: int
    split: bool = False  # one row of glass, wired as two half lines

    def __str__(self) -> str:
        return f"{self.columns}x{self.rows}{'-split' * self.split}"

    def indexes(self, controller: Controller) -> list[list[int | None]]:
        """For each cell, its index in DDRAM, or None where one-line mode leaves the glass undriven."""
        length = controller.line_length

        def index(row: int, column: int) -> int | None:
            if self.split:
                line, position = divmod(column, self.columns // 2)
            else:
                line, position = row % 2, row // 2 * self.columns + column
            if line and not controller.two_lines:
                return None
            return line * length + (position + controller.shift) % length

        return [[index(row, column) for column in range(self.columns)] for row in range(self.rows)]

    def codes(self, controller: Controller) -> bytes:
        """The character code that each cell shows, row after row."""
        if not controller.display_on:
            return bytes([SPACE]) * (self.columns * self.rows)
        return bytes(_picker(self, controller.two_lines, controller.shift)(controller.ddram + b" "))

    def text(self, controller: Controller, rom: str, codes: bytes | None = None) -> list[str]:
        """The rows as they are, or as they were when the cells held `codes`."""

        def character(code: int) -> str:
            if code >= 0x10:
                return CHARACTERS[rom][code]
            return CUSTOM_CHARACTERS[code & 7] if any(glyph(controller, rom, code)) else " "

        return ["".join(map(character, row)) for row in self._in_rows(codes or self.codes(controller))]

    def _in_rows(self, codes: bytes) -> list[bytes]:
        return [codes[start : start + self.columns] for start in range(0, len(codes), self.columns)]

    def cursor(self, controller: Controller) -> tuple[int, int] | None:
        """The row and column that the address counter points at, if it is in view."""
        wanted = controller.index_of(controller.address)
        for row, indexes in enumerate(self.indexes(controller)):
            if wanted in indexes and controller.display_on:
                return row, indexes.index(wanted)
        return None

    def dots(self, controller: Controller, rom: str, now_ns: int) -> list[list[bytes]]:
        """Each cell as rows of five dots, with the cursor and the blink."""
        cells = [
            [glyph(controller, rom, code) for code in row] for row in self._in_rows(self.codes(controller))
        ]
        if cursor := self.cursor(controller):
            row, column = cursor
            if controller.blink_on and is_blink_lit(now_ns):
                cells[row][column] = bytes([_FULL_ROW] * len(cells[row][column]))
            elif controller.cursor_on:
                cells[row][column] = cells[row][column][:-1] + bytes([_FULL_ROW])
        return cells


@cache
def _picker(panel: Panel, two_lines: bool, shift: int) -> Callable[[bytearray], tuple[int, ...]]:
    """Picks the cells out of DDRAM. An undriven cell takes the byte after it."""
    rows = panel.indexes(Controller(two_lines=two_lines, shift=shift))
    return itemgetter(*(DDRAM_BYTES if index is None else index for row in rows for index in row))


def is_blink_lit(now_ns: int) -> bool:
    return now_ns // BLINK_NS % 2 == 1


def glyph(controller: Controller, rom: str, code: int) -> bytes:
    height = 11 if controller.tall_font else 8
    if code >= 0x10:
        return glyphs(rom)[code].ljust(height, b"\0")[:height]
    start = (code >> 1 & 3) * 16 if controller.tall_font else (code & 7) * 8
    return bytes(row & _FULL_ROW for row in controller.cgram[start : start + height])


_SIZES = {1: (8, 16, 20, 24, 40), 2: (8, 12, 16, 20, 24, 40), 4: (16, 20)}
PANELS = {
    str(panel): panel
    for panel in (
        *(Panel(width, rows) for rows in _SIZES for width in _SIZES[rows]),
        Panel(16, 1, split=True),
    )
}
