"""Every check, and the explanation of every code."""

from __future__ import annotations

import re
from collections.abc import Iterable
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

from asm.diagnostics import did_you_mean
from sim51.checks.check import Check, Example, Explanation
from sim51.checks.watcher import Watcher, finder
from sim51.formats.notation import BadValue, option, split_items

# Each module's checks, watchers and finders are taken up. The deepest causes come first.
MODULES = (
    "c.source",
    "c.arrays",
    "devices.handlers",
    "program.entries",
    "program.addresses",
    "program.calls",
    "program.memory",
    "program.stack",
    "program.strays",
    "program.arithmetic",
    "program.counters",
    "program.numbers",
    "program.texts",
    "program.values",
    "devices.timers",
    "devices.receiving",
    "devices.serial",
    "devices.system",
    "devices.pins",
    "devices.displays",
    "devices.parts",
    "program.board",
    "lcd.wiring",
    "lcd.nothing_shown",
    "lcd.pulses",
    "lcd.register_select",
    "lcd.reads",
    "lcd.polls",
    "lcd.timing",
    "lcd.nibbles",
    "lcd.visibility",
    "lcd.stale",
    "lcd.characters",
    "devices.waits",
    "lcd.blank",
)
_SUBJECTS = {
    "program": "The program",
    "lcd": "The LCD",
    "devices": "Timers, serial, pins and parts",
    "c": "C",
}
_ERRORS = Path(__file__).parent / "codes"  # of the assembler and of files, which need no run
_ENTRY = re.compile(r"^## (\S+): (.*?)\n(.*?)(?=^## |\Z)", re.M | re.S)
_EXAMPLE = re.compile(r"^(Wrong|Right)(?:, with `(.*)`)?:\n\n((?:    .*\n)+)", re.M)


def _members(modules: Iterable[str]) -> list[Any]:
    return [each for name in modules for each in vars(import_module(f"sim51.checks.{name}")).values()]


_MEMBERS = _members(MODULES)
CHECKS = {each.code: each for each in _MEMBERS if isinstance(each, Check)}
FINDERS = list(dict.fromkeys(each for each in _MEMBERS if isinstance(each, finder)))
WATCHERS = list(
    dict.fromkeys(
        each
        for each in _MEMBERS
        if isinstance(each, type) and issubclass(each, Watcher) and not each.__subclasses__()
    )
)


def _written_in(page: str) -> dict[str, Explanation]:
    return {
        code: Explanation(
            summary,
            " ".join(_EXAMPLE.sub("", text).split()),
            {
                kind: Example(options, re.sub("(?m)^    ", "", source))
                for kind, options, source in _EXAMPLE.findall(text)
            },
        )
        for code, summary, text in _ENTRY.findall(page)
    }


def explanations_by_subject() -> dict[str, dict[str, Explanation]]:
    pages = (path.read_text(encoding="utf-8") for path in sorted(_ERRORS.glob("*.md")))
    subjects = {page.partition("\n")[0].removeprefix("# "): _written_in(page) for page in pages}
    for folder, subject in _SUBJECTS.items():
        members = _members(name for name in MODULES if name.startswith(f"{folder}."))
        subjects[subject] = {each.code: each.explanation() for each in members if isinstance(each, Check)}
    return subjects


@cache
def explanations() -> dict[str, Explanation]:
    return {code: each for subject in explanations_by_subject().values() for code, each in subject.items()}


def known_code(value: object) -> str:
    code = str(value).strip().lower()
    if code not in CHECKS and code not in explanations():
        raise BadValue(
            f"there is no code {code!r}. {did_you_mean(code, explanations(), '`sim51 explain` lists them.')}"
        )
    return code


def ignored_codes(given: Iterable[str]) -> list[str]:
    with option("ignore"):
        return [known_code(code) for each in given for code in split_items(each)]
