"""The board pane: the LCD, what its bus is doing, and the parts' widgets."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import groupby, zip_longest
from string import digits

from rich.text import Text

from asm.diagnostics import printable
from sim51.debug.workbench import View
from sim51.formats.notation import format_seconds
from sim51.ui import lcd
from sim51.ui.app.pane import clickable
from sim51.ui.state import LABEL
from sim51.ui.widgets import DRAWN, widget_lines

Block = list[Text]


def widgets(view: View, kind: str) -> list[View]:
    return [each for each in view["parts"] if each["kind"] == kind]


def board_text(view: View, width: int, spare_rows: int) -> Text:
    """The dots are added where `spare_rows` allow."""
    display, lines = view["lcd"], list[Text]()
    blocks = [block for block in (_controls(view), *_keypads(widgets(view, "keys"))) if block]
    if display:
        blocks.insert(0, _boxed(lcd.live_text(display)))
    while blocks:
        row = [blocks.pop(0)]
        while blocks and sum(_width(block) + 1 for block in row) + _width(blocks[0]) <= width:
            row.append(blocks.pop(0))
        lines += _side_by_side(row)
    if display:
        for large in (True, False):
            dots = _boxed(lcd.dots_text(display["dots"], large=large))
            if _width(dots) <= width and len(lines) + len(dots) < spare_rows:
                lines += dots
                break
        lines.append(bus_text(display))
    lines += [line for each in view["parts"] if each["kind"] in DRAWN for line in widget_lines(each, width)]
    for each in (*widgets(view, "text"), *(each for each in widgets(view, "speaker") if each["text"])):
        lines.append(Text.assemble((f"{each['name']} ", LABEL), printable(each["text"])))
    return Text("\n", no_wrap=True).join(lines)


def bus_text(display: View) -> Text:
    left, output = display["busy_seconds"], display["drives"]
    state = (f"busy, {format_seconds(left, 5)} left", "bold red") if left else ("ready", "bold green")
    return Text.assemble(
        ("LCD ", LABEL), state, "" if output is None else (f"  drives {output:02X}h", "bold")
    )


def _width(block: Block) -> int:
    return max(line.cell_len for line in block)


def _boxed(text: Text) -> Block:
    rows = list(text.split("\n", allow_blank=True))
    rule = "─" * _width(rows)
    side = Text("│", "green")
    return [
        Text(f"╭{rule}╮", "green"),
        *(Text.assemble(side, row, side) for row in rows),
        Text(f"╰{rule}╯", "green"),
    ]


def _side_by_side(blocks: list[Block]) -> Block:
    widths = [_width(block) for block in blocks]
    return [
        Text(" ").join(
            Text.assemble(line, " " * (width - line.cell_len))
            for line, width in zip(lines, widths, strict=True)
        )
        for lines in zip_longest(*blocks, fillvalue=Text())
    ]


def _numbered_rows(view: View) -> Iterator[tuple[str, int, list[Text]]]:
    """Each row of lamps and each block of switches: its name, the number of its first, and its cells."""
    for each in widgets(view, "lamps"):
        lamps = [Text("● ", "bold red") if lit else Text("○ ", "dim") for lit in each["lit"]]
        yield each["name"], each.get("first", 1), lamps
    blocks = groupby(enumerate(widgets(view, "switch")), lambda pair: pair[1]["name"].rstrip(digits))
    for name, [*block] in blocks:
        levers = [
            clickable("▲ " if each["on"] else "▽ ", f"flip({index})", "bold green" * each["on"])
            for index, each in block
        ]
        yield name, int(block[0][1]["name"].removeprefix(name) or 1), levers


def _controls(view: View) -> Block:
    lines, rows = [], list(_numbered_rows(view))
    indent = max([3, *(len(name) for name, _, _ in rows)]) + 1
    for first, [*alike] in groupby(rows, lambda row: row[1]):
        numbers = range(first, first + max(len(cells) for _, _, cells in alike))
        lines.append(Text(" " * indent + " ".join(str(number % 10) for number in numbers), "dim"))
        lines += [Text.assemble((name.ljust(indent), LABEL), *cells) for name, _, cells in alike]
    for number, button in enumerate(widgets(view, "button")):
        lines.append(
            clickable(f"[{button['name']}]", f"button({number})", "reverse" if button["down"] else "bold")
        )
    return lines


def _keypads(pads: list[View]) -> Iterator[Block]:
    for number, pad in enumerate(pads):
        rows = [
            Text(" ").join(
                clickable(key, f"tap({ord(key)}, {number})", "reverse" if key == pad["down"] else "bold")
                for key in row
            )
            for row in pad["rows"]
        ]
        yield [Text(pad["name"], LABEL), *rows] if pads[1:] else rows
