"""Decides which of a submission's files are the program."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping, Sequence
from fnmatch import fnmatchcase
from pathlib import PurePosixPath, PureWindowsPath

from asm.text import decode
from sim51.grade.archives import UNOPENED_SUFFIXES
from sim51.grade.submissions import SOURCE_SUFFIXES
from sim51.loading import HEX_SUFFIXES

_INCLUDE = re.compile(r"""^[ \t]*[$#]?[ \t]*include[ \t]*[("<']*([^)">'\n;]+)""", re.I | re.M)
_MAIN = re.compile(r"\bmain\s*\(")


class NoProgram(Exception):
    pass


class Ambiguous(NoProgram):
    """There may be a right answer in it, which a person has to find."""


def _matches(name: str, pattern: str) -> bool:
    """A pattern may start at any folder."""
    pattern = pattern.lower().replace("\\", "/")
    return fnmatchcase(name.lower(), pattern) or fnmatchcase(name.lower(), f"*/{pattern}")


def choose_sources(
    files: Mapping[str, bytes], patterns: Sequence[str], handed_out: Collection[str] = ()
) -> list[str]:
    """Sources come before hex files, which in a Keil project are often stale."""

    def ending(*suffixes: str) -> list[str]:
        return [name for name in files if name.lower().endswith(suffixes)]

    def base(name: str) -> str:
        return PureWindowsPath(name.strip()).name.lower()

    texts = {name: decode(files[name]).text for name in ending(*SOURCE_SUFFIXES, ".h", ".inc")}
    helpers = {base(name) for text in texts.values() for name in _INCLUDE.findall(text)}
    helpers |= {"startup.a51", *map(base, handed_out)}
    sources = [name for name in ending(*SOURCE_SUFFIXES) if base(name) not in helpers]
    if (archives := ending(*UNOPENED_SUFFIXES)) and not (sources or ending(*HEX_SUFFIXES)):
        raise Ambiguous(f"{archives[0]} was not opened. Hand in a zip, or the files themselves.")
    mains = [name for name in sources if not name.lower().endswith(".c") or _MAIN.search(texts[name])]
    candidates = mains or sources or ending(*HEX_SUFFIXES) or (list(files) if len(files) == 1 else [])
    wanted = [name for name in files if any(_matches(name, pattern) for pattern in patterns)]
    candidates = [name for name in candidates if name in wanted] or wanted or candidates
    candidates = sorted({files[name]: name for name in reversed(candidates)}.values())  # copies count once
    projects = ending(".uvproj")
    if len(projects) == 1 and len(sources) > 1:
        # Students switch one project between a lab's programs, so it settles nothing if it leaves one out.
        listed = {base(name) for name in re.findall("<FilePath>([^<]*)", decode(files[projects[0]]).text)}
        if listed >= set(map(base, candidates)):
            return projects
    if not candidates:
        raise NoProgram("The submission has no assembly, C or hex file.")
    if len(candidates) > 1:
        advice = "Hand in just one, or ask the teacher to choose with the lab's `source`."
        if patterns:
            advice = (
                f"The lab's `source` ({', '.join(patterns)}) matches {'more than one' if wanted else 'none'}."
            )
        raise Ambiguous(f"It is ambiguous which file to mark: {', '.join(candidates[:8])}. {advice}")
    folder = PurePosixPath(candidates[0]).parent
    beside = [name for name in sources if name not in mains and PurePosixPath(name).parent == folder]
    return list(dict.fromkeys([*candidates, *(beside if candidates[0].lower().endswith(".c") else ())]))
