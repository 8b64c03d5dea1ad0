"""The source pane: highlighted lines with the current one and the breakpoints, or a disassembly."""

from __future__ import annotations

import re
from collections.abc import Collection
from pathlib import PureWindowsPath
from typing import NamedTuple

from rich.text import Text

from asm import Place, Program
from asm.diagnostics import printable
from asm.disassembler import format_instruction, sweep
from asm.statements import DIRECTIVES, MNEMONICS, NAMING
from sim51.ui.app.pane import clickable

DISASSEMBLY = "disassembly"
_C_WORDS = (
    "if else while for do return break continue switch case void char int long unsigned signed bit sbit"
)
_KEYWORDS = {False: MNEMONICS | DIRECTIVES | NAMING, True: frozenset(_C_WORDS.upper().split())}
_TOKEN = r"""(?P<string>"[^"]*"|'[^']*')|(?P<number>\b\d\w*)|(?P<label>^\s*\w+\s*:)|(?P<word>[\w.]+)"""
_TOKENS = {
    False: re.compile(rf"(?P<comment>;.*|//.*)|{_TOKEN}"),
    True: re.compile(rf"(?P<comment>//.*|/\*.*)|{_TOKEN}"),
}
_STYLES = {
    "comment": "dim italic",
    "string": "green",
    "number": "magenta",
    "label": "bold",
    "word": "bold blue",
}
_NARROW_COLUMNS = 60
_MARGIN_LINES = 3


class Row(NamedTuple):
    label: str
    text: str
    address: int | None


def highlighted(line: str, is_c: bool) -> Text:
    text = Text(line)
    for match in _TOKENS[is_c].finditer(line):
        if match.lastgroup != "word" or match[0].upper() in _KEYWORDS[is_c]:
            text.stylize(_STYLES[match.lastgroup or "word"], *match.span())
    return text


class SourceView:
    def __init__(self, program: Program) -> None:
        self.program = program
        self.file, self.cursor, self.top = program.name, 0, 0
        self._rows: dict[str, list[Row]] = {}

    @property
    def rows(self) -> list[Row]:
        if self.file not in self._rows:
            self._rows[self.file] = (
                self._source_rows() if self.file in self.program.sources else self._disassembly()
            )
        return self._rows[self.file]

    def _source_rows(self) -> list[Row]:
        items = [item for item in self.program.items if item.is_instruction and item.place.file == self.file]
        starts = {item.place.line: item.address for item in reversed(items)}
        lines = self.program.sources[self.file].removesuffix("\n").split("\n")
        return [Row(str(n), printable(line.expandtabs(4)), starts.get(n)) for n, line in enumerate(lines, 1)]

    def _disassembly(self) -> list[Row]:
        labels = {each.value: each.name for each in self.program.symbols.values() if each.kind == "code"}
        rows = [
            Row(
                f"{address:04X}",
                format_instruction(instruction, labels) if instruction else f"DB    {data[0]}",
                address,
            )
            for address, data, instruction in sweep(self.program.image)
        ]
        return rows or [Row("", "", None)]

    def find(self, address: int) -> tuple[str, int] | None:
        """The file and row for an address."""
        place = self.program.place_of(address)
        if place and place.line and place.file in self.program.sources:
            return place.file, place.line - 1
        if not self.program.is_compiled:
            return None
        rows = self._rows.get(DISASSEMBLY) or self._rows.setdefault(DISASSEMBLY, self._disassembly())
        return DISASSEMBLY, max(
            (index for index, row in enumerate(rows) if (row.address or 0) <= address), default=0
        )

    def go_to(self, address: int) -> None:
        self.file, self.cursor = self.find(address) or (self.file, self.cursor)

    def go_to_place(self, place: Place) -> None:
        if place.file in self.program.sources and place.line:
            self.file, self.cursor = place.file, place.line - 1

    def move(self, rows: int) -> None:
        self.cursor = min(max(self.cursor + rows, 0), len(self.rows) - 1)

    def address_at(self, index: int) -> int | None:
        return next((row.address for row in self.rows[index:] if row.address is not None), None)

    def title(self) -> str:
        return printable(PureWindowsPath(self.file).name)

    def text(self, pc: int, breakpoints: Collection[int], width: int, height: int) -> Text:
        rows, margin = self.rows, min(_MARGIN_LINES, (height - 1) // 2)
        if not self.top + margin <= self.cursor < self.top + height - margin:
            is_near = self.top <= self.cursor < self.top + height
            offset = (
                (margin if self.cursor < self.top + margin else height - margin - 1)
                if is_near
                else height // 3
            )
            self.top = max(0, min(self.cursor - offset, len(rows) - height))
        current, is_c = self.find(pc), self.program.is_compiled and self.file != DISASSEMBLY
        marked = {self.find(address) for address in breakpoints}
        lines = []
        for index, row in enumerate(rows[self.top : self.top + height], self.top):
            is_current = current == (self.file, index)
            code = row.text
            if width < _NARROW_COLUMNS and not is_c:  # squeeze the columns, to keep the operands in view
                code = re.sub(r"""("[^"]*"|'[^']*')|\s{2,}""", lambda match: match[1] or " ", code)
                code = " " + code if code.startswith(" ") else code
            line = Text.assemble(
                ("●" if (self.file, index) in marked else " ", "bold red"),
                (row.label.rjust(len(rows[-1].label)), "reverse" if index == self.cursor else "dim"),
                ("▶" if is_current else " ", "bold"),
                highlighted(code, is_c),
            )
            line.truncate(width, overflow="ellipsis", pad=True)
            if is_current:
                line = Text(line.plain, "bold #000000 on #ffd54f")
            lines.append(clickable(line, f"click_line({index})"))
        return Text("\n", no_wrap=True).join(lines)
