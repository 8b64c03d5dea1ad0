"""Copies a program's files into a scratch folder, with every #include resolved by us rather than by SDCC."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path, PureWindowsPath

from asm import Place
from asm.diagnostics import input_error
from asm.includes import find_include
from asm.program import places_matching
from asm.source import Problem, SourceFile, without_comment
from asm.text import plain_punctuation, read_text, stored_encoding
from sim51.build.keil_c.headers import SDCC_HEADERS, register_header

RUNTIME = Path(__file__).parent / "runtime"
BLOCK = "?BLOCK"  # and its number: the segment of a #pragma asm
MAX_FILES = 200
MAX_CHARACTERS = 4_000_000

_STANDARD = re.compile(r"(assert|ctype|float|limits|setjmp|std(arg|bool|def|int|lib)|string)\.h")
_PIECE = re.compile(
    r"""//[^\n]*|/\*.*?\*/|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'"""
    r"""|^[ \t]*\#[ \t]*include[ \t]*[<"](?P<name>[^>"\n]*)[>"]"""
    r"""|^[ \t]*\#[ \t]*pragma[ \t]+(?i:asm)\b(?P<keil>.*?)^[ \t]*\#[ \t]*pragma[ \t]+(?i:endasm)[^\n]*"""
    r"""|\b__asm\s(?P<sdcc>[^\\]*?)\b__endasm\b"""
    r"""|(?P<pragma>^[ \t]*\#[ \t]*pragma(?![ \t]+(?:asm|endasm|once))[^\n]*)""",
    re.S | re.M,
)


def with_own_file_names(text: str, module: int) -> str:
    """SDCC makes a global name of each line, which would clash where two modules have one header's code."""
    return re.sub(r'(?m)^(#(?:line)? *\d+ "file\d+)(?=\.c")', rf"\1_{module}", text)


class Gathered:
    """Scratch names are plain, so no user's text reaches a command line or the assembler."""

    def __init__(
        self, scratch: Path, include_dirs: Sequence[Path], allowed_dirs: Sequence[Path] | None
    ) -> None:
        self.scratch, self._include_dirs, self._allowed_dirs = scratch, include_dirs, allowed_dirs
        self.files: dict[str, str] = {}  # the user's file for each scratch name
        self.texts: dict[str, str] = {}  # by the user's file
        self.missing: dict[str, str] = {}
        self.blocks: list[
            tuple[str, int, str]
        ] = []  # of #pragma asm: the file, the line of the pragma, the text
        self.is_for_sdcc = False
        self._names: dict[Path, str] = {}

    def place(self, scratch_name: str, line: int) -> Place | None:
        file = self.files.get(re.sub(r"_\d+(?=\.c$)", "", PureWindowsPath(scratch_name).name))
        lines = self.texts[file].split("\n") if file else []
        return Place(file, line, lines[line - 1]) if file and 0 < line <= len(lines) else None

    def matches(self, pattern: str) -> list[Place]:
        return places_matching(self.texts, pattern)

    def add(self, path: Path) -> str:
        if path.resolve() in self._names:
            return self._names[path.resolve()]
        name = self._names[path.resolve()] = f"file{len(self._names)}.c"
        text, encoding = read_text(path)
        self.files[name], self.texts[str(path)] = str(path), text
        if len(self.files) > MAX_FILES or sum(map(len, self.texts.values())) > MAX_CHARACTERS:
            raise input_error(
                "limit",
                f"the program has more than {MAX_FILES} files or 4 MB of source",
                place=Place(str(path)),
            )

        def rewritten(match: re.Match[str]) -> str:
            newlines = "\n" * match[0].count("\n")
            if match["keil"] is not None:
                first = match.string.count("\n", 0, match.start()) + 1
                self.blocks.append((str(path), first, match["keil"].partition("\n")[2]))
                return f"__sim51_block {len(self.blocks) - 1}{newlines}"
            if match["sdcc"] is not None:
                lines = (
                    without_comment(line).strip().replace('"', r"\"") for line in match["sdcc"].split("\n")
                )
                return '__asm__("' + r"\n".join(lines) + f'"){newlines}'
            if match["name"] is None:
                return "" if match["pragma"] else match[0]
            try:
                return self._include(match["name"].strip(), path.parent)
            except Problem as problem:
                place = self.place(name, match.string.count("\n", 0, match.start()) + 1)
                raise input_error(problem.code, problem.message, problem.hint, place) from None

        code = _PIECE.sub(rewritten, plain_punctuation(text)) + "\n"
        (self.scratch / name).write_bytes(code.encode(stored_encoding(encoding), "replace"))
        return name

    def block_sources(self, numbers: Iterable[int]) -> Iterator[SourceFile]:
        """For each file, its blocks of assembly on their own lines."""
        by_file: dict[str, list[str]] = {}
        for number in numbers:
            file, first, text = self.blocks[number]
            lines = by_file.setdefault(file, [""] * (self.texts[file].count("\n") + 2))
            own = [f"{BLOCK}{number} SEGMENT CODE", f"RSEG {BLOCK}{number}", *text.split("\n")[:-1]]
            lines[max(first - 2, 0) : max(first - 2, 0) + len(own)] = own
        return (SourceFile(file, "\n".join(lines)) for file, lines in by_file.items())

    def _include(self, name: str, folder: Path) -> str:
        base = PureWindowsPath(name).name.lower()
        stem = PureWindowsPath(base).stem.upper()
        if _STANDARD.fullmatch(base):
            return f"#include <{base}>"
        folders = [folder, *(Path(file).parent for file in list(self.texts)[:1]), *self._include_dirs]
        if path := find_include(name, folders, self._allowed_dirs):
            return f'#include "{self.add(path)}"'
        if text := register_header(stem):
            base, self.is_for_sdcc = f"{stem.lower()}.h", self.is_for_sdcc or stem in SDCC_HEADERS
        elif base in ("stdio.h", "math.h", "intrins.h", "absacc.h"):
            text = (RUNTIME / base).read_text(encoding="ascii")
        else:  # an error only if the preprocessor gets here
            self.missing[f"missing{len(self.missing)}.h"] = name
            return f'#include "{list(self.missing)[-1]}"'
        (self.scratch / base).write_text(text, encoding="ascii")
        return f'#include "{base}"'
