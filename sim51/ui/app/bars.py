"""The one-line bars: the tabs' titles, the status and the keys."""

from __future__ import annotations

from rich.text import Text

from asm.diagnostics import printable
from sim51.notation import format_seconds
from sim51.ui import state
from sim51.ui.app.pane import clickable
from sim51.ui.app.tabs import TABS
from sim51.ui.app.workbench import Workbench

MAIN_KEYS = (
    ("s", "step", "move('stepping')"),
    ("n", "over", "move('stepping_over')"),
    ("o", "out", "move('stepping_out')"),
    ("c", "run", "continue"),
    ("S", "back", "move('stepping_back')"),
    ("C", "rev", "move('running_back')"),
    ("b", "break", "breakpoint"),
    ("l", "LCD", "move('running_to_lcd_transfer')"),
    ("r", "reset", "reset"),
    (":", "cmd", "prompt('')"),
    ("?", "help", "help"),
    ("q", "quit", "quit"),
)
_LIVE_KEYS = "cr:?q"


def tab_bar(chosen: str, warnings: int) -> Text:
    titles = []
    for number, name in enumerate(TABS):
        count = warnings if name == "Warnings" else 0
        style = "bold reverse" if name == chosen else "bold yellow" if count else ""
        titles.append(clickable(f" {name}{f' {count}' * bool(count)} ", f"tab({number})", style))
    return Text.assemble(*titles, no_wrap=True)


def status_bar(bench: Workbench, is_on_keypad: bool, width: int) -> Text:
    machine = bench.machine
    lap = bench.debugger.stopwatch_seconds
    clock = f"{format_seconds(machine.seconds)} ({'-' if lap < 0 else '+'}{format_seconds(abs(lap))})"
    if width >= 110:
        clock = f"{machine.cycles:,} cycles  {clock}  {bench.speed.name}"
    if is_on_keypad and not bench.is_error:
        message = Text("Keys go to the keypad. Esc ends that.", "bold")
    elif bench.movement and not bench.message:
        pace = (
            "flat out"
            if not bench.is_paced
            else f"slower than {bench.speed.name}"
            if bench.is_lagging
            else bench.speed.name
        )
        message = Text(f"Running, {pace}. c pauses.", "bold green")
    else:
        message = Text(printable(bench.message), "bold red" if bench.is_error else "bold")
    if message.cell_len + len(clock) < width:
        message.append(clock.rjust(width - message.cell_len), state.LABEL)
    message.truncate(width, overflow="ellipsis")
    return message


def footer(bench: Workbench, is_live: bool, width: int) -> Text:
    items = [
        clickable(
            Text.assemble((key, "bold cyan"), " ", "pause" if key == "c" and bench.movement else name),
            action,
        )
        for key, name, action in MAIN_KEYS
        if not is_live or key in _LIVE_KEYS
    ]
    return Text("  " if width >= 96 or is_live else " ", no_wrap=True).join(items)
