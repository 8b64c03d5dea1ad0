"""The kinds of source file, and which of those beside a program it needs, as far as their text shows."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

import asm
from asm.text import Decoded, read_text

Name = TypeVar("Name", str, Path)  # of a file

ASSEMBLY_SUFFIXES = (".asm", ".a51", ".s", ".s51", ".src")
C_SUFFIXES = (".c", ".h")
HEADER_SUFFIXES = (".inc", ".mcu", ".h")
HEX_SUFFIXES = (".hex", ".ihx", ".ihex")
AT_ADDRESS_0 = r"(?im)^[ \t]*(?:ORG|CSEG\s+AT)\s+0+H?\b"


def with_libraries(main: Path, read: Callable[[Path], Decoded] = read_text) -> list[Path]:
    """A source, and those beside it that it needs. In assembly, they make PUBLIC what it declares EXTRN."""
    if main.suffix.lower() == ".c":
        return _with_c_modules(main, read)

    def text(path: Path) -> str:
        with suppress(asm.InputError):
            return read(path).text
        return ""

    is_assembly = main.suffix.lower() in ASSEMBLY_SUFFIXES
    return linked_with(main, sources_in(main.parent), text) if is_assembly else [main]


def linked_with(main: Name, others: Sequence[Name], text: Callable[[Name], str]) -> list[Name]:
    """An assembly source, and the first of the others to make PUBLIC each name that it, or they, need."""

    def declared(name: Name, word: str) -> set[str]:
        lines = re.findall(rf"(?im)^[ \t]*{word}\b([^;\n]*)", text(name))
        return set(re.findall(r"[\w?]+", " ".join(lines).upper()))

    found, given = [main], declared(main, "PUBLIC")
    for name in found:
        wanted = declared(name, "EXTE?RN")
        for other in others if wanted else ():
            if other not in found and (wanted - given) & (own := declared(other, "PUBLIC")):
                found.append(other)
                given |= own
    return found


def included_names(text: str) -> list[str]:
    return re.findall(r'(?im)^\s*#\s*include\s*["<](.+?)[">]', text)


def has_main(text: str) -> bool:
    return bool(re.search(r"\bmain\s*\(", text))


def handler_numbers(text: str) -> set[int]:
    return set(map(int, re.findall(r"\)\s*_*interrupt\s*\(?(\d\d?)\b", text)))


def _needs_a_module(header: str) -> bool:
    functions = re.findall(r"(?m)^\w[\w \t]*[ \t*]+(\w+)\s*\([^;{}]*\)\s*([;{])", header)
    defined = {name for name, end in functions if end == "{"}
    return not re.search(r"\)\s*\{", header) or any(name not in defined for name, _ in functions)


def _with_c_modules(main: Path, read: Callable[[Path], Decoded]) -> list[Path]:
    """For each included "x.h" that leaves its functions to it, x.c, unless that is included or has a main.

    And files with interrupt handlers, which nothing names.
    """
    beside = {path.name.lower(): path for path in sources_in(main.parent, C_SUFFIXES)}

    def text(name: str) -> str:
        with suppress(asm.InputError, KeyError):
            return re.sub(r"(?s)//[^\n]*|/\*.*?\*/", "", read(beside[name]).text)
        return ""

    found = [main.name.lower()]
    for name in found:
        included = included_names(text(name).lower())
        for header in (each for each in included if each in beside and _needs_a_module(text(each))):
            module = header.removesuffix(".h") + ".c"
            if module in beside and module not in (*found, *included) and not has_main(text(module)):
                found.append(module)
    found += list(_handlers_for(found, [name for name in beside if name not in found], text))
    return [main, *(beside[name] for name in found[1:])]


def _handlers_for(found: list[str], others: list[str], text: Callable[[str], str]) -> Iterator[str]:
    """The files with a handler that the program lacks, if they share a header or a variable with it."""
    modules = [name for name in others if name.endswith(".c")]
    used = {each for name in found for each in (name, *included_names(text(name).lower()))}
    handled = {number for name in used for number in handler_numbers(text(name))}
    for name in () if any(has_main(text(each)) for each in modules) else modules:
        own, headers = (
            handler_numbers(text(name)),
            used.intersection(others, included_names(text(name).lower())),
        )
        if own and own.isdisjoint(handled) and name not in used and (headers or "extern" in text(name)):
            handled |= own
            yield name


def sources_in(folder: Path, suffixes: Sequence[str] = ASSEMBLY_SUFFIXES) -> list[Path]:
    try:
        return sorted(path for path in folder.iterdir() if path.suffix.lower() in suffixes)
    except OSError:
        return []
