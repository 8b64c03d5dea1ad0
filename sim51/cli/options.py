"""Arguments that several commands take, so that they are spelt alike everywhere."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

if TYPE_CHECKING:
    from sim51.setups import Setup


def option(name: str, metavar: str, text: str, *short_names: str) -> Any:
    return typer.Option(name, *short_names, metavar=metavar, help=text, show_default=False)


Files = Annotated[
    list[Path], typer.Argument(metavar="FILE...", help="Assembly, C, a Keil .uvproj or Intel HEX.")
]
Dialect = Annotated[
    str | None, option("--dialect", "NAME", "keil, asem51 or as31. Found from the source if not given.")
]
IncludeDirs = Annotated[
    list[Path] | None, option("--include", "DIR", "Look for included files here too.", "-I")
]
Defines = Annotated[
    list[str] | None, option("--define", "NAME=VALUE", "Define a name before the first line.", "-D")
]
Ignore = Annotated[list[str] | None, option("--ignore", "CODE", "Switch off a warning.")]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object, on failure too.")]

Board = Annotated[
    str | None,
    option("--board", "NAME", "pt51 (default), tutorial, textbook, edsim51, bare, or a .toml file."),
]
Chip = Annotated[str | None, option("--chip", "NAME", "at89c5131a, 8052 or 8051.")]
Clock = Annotated[str | None, option("--clock", "24MHz", "The crystal.")]
Lcd = Annotated[
    str | None, option("--lcd", "WIRING", 'Such as "data=P1.4-7 rs=P1.3 rw=gnd e=P1.2 size=20x4".')
]
Parts = Annotated[
    list[str] | None, option("--part", "PART", 'Add a part, such as keypad or "speaker pin=P0.7".')
]
Timing = Annotated[
    str, option("--timing", "NAME", "How fussy the LCD is: typical (default), strict or lenient.")
]
Set = Annotated[list[str] | None, option("--set", "60h=12h,34h", "Set memory or a register before the run.")]
At = Annotated[
    list[str] | None,
    option("--at", "5ms:P1.0=0", "Set a pin, switch, key, voltage or serial text at a time."),
]
SerialIn = Annotated[
    str | None, option("--serial-in", "TEXT", r"Type this on the serial terminal. \r is Enter.")
]
Baud = Annotated[
    str | None, option("--baud", "9600", "Fix the terminal's rate. Otherwise it follows the program's.")
]
Call = Annotated[str | None, option("--call", "LABEL", "Run just this routine, until it returns.")]
Seed = Annotated[
    int | None, option("--seed", "N", "Start RAM as noise, as on a real chip, rather than zeros.")
]


def say(text: str) -> None:
    from asm.diagnostics import printable
    from sim51.ui.console import make_console

    make_console().print(printable(text), soft_wrap=True)


def setup_from(given: dict[str, Any]) -> Setup:
    """Gathers the set-up options from a command's arguments."""
    from sim51.setups import Setup, Sources

    def chosen(kind: type[Any]) -> dict[str, Any]:
        return {name: given[name] for name in kind.__dataclass_fields__ if given.get(name) is not None}

    return Setup(Sources(**chosen(Sources)), **chosen(Setup))
