"""Shows that a long run is alive, and how to cut it short."""

from __future__ import annotations

import math
import time
from collections.abc import Callable

from asm import Diagnostic
from sim51.engine import DEFAULT_DURATION
from sim51.formats.notation import format_seconds
from sim51.machine import Machine
from sim51.ui.console import make_console

_LINE_AFTER_SECONDS = 0.7
_ADVICE_AFTER_SECONDS = 4
_PATIENT_WORK = 400_000  # a few seconds


def _warnings(machine: Machine) -> list[Diagnostic]:
    return [each for each in machine.diagnostics(is_over=True) if each.severity != "note"]


class Progress:
    def __init__(self, machine: Machine, end: int, *, is_shown: bool) -> None:
        self._machine, self._end, self._console = machine, end, make_console(stderr=True)
        self._has_line = is_shown and self._console.is_terminal
        self._began, self._width, self._may_advise = time.monotonic(), 0, is_shown

    def __enter__(self) -> Progress:
        return self

    def __exit__(self, *error: object) -> None:
        self._overwrite("")

    def update(self) -> bool:
        """Always True, which lets the run go on."""
        machine, spent = self._machine, time.monotonic() - self._began
        done = machine.now / max(self._end, 1)
        if self._may_advise and spent > _ADVICE_AFTER_SECONDS and done < 0.5:
            self._may_advise = False
            self._overwrite("")
            self._console.print(self._advice(), soft_wrap=True)
        if self._has_line and spent > _LINE_AFTER_SECONDS:
            self._overwrite(f"Running: {format_seconds(machine.seconds, 3)}, {done:.0%}. Ctrl-C stops.")
        return True

    def _advice(self) -> str:
        codes = [each.code + f" at line {each.line}" * bool(each.line) for each in _warnings(self._machine)]
        found = f" So far: {', '.join(dict.fromkeys(codes))}." if codes else ""
        return (
            f"This program is slow to simulate.{found} Ctrl-C shows the report now; "
            "--for 200ms shortens the run."
        )

    def _overwrite(self, text: str) -> None:
        self._width = max(self._width, len(text))
        if self._width:
            print(text.ljust(self._width), end="\r", file=self._console.file, flush=True)


class Patience:
    """Ends a slow run that has a warning to show. Work is counted, so it ends alike on every computer."""

    def __init__(self, machine: Machine, between: Callable[[], bool], *, is_endless: bool) -> None:
        self._machine, self._between = machine, between
        self._next_look = math.inf if is_endless else _PATIENT_WORK
        self.has_run_out = False

    def goes_on(self) -> bool:
        machine = self._machine
        has_far_to_go = machine.now < machine.clocks(DEFAULT_DURATION) // 2 and machine.stop == "time"
        if machine.work >= self._next_look and has_far_to_go:
            self._next_look *= 2
            self.has_run_out = bool(_warnings(machine))
        return self._between() and not self.has_run_out
