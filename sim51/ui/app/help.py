"""The list of keys and commands."""

from __future__ import annotations

from typing import ClassVar

from rich.table import Table
from rich.text import Text
from textual.app import ComposeResult
from textual.binding import BindingType
from textual.containers import VerticalScroll
from textual.screen import ModalScreen
from textual.widgets import Static

from sim51.debug.commands import HELP

KEYS = {
    "s  S": "Step one instruction (in C, one line); step back",
    "n  o": "Step over a call or a wait; step out of a routine",
    "c  C": "Continue or pause; continue backwards",
    "l": "Run to the next LCD transfer",
    "b  g": "Set or clear a breakpoint at the cursor; run to the cursor",
    "r": "Reset to power-on",
    "+  -": "Faster, slower: from single instructions to flat out",
    "up  down  .": "Move the cursor; bring it back to the current line",
    "tab  pgup  pgdn": "Next tab; scroll it",
    "w": "Go to the next warning",
    "1-8  p": "Flip a switch; press the button",
    "k": "Type on the keypad, until Esc",
    "t": "Type a line on the serial terminal",
    "[  ]": "Zoom the logic analyser out, in",
    "d": "Dark or light",
    "mouse": "Click a line for a breakpoint; click switches, keys and tabs",
}


class HelpScreen(ModalScreen[None]):
    BINDINGS: ClassVar[list[BindingType]] = [("escape,q,question_mark", "dismiss")]
    DEFAULT_CSS = """
    HelpScreen { align: center middle; }
    HelpScreen VerticalScroll {
        width: 96; max-width: 100%; height: auto; max-height: 100%; border: round $primary;
    }
    """

    def compose(self) -> ComposeResult:
        with VerticalScroll() as scroll:
            scroll.border_title = "Help: Esc closes, arrows scroll"
            for title, rows in (("Keys", KEYS), ("Commands, after :", HELP)):
                table = Table(title, "", box=None, header_style="bold underline")
                for key, meaning in rows.items():
                    table.add_row(Text(key, "bold cyan"), Text(meaning))
                yield Static(table)
