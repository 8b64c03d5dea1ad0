"""A cycle-exact 8051 on a lab board. Start with `Machine`."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from sim51.board.description import Board, load_board
    from sim51.board.part import Part
    from sim51.checks.checked_machine import Machine
    from sim51.checks.detection import detect_board
    from sim51.loading import load_program
    from sim51.notation import BadValue
    from sim51.snapshots import Snapshot

__all__ = ["BadValue", "Board", "Machine", "Part", "Snapshot", "detect_board", "load_board", "load_program"]

# Imported on first use, so that each command starts only what it needs.
_HOMES = {
    "BadValue": "notation",
    "detect_board": "checks.detection",
    "Board": "board.description",
    "Machine": "checks.checked_machine",
    "Part": "board.part",
    "Snapshot": "snapshots",
    "load_board": "board.description",
    "load_program": "loading",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'sim51' has no attribute {name!r}")
    return getattr(import_module(f"sim51.{_HOMES[name]}"), name)
