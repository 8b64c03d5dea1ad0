"""Builds a Program from whatever kind of file the user has."""

from __future__ import annotations

from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import Any

import asm

HEX_SUFFIXES = (".hex", ".ihx", ".ihex")


def load_program(files: Sequence[str | PathLike[str]], **options: Any) -> asm.Program:
    """Assembly sources, or one Intel HEX file. The keywords are the assembler's."""
    paths = [Path(file) for file in files]
    if paths[0].suffix.lower() in HEX_SUFFIXES and len(paths) == 1:
        return asm.load_hex(paths[0])
    return asm.assemble_file(*paths, **options)
