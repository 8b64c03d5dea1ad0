"""The kinds of widget that every front end draws, and the keys that each must have."""

from __future__ import annotations

from typing import Any

from asm.diagnostics import did_you_mean
from sim51.board.part import Part
from sim51.formats.notation import BadValue

CONTROLS = {"switch": ("on",), "button": ("down",), "keys": ("rows", "down"), "volts": ("inputs", "most")}
_KEYS = CONTROLS | {
    "text": ("text",),
    "lamps": ("lit",),
    "digits": ("text", "cells"),
    "dots": ("rows",),
    "wave": ("text", "samples"),
    "meter": ("text", "share"),
    "dial": ("text", "turns"),
    "speaker": ("text", "hertz"),
}


def widgets_of(part: Part) -> list[dict[str, Any]]:
    """A front end would draw nothing for a faulty one, or fail far from its part."""
    widgets, source = part.widgets(), f"{type(part).__name__}.widgets()"
    if not isinstance(widgets, list) or not all(isinstance(each, dict) for each in widgets):
        raise BadValue(f"{source} must give a list of dicts")
    for widget in widgets:
        kind = str(widget.get("kind"))
        if kind not in _KEYS:
            hint = did_you_mean(kind, _KEYS, f"They are {', '.join(_KEYS)}.")
            raise BadValue(f"{source} gives the kind {kind!r}, which nothing draws. {hint}")
        if missing := [key for key in ("name", *_KEYS[kind]) if key not in widget]:
            raise BadValue(f"{source} gives a {kind} with no {' or '.join(map(repr, missing))}")
        if not isinstance(text := widget.get("text", ""), str):
            raise BadValue(f"{source} gives a {kind} whose text is no string, but {text!r}")
        if not 0 <= (share := widget.get("share", 0)) <= 1:
            raise BadValue(f"{source} gives a {kind} whose share is {share}, and not from 0 to 1")
    return widgets
