"""The listing: each source line beside its address and bytes, then the symbols."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from asm.diagnostics import printable
from asm.program import Item, Program
from asm.symbols import REGISTER_NAMES

_BYTES_PER_ROW = 4


def listing(program: Program) -> str:
    return "".join(row.rstrip() + "\n" for row in (*_source_rows(program), *_symbol_rows(program)))


def _source_rows(program: Program) -> Iterator[str]:
    items: dict[tuple[str, int | None], list[Item]] = defaultdict(list)
    for item in program.items:
        items[item.place.file, item.place.line].append(item)
    for file, text in program.sources.items():
        yield from (printable(file), "", "ADDR  BYTES         LINE  SOURCE")
        for number, line in enumerate(text.removesuffix("\n").split("\n"), 1):
            first, *others = [
                f"{item.address + start:04X}  {item.data[start : start + _BYTES_PER_ROW].hex(' ').upper()}"
                for item in items[file, number]
                for start in range(0, len(item.data), _BYTES_PER_ROW)
            ] or [""]
            yield f"{first:<18}{number:>6}  {printable(line.expandtabs(4))}"
            yield from others
        yield ""


def _symbol_rows(program: Program) -> Iterator[str]:
    yield f"{'NAME':<24} {'KIND':<9} VALUE"
    for _, symbol in sorted(program.symbols.items()):
        value = REGISTER_NAMES[symbol.value] if symbol.kind == "register" else f"{symbol.value:04X}h"
        yield f"{symbol.name:<24} {symbol.kind:<9} {value}"
