"""The reason behind each diagnostic code, with a wrong and a right example."""

from __future__ import annotations

import re
from functools import cache
from pathlib import Path
from typing import NamedTuple

from asm.diagnostics import did_you_mean
from sim51.notation import BadValue

_FOLDER = Path(__file__).parent / "codes"
_ENTRY = re.compile(r"^## (\S+)\n(.*?)(?=^## |\Z)", re.M | re.S)
_EXAMPLE = re.compile(r"^(Wrong|Right)(?:, with `(.*)`)?:\n\n((?:    .*\n)+)", re.M)


class Example(NamedTuple):
    options: str
    source: str


class Explanation(NamedTuple):
    reason: str
    examples: dict[str, Example]  # "Wrong" and "Right", where a program can show it


@cache
def explanations() -> dict[str, Explanation]:
    entries = (
        entry
        for path in sorted(_FOLDER.glob("*.md"))
        for entry in _ENTRY.findall(path.read_text(encoding="utf-8"))
    )
    return {
        code: Explanation(
            " ".join(_EXAMPLE.sub("", text).split()),
            {
                kind: Example(options, re.sub("(?m)^    ", "", source))
                for kind, options, source in _EXAMPLE.findall(text)
            },
        )
        for code, text in entries
    }


def known_code(value: object) -> str:
    code = str(value).strip().lower()
    if code not in explanations():
        raise BadValue(
            f"there is no code {code!r}. {did_you_mean(code, explanations(), '`sim51 explain` lists them.')}"
        )
    return code
