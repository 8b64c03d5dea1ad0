"""Builds a Program from whatever kind of file the user has."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import asm
from asm.dialects import DIALECTS
from asm.includes import AnyPath, as_paths
from sim51.build.neighbours import C_SUFFIXES, HEX_SUFFIXES, with_libraries
from sim51.formats.notation import BadValue, parse_choice


def load_program(
    files: AnyPath | Iterable[AnyPath],
    *,
    dialect: str | None = None,
    include_dirs: Iterable[AnyPath] = (),
    defines: Mapping[str, str | int] | None = None,
    allowed_dirs: Iterable[AnyPath] | None = None,
    keeps_locals: bool = False,
) -> asm.Program:
    """Sources in assembly and C, one Keil project or one hex file.

    `allowed_dirs` confines includes. `keeps_locals` keeps C's locals in memory, for a debugger to see.
    """
    paths, include_dirs, defines = as_paths(files), as_paths(include_dirs), dict(defines or {})
    allowed_dirs = None if allowed_dirs is None else as_paths(allowed_dirs)
    if not paths:
        raise BadValue("expected at least one file")
    try:
        dialect = dialect and parse_choice(dialect.replace("-", ""), DIALECTS)
    except BadValue as error:
        raise BadValue(error.reason, "dialect") from None
    if len(paths) == 1 and paths[0].suffix.lower() in HEX_SUFFIXES:
        return asm.load_hex(paths[0])
    own_defines = defines  # a project's are for its C alone
    if is_project := len(paths) == 1 and paths[0].suffix.lower() == ".uvproj":
        from sim51.build.keil_c.project import read_project

        project = read_project(paths[0], allowed_dirs)
        paths, include_dirs, defines = (
            project.sources,
            [*project.include_dirs, *include_dirs],
            {**project.defines, **defines},
        )
    in_c = [path for path in paths if path.suffix.lower() in C_SUFFIXES]
    if not in_c:
        return asm.assemble_file(
            *paths, dialect=dialect, include_dirs=include_dirs, defines=defines, allowed_dirs=allowed_dirs
        )
    from sim51.build.keil_c.building import compile_c

    return compile_c(
        in_c,
        [path for path in paths if path not in in_c],
        include_dirs,
        defines,
        allowed_dirs,
        keeps_locals=keeps_locals,
        is_project=is_project,
        dialect=dialect,
        assembly_defines=own_defines,
    )


@dataclass(frozen=True)
class Sources:
    files: Sequence[Path]
    dialect: str | None = None
    include_dirs: Sequence[Path] = ()
    defines: Sequence[str] = ()
    keeps_locals: bool = False

    @property
    def definitions(self) -> dict[str, str]:
        return {
            name.strip(): value or "1" for name, _, value in (each.partition("=") for each in self.defines)
        }

    def build(self) -> asm.Program:
        """A lone C file that does not build is tried with the modules beside it."""
        try:
            return self._built(self.files)
        except asm.InputError:
            is_lone = len(self.files) == 1 and self.files[0].suffix.lower() == ".c"
            if not is_lone or len(files := with_libraries(self.files[0])) == 1:
                raise
        return self._built(files)

    def _built(self, files: Sequence[Path]) -> asm.Program:
        return load_program(
            files,
            dialect=self.dialect,
            include_dirs=self.include_dirs,
            defines=self.definitions,
            keeps_locals=self.keeps_locals,
        )
