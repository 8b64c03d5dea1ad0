"""The LCD's transfers as lines, for `--trace-lcd` and the debugger's tab."""

from __future__ import annotations

from collections.abc import Callable

from rich.text import Text

from asm.diagnostics import printable
from sim51.checks.findings import where
from sim51.debug.recorders import LoggedTransfer
from sim51.machine import Machine
from sim51.ui.state import LABEL


class TransferLines:
    """A run of like polls takes one line, and a second that counts the rest."""

    def __init__(
        self, machine: Machine, show: Callable[[Text, int], None], *, is_narrow: bool = False
    ) -> None:
        """`show` is given each line, and the address that it is about."""
        self._machine, self._show, self._is_narrow = machine, show, is_narrow
        self._last: LoggedTransfer | None = None
        self._repeats = 0

    def add(self, entry: LoggedTransfer) -> None:
        if entry.is_same_poll(self._last):
            self._repeats += 1
            return
        self.flush()
        self._last = entry
        self._show(self._text(entry), entry.caller or entry.address)

    def flush(self) -> None:
        if self._repeats and self._last:
            self._show(Text(f"{'':16}and {self._repeats} more like it", "dim"), self._last.address)
        self._repeats = 0

    def _text(self, entry: LoggedTransfer) -> Text:
        (transfer, address, caller), display = entry, self._machine.display
        kind = ("command", "data", "status", "read")[transfer.rw * 2 + transfer.rs]
        places = [where(self._machine.program, each) for each in (address, caller) if each is not None]
        meaning = printable(transfer.describe(display.lcd.rom if display else "A00"))
        text = Text.assemble(
            (f"{transfer.time_ns / 1e6:11.4f} ms  ", "dim"),
            (f"{kind:<7} {transfer.value:02X}h  ", LABEL),
            meaning if self._is_narrow else meaning.ljust(40),
            ("  " + printable(places[-1] if self._is_narrow else ", from ".join(places)), "dim"),
        )
        if transfer.lost or transfer.owed_ns:
            text.append(
                f"  {'LOST' if transfer.lost else 'early'}", "bold red" if transfer.lost else "yellow"
            )
            text.append(f", {transfer.owed_ns / 1000:.0f} µs too soon" if transfer.owed_ns else "")
        return text
