"""A board as data: its chip, crystal, pull-ups, LCD and other parts."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from functools import cache
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

from asm.diagnostics import InputError
from sim51.board.part import Part, parse_on
from sim51.board.parts import KINDS
from sim51.board.wiring import WIRING_SETTINGS, Wiring
from sim51.chip.variants import VARIANTS
from sim51.formats.notation import (
    BadValue,
    mask_of,
    parse_choice,
    parse_crystal,
    parse_pins,
    parse_settings,
    several,
)
from sim51.formats.tomlfile import TomlFile, convert_value, format_version, list_of, table, text

FORMAT = 1
BUILT_IN = ("pt51", "tutorial", "textbook", "edsim51", "bare")
_FOLDER = Path(__file__).parent / "boards"


class PartDescription(NamedTuple):
    kind: str
    settings: dict[str, Any]

    def build(self) -> Part:
        try:
            part = KINDS[self.kind](**{key: value for key, value in self.settings.items() if key != "shared"})
        except BadValue:
            raise
        except ValueError as error:  # which the schema would blame on the user's setting
            raise RuntimeError(f"the part {self.kind} failed. To refuse a setting, raise BadValue") from error
        part.is_shared = self.settings.get("shared", False)
        return part


class Board(NamedTuple):
    name: str = "board"
    chip: str = "at89c5131a"
    hertz: int = 11_059_200
    pull_ups: int = 0  # a mask of pins
    lcd: Wiring | None = None
    parts: tuple[PartDescription, ...] = (PartDescription("terminal", {}),)

    def changed(
        self,
        *,
        chip: str | None = None,
        clock: str | None = None,
        lcd: str | None = None,
        parts: Iterable[str] = (),
    ) -> Board:
        """The same board with the changes that --chip, --clock, --lcd and --part describe."""
        given = {"chip": chip, "clock": clock, "lcd": lcd}
        settings = {
            key: convert_value(BOARD_SETTINGS[key], value)
            for key, value in given.items()
            if value is not None
        }
        return self.with_settings(
            settings | {"part": [convert_value(_part, part) for part in several(parts)]}
        )

    def with_baud(self, baud: int) -> Board:
        return self._replace(
            parts=tuple(
                each._replace(settings=each.settings | {"baud": baud}) if each.kind == "terminal" else each
                for each in self.parts
            )
        )

    def without(self, names: Iterable[str]) -> Board:
        """The terminal stays, since every machine has one."""
        gone = {name.lower() for name in names} - {"serial"}
        return (
            self._replace(parts=tuple(part for part in self.parts if part.build().name.lower() not in gone))
            if gone
            else self
        )

    def with_settings(self, settings: Mapping[str, Any]) -> Board:
        """`settings` are as BOARD_SETTINGS gives them. A new part replaces one of the same name."""
        lcd = self.lcd
        if "lcd" in settings:
            lcd = None if settings["lcd"] is None else (lcd or Wiring()).changed(settings["lcd"])
        parts = {part.build().name.lower(): part for part in (*self.parts, *settings.get("part", ()))}
        return Board(
            settings.get("name", self.name),
            settings.get("chip", self.chip),
            settings.get("clock", self.hertz),
            settings.get("pull_ups", self.pull_ups),
            lcd,
            tuple(parts.values()),
        )


def _chip(value: Any) -> str:
    """The part numbers of the usual 8051s and 8052s stand for those."""
    name = re.sub(r"^(?:at)?(?:89|80|87)[cs]5([12])$", r"805\1", str(value).strip().lower())
    return parse_choice(re.sub("^(at)?89c5131a?$", "at89c5131a", name), VARIANTS)


def _lcd(value: Any) -> Any:
    if value is False or str(value).lower() == "none":
        return None
    if isinstance(value, str) and re.fullmatch(r"\d+[x×]\d\S*", value, re.I):
        value = {"size": value}
    return table(WIRING_SETTINGS)(parse_settings(value) if isinstance(value, str) else value)


def _part(value: Any) -> PartDescription:
    if isinstance(value, str):
        kind, _, rest = value.strip().partition(" ")
        value = {"kind": kind, **parse_settings(rest)}
    if not isinstance(value, dict) or "kind" not in value:
        raise BadValue(f"expected a table whose kind is one of {', '.join(KINDS)}")
    kind = table({"kind": lambda name: parse_choice(name, KINDS)})({"kind": value["kind"]})["kind"]
    settings = table({**KINDS[kind].SETTINGS, "shared": parse_on})(
        {key: each for key, each in value.items() if key != "kind"}
    )
    description = PartDescription(kind, settings)
    description.build()  # it checks the settings against each other
    return description


BOARD_SETTINGS = {
    "chip": _chip,
    "clock": parse_crystal,
    "pull_ups": lambda value: mask_of(parse_pins(value)) if value else 0,
    "lcd": _lcd,
    "part": list_of(_part),
}
_FILE = {
    "format": format_version(FORMAT),
    "name": text,
    "base": lambda value: parse_choice(value, BUILT_IN),
    **BOARD_SETTINGS,
}


def is_built_in(name: str) -> bool:
    return name.lower().replace("-", "") in BUILT_IN


def load_board(name: str | PathLike[str]) -> Board:
    """A built-in board by its name, or a board file."""
    path = Path(str(name).replace("\\", "/"))
    if is_built_in(str(name)) or not (path.suffix or path.exists()):
        path = _FOLDER / f"{parse_choice(str(name).replace('-', ''), BUILT_IN)}.toml"
        return _built_in(path)
    return _read(path)


def _read(path: Path) -> Board:
    file = TomlFile(path, "bad-board")
    if not file.data:
        raise InputError([file.diagnostic([], "this board file is empty")])
    settings = {"name": path.stem, **file.read(table(_FILE))}
    try:
        return (load_board(settings["base"]) if "base" in settings else Board()).with_settings(settings)
    except BadValue as error:
        raise InputError([file.diagnostic(["lcd"], str(error))]) from None


_built_in = cache(_read)
