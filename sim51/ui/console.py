"""Consoles on which a program's text is only ever text."""

from __future__ import annotations

import codecs
import io
import os
import sys

from rich.console import Console

from asm.diagnostics import printable

_WIDTH_WHEN_PIPED = 200
_LOOK_ALIKES = {
    character: plain
    for characters, plain in {
        "─▔": "-", "▁": "_", "│▕▊▎": "|", "╭╮╰╯": "+", "▶→": ">", "←": "<", "●": "*", "○": "o", "▲": "^",
        "▽": "v", "…": "~", "·": ".", "µμ": "u", "█▀▄" + "".join(map(chr, range(0x2801, 0x2900))): "#",
    }.items()
    for character in characters
}  # fmt: skip


def _look_alike(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    return "".join(_LOOK_ALIKES.get(each, "?") for each in error.object[error.start : error.end]), error.end


codecs.register_error("sim51-look-alike", _look_alike)


def accept_any_character(stream: object) -> None:
    """A Windows pipe is cp1252, which lacks box lines and most of the LCD's ROM."""
    if isinstance(stream, io.TextIOWrapper):
        stream.reconfigure(errors="sim51-look-alike")


def make_console(*, stderr: bool = False) -> Console:
    stream = sys.stderr if stderr else sys.stdout
    accept_any_character(stream)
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
