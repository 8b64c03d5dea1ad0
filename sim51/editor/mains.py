"""Which programs a file is part of: a driver or a header cannot be run on its own."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path

from asm import InputError
from asm.text import Decoded, read_text
from sim51.build.neighbours import C_SUFFIXES, has_main, included_names, sources_in
from sim51.engine.setups import files_of
from sim51.formats.notation import BadValue

MAX_NEIGHBOURS, MAX_DEPTH = 200, 4


def is_c(path: Path) -> bool:
    return path.suffix.lower() in C_SUFFIXES


class Mains:
    def __init__(self, read: Callable[[Path], Decoded] = read_text, opened: Sequence[Path] = ()) -> None:
        self._read, self._opened = read, opened

    def of(self, path: Path) -> list[Path]:
        """The sources beside or above it that use it, open ones first; or else itself."""
        if is_c(path):
            return self._c_programs_using(path) or [path]
        near = dict.fromkeys([*self._opened, *sources_in(path.parent), *sources_in(path.parent.parent)])
        return self._includers(path, list(near)[:MAX_NEIGHBOURS], MAX_DEPTH) or [path]

    def _c_programs_using(self, path: Path) -> list[Path]:
        near = [*self._opened, *sources_in(path.parent, (".c",))]
        mains = [each for each in dict.fromkeys(near) if each.parent == path.parent and is_c(each)]

        def uses_it(main: Path) -> bool:
            with suppress(BadValue, InputError):
                files = files_of(main, self._read)
                included = (name for each in files for name in included_names(self._text(each).lower()))
                return path in files or path.name.lower() in included
            return False

        programs = (each for each in mains[:MAX_NEIGHBOURS] if has_main(self._text(each)))
        return [] if has_main(self._text(path)) else [*filter(uses_it, programs)]

    def _includers(self, path: Path, near: list[Path], depth: int) -> list[Path]:
        line = re.compile(rf"(?im)^\W*(include|ic)\b.*\b{re.escape(path.name)}\b")
        direct = [each for each in near if each != path and not is_c(each) and line.search(self._text(each))]
        tops = (
            top for each in direct for top in (depth and self._includers(each, near, depth - 1)) or [each]
        )
        return list(dict.fromkeys(tops))

    def _text(self, path: Path) -> str:
        with suppress(InputError):
            return self._read(path).text
        return ""
