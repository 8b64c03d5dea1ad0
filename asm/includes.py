"""Finds included files, whose names were often written on Windows."""

from __future__ import annotations

from collections.abc import Iterable
from os import PathLike
from pathlib import Path, PureWindowsPath

from asm.source import Problem

AnyPath = str | PathLike[str]


def as_paths(paths: AnyPath | Iterable[AnyPath]) -> list[Path]:
    return [Path(paths)] if isinstance(paths, str | PathLike) else [Path(each) for each in paths]


def find_include(name: str, folders: Iterable[Path], allowed: Iterable[Path] | None = None) -> Path | None:
    """Looks in each folder, in any letter case. With `allowed`, the file must lie under one of those."""
    written = PureWindowsPath(name)
    for folder in folders:
        # A path from another computer still works when the file itself came along.
        for start, parts in ((Path(name.replace("\\", "/")).anchor, written.parts), ("", (written.name,))):
            path = _follow(folder / start, parts[1:] if start else parts)
            if path is None:
                continue
            if allowed is not None and not any(path.resolve().is_relative_to(a.resolve()) for a in allowed):
                hint = "Put the file in the same folder as the program."
                raise Problem("include-outside", f"'{name}' is outside the program's folder", hint)
            return path
    return None


def _follow(path: Path, parts: Iterable[str]) -> Path | None:
    try:
        for part in parts:
            if (path / part).exists():
                path /= part
            else:
                path = min(entry for entry in path.iterdir() if entry.name.lower() == part.lower())
        return path if path.is_file() else None
    except (OSError, ValueError):
        return None
