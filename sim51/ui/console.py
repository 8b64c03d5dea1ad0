"""Consoles on which a program's text is only ever text."""

from __future__ import annotations

import io
import os
import sys

from rich.console import Console

from asm.diagnostics import printable

_WIDTH_WHEN_PIPED = 200


def make_console(*, stderr: bool = False) -> Console:
    stream = sys.stderr if stderr else sys.stdout
    if isinstance(stream, io.TextIOWrapper):
        stream.reconfigure(errors="replace")  # a Windows pipe is cp1252, which lacks most of the LCD's ROM
    is_plain = not stream.isatty() or bool(os.environ.get("NO_COLOR"))
    return Console(
        file=stream,
        markup=False,
        emoji=False,
        highlight=False,
        color_system=None if is_plain else "auto",
        force_terminal=False if is_plain else None,
        width=None if stream.isatty() else _WIDTH_WHEN_PIPED,
    )


def say(console: Console, line: str) -> None:
    """It is not wrapped, so that a path or a command in it can be copied."""
    console.print(printable(line), soft_wrap=True)
