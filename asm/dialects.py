"""The ways in which assemblers read the same source differently."""

from __future__ import annotations

import re
from typing import NamedTuple


class Dialect(NamedTuple):
    title: str
    binding: dict[str, int]  # higher binds tighter
    shortens_forward_jumps: bool = False
    backslash_escapes: bool = False
    number_mask: int = 0xFFFF


def _tightest_first(*levels: str) -> dict[str, int]:
    return {operator: -rank for rank, level in enumerate(levels) for operator in level.split()}


_COMPARISONS = "EQ NE LT LE GT GE"
DIALECTS = {
    "keil": Dialect(
        "Keil",
        _tightest_first(".", "* / MOD", "+ -", "SHL SHR", "AND OR XOR", _COMPARISONS, "&&", "||"),
        shortens_forward_jumps=True,
    ),
    "asem51": Dialect(
        "ASEM-51",
        _tightest_first(".", "* / MOD", "SHL SHR", "+ -", _COMPARISONS, "AND", "OR XOR", "&&", "||"),
    ),
    "as31": Dialect(
        "as31",
        _tightest_first(".", "SHL SHR", "AND OR XOR", "* / MOD", "+ -", _COMPARISONS, "&&", "||"),
        backslash_escapes=True,
        number_mask=0xFFFFFFFF,
    ),
}

_AS31 = re.compile(r"^[ \t]*(\w+:[ \t]*)?\.(org|equ|flag)\b", re.I | re.M)
_ASEM51 = re.compile(r"^[ \t]*\$[ \t]*include[^\n;]{0,200}\.mcu\b|\bASEM-?51[ \t]+V\d", re.I | re.M)


def detect(text: str) -> Dialect:
    """Keil, unless the file has as31's directives, includes an .MCU file or names a version of ASEM-51."""
    return DIALECTS["as31" if _AS31.search(text) else "asem51" if _ASEM51.search(text) else "keil"]
