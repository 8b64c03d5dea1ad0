"""The board pane: the LCD, what its bus is doing, and the lights and controls."""

from __future__ import annotations

from itertools import zip_longest

from rich.text import Text

from sim51.board.display import Display
from sim51.board.parts.contacts import Button, Keypad, Switches
from sim51.board.parts.indicators import Leds
from sim51.machine import Machine
from sim51.notation import format_seconds
from sim51.ui import lcd
from sim51.ui.app.pane import clickable
from sim51.ui.state import LABEL

Block = list[Text]


def switch_names(machine: Machine) -> list[tuple[Switches, str]]:
    return [(part, name) for part in machine.parts if isinstance(part, Switches) for name in part.closed]


def buttons(machine: Machine) -> list[Button]:
    return [part for part in machine.parts if isinstance(part, Button)]


def keypad(machine: Machine) -> Keypad | None:
    return next((part for part in machine.parts if isinstance(part, Keypad)), None)


def board_text(machine: Machine, width: int, spare_rows: int) -> Text:
    """The dots are added where `spare_rows` allow."""
    display, lines = machine.display, list[Text]()
    blocks = [block for block in (_controls(machine), _keypad(machine)) if block]
    if display:
        blocks.insert(0, _boxed(lcd.live_text(display.lcd, display.now_ns)))
    while blocks:
        row = [blocks.pop(0)]
        while blocks and sum(_width(block) + 1 for block in row) + _width(blocks[0]) <= width:
            row.append(blocks.pop(0))
        lines += _side_by_side(row)
    if display:
        for large in (True, False):
            dots = _boxed(lcd.dots_text(display.lcd, display.now_ns, large=large))
            if _width(dots) <= width and len(lines) + len(dots) < spare_rows:
                lines += dots
                break
        lines.append(bus_text(display))
    others = [part for part in machine.parts if not isinstance(part, Leds | Switches | Button | Keypad)]
    for part in others:
        if summary := part.summary():
            lines.append(Text.assemble((f"{part.name} ", LABEL), summary.split(", ")[-1]))
    return Text("\n", no_wrap=True).join(lines)


def bus_text(display: Display) -> Text:
    now_ns, module = display.now_ns, display.lcd
    left_ns, output = module.busy_until_ns - now_ns, module.output(now_ns)
    state = (
        (f"busy, {format_seconds(left_ns / 1e9, 5)} left", "bold red")
        if left_ns > 0
        else ("ready", "bold green")
    )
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


def _controls(machine: Machine) -> Block:
    lines = []
    for part in machine.parts:
        if isinstance(part, Leds):
            lamps = (("● ", "bold red") if lit else ("○ ", "dim") for lit in part.lit())
            lines.append(Text.assemble((f"{part.name:<4}", LABEL), *lamps))
    if switches := switch_names(machine):
        levers = (
            clickable(
                "▲ " if part.closed[name] else "▽ ",
                f"switch({number})",
                "bold green" if part.closed[name] else "",
            )
            for number, (part, name) in enumerate(switches, 1)
        )
        lines.append(Text.assemble(("SW  ", LABEL), *levers))
    if count := max(len(switches), *(len(part.lit()) for part in machine.parts if isinstance(part, Leds)), 0):
        lines.insert(0, Text("    " + " ".join(str(number % 10) for number in range(1, count + 1)), "dim"))
    for number, button in enumerate(buttons(machine)):
        lines.append(
            clickable(f"[{button.name}]", f"button({number})", "reverse" if button.position else "bold")
        )
    return lines


def _keypad(machine: Machine) -> Block:
    pad = keypad(machine)
    return [
        Text(" ").join(
            clickable(key, f"tap({ord(key)})", "reverse" if key == pad.position else "bold") for key in row
        )
        for row in (pad.layout() if pad else ())
        if pad
    ]
