"""From Keil C sources to a Program: gather, preprocess, translate, compile and link."""

from __future__ import annotations

import re
import shutil
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from asm import Diagnostic, InputError, Place, Program
from asm.diagnostics import input_error, nearest
from asm.source import SourceFile
from asm.text import read_text
from sim51.build.keil_c.assembly import Assembly
from sim51.build.keil_c.calls import signature
from sim51.build.keil_c.declarations import Declarations
from sim51.build.keil_c.differences import BYTE_ORDER
from sim51.build.keil_c.gathering import RUNTIME, Gathered, with_own_file_names
from sim51.build.keil_c.handlers import Handlers
from sim51.build.keil_c.leniency import match_letter_case
from sim51.build.keil_c.linking import Linker, Modules
from sim51.build.keil_c.preprocessing import preprocess
from sim51.build.keil_c.punctuation import missing_punctuation
from sim51.build.keil_c.slips import written_slips
from sim51.build.keil_c.tokens import Unit, Untranslatable
from sim51.build.keil_c.translation import translate

_READING = ("getchar", "putchar", "_getkey")
_STDIO = {
    **dict.fromkeys(("putchar", "_getkey", "sprintf", "vsprintf", "sscanf"), ()),
    **dict.fromkeys(("printf", "vprintf", "puts"), ("putchar",)),
    **dict.fromkeys(("getchar", "ungetchar", "gets", "scanf"), _READING),
}  # each with what it needs
_FLOAT_NUMBER = re.compile(r"\d*\.\d|\d+[.eE]")
_KEILS_WORDS = {"sbit", "sfr", "interrupt", "_at_"}
_SDCCS_WORDS = {"__sbit", "__sfr", "__interrupt", "__at", "__code", "__xdata", "__bit"}
_SPACES = ("code", "xdata", "idata", "bit")
_TIMING_NOTE = Diagnostic(
    "c-timing",
    "note",
    "this was compiled by SDCC, so code takes other times than under Keil",
    "Timers, and loops that only count a char or an int, keep Keil's times. Other code does not.",
)
_KEPT_LOCALS = (
    " For the debugger, locals are kept in memory, which is slower; --optimised builds as `run` does."
)


def compile_c(
    in_c: Sequence[Path],
    in_assembly: Sequence[Path],
    include_dirs: Sequence[Path] = (),
    defines: Mapping[str, object] | None = None,
    allowed_dirs: Sequence[Path] | None = None,
    *,
    keeps_locals: bool = False,
    is_project: bool = False,
    dialect: str | None = None,
    assembly_defines: Mapping[str, object] | None = None,
) -> Program:
    others = [SourceFile(str(path), *read_text(path)) for path in in_assembly]
    with tempfile.TemporaryDirectory(prefix="sim51-") as folder:
        gathered = Gathered(Path(folder), include_dirs, allowed_dirs)
        names = _sources_among(gathered, in_c)
        lines = [f"#define {name} {value}\n" for name, value in {"__C51__": 900, **(defines or {})}.items()]
        units: list[Unit] = []
        with _explaining(gathered, units):
            units += (preprocess(gathered, "".join(lines) + f'#include "{name}"\n') for name in names)
            build = _Build(gathered, units)
            assembly = build.assembly(
                others,
                dialect=dialect,
                defines=assembly_defines,
                include_dirs=include_dirs,
                allowed_dirs=allowed_dirs,
            )
            warnings = list(dict.fromkeys(build.warnings(assembly)))
            modules = build.write_modules(assembly, keeps_locals)
            linker = Linker(gathered, modules, build.handlers, assembly, keeps_locals)
            program = linker.program(str(in_c[0]), is_project=is_project)
    note = replace(
        _TIMING_NOTE, place=Place(program.name), hint=_TIMING_NOTE.hint + _KEPT_LOCALS * keeps_locals
    )
    return replace(
        program, diagnostics=[*warnings, *program.diagnostics, note], local_names=build.local_names()
    )


def _sources_among(gathered: Gathered, paths: Sequence[Path]) -> list[str]:
    """Their scratch names. A header that is given beside a file that includes it is not compiled again."""
    sources = [gathered.add(path) for path in paths if path.suffix.lower() != ".h"]
    included = set(gathered.files)
    headers = (gathered.add(path) for path in paths if path.suffix.lower() == ".h")
    return [*sources, *(name for name in headers if name not in included)]


@contextmanager
def _explaining(gathered: Gathered, units: list[Unit]) -> Iterator[None]:
    """Missing punctuation is the cause of whatever else is then wrong."""
    try:
        yield
    except Untranslatable as error:
        place = gathered.place(error.token.file, error.token.line)
        own = Diagnostic("c-error", "error", error.message, "", place)
        raise InputError([missing_punctuation(gathered, units) or own]) from None
    except InputError as error:
        if error.diagnostics[0].code == "c-error" and (cause := missing_punctuation(gathered, units)):
            raise InputError([cause]) from None
        raise


class _Build:
    def __init__(self, gathered: Gathered, units: list[Unit]) -> None:
        if not any("main" in unit.defined for unit in units):
            hint, place = "Run the file that has it, or the .uvproj.", Place(next(iter(gathered.texts)))
            if close := nearest("main", [name for unit in units for name in unit.defined]):
                hint = f"Is {close} meant to be main, in small letters? {hint}"
            raise input_error("c-error", "there is no main function", hint, place)
        self._used = {token.text for unit in units for token in unit.code if token.is_users}
        is_for_sdcc = gathered.is_for_sdcc or not self._used.isdisjoint(_SDCCS_WORDS)
        self._is_keil = not is_for_sdcc or not self._used.isdisjoint(_KEILS_WORDS)
        match_letter_case(units if self._is_keil else [])
        self._gathered, self.handlers = gathered, Handlers(units)
        # The linker wants main's module first.
        self._units = {
            unit: Declarations(unit) for unit in sorted(units, key=lambda unit: "main" not in unit.defined)
        }
        self._blocks = [
            (unit, index)
            for unit in units
            for index, word in enumerate(unit.words)
            if word == "__sim51_block"
        ]

    def local_names(self) -> dict[str, list[str]]:
        return {
            name: list(dict.fromkeys(each.name for each in known.within(function.span)))
            for unit, known in self._units.items()
            for name, function in unit.defined.items()
        }

    def assembly(self, files: list[SourceFile], **options: object) -> Assembly | None:
        numbers = {int(unit.words[index + 1]) for unit, index in self._blocks}
        if not (files := [*files, *self._gathered.block_sources(sorted(numbers))]):
            return None
        defined = {name for unit in self._units for name in unit.defined}
        functions = {
            each.name: signature(unit, known, each, each.name in defined)
            for unit, known in self._units.items()
            for each in unit.functions
        }
        variables = {
            each.name: (
                next((space for space in _SPACES if space in each.words), "data"),
                "extern" not in each.words,
            )
            for known in self._units.values()
            for each in sorted(known.all, key=lambda each: "extern" not in each.words)
            if each.role == "global"
            and not each.is_function
            and each.words.isdisjoint(("sfr", "sbit", "sfr16", "static"))
        }
        return Assembly(files, functions, variables, options)

    def warnings(self, assembly: Assembly | None) -> Iterator[Diagnostic]:
        for unit, known in self._units.items():
            yield from written_slips(self._gathered, unit, known, self._is_keil)
            for each in known.all if assembly else ():
                if (
                    assembly
                    and each.role == "global"
                    and (each.item_bytes or 2) > 1
                    and each.name in assembly.shared_variables
                ):
                    message = f"the assembly shares this variable of several bytes: {BYTE_ORDER}"
                    yield self._difference(
                        unit, each.specifiers.start, message, "Share single bytes, or run Keil's .hex."
                    )
        for unit, index in self._blocks:
            function = next((each for each in unit.defined.values() if index in each.body), None)
            has_values = function and self._units[unit].within(function.span)
            if has_values and re.search(
                r"(?i)\bA?R[0-7]\b", self._gathered.blocks[int(unit.words[index + 1])][2]
            ):
                message = (
                    "R0 to R7 hold other things here than under Keil, and the C around it may be using them"
                )
                yield self._difference(
                    unit, index, message, "Move it to an .a51 file, where arguments come as in Keil."
                )

    def _difference(self, unit: Unit, index: int, message: str, hint: str) -> Diagnostic:
        return Diagnostic(
            "c-differs",
            "warning",
            message,
            hint,
            self._gathered.place(unit.code[index].file, unit.code[index].line),
        )

    def write_modules(self, assembly: Assembly | None, keeps_locals: bool) -> Modules:
        scratch, used, modules = self._gathered.scratch, self._used, Modules()
        texts = {}
        for number, (unit, known) in enumerate(self._units.items()):
            text = translate(unit, known, self.handlers, is_keil=self._is_keil, keeps_locals=keeps_locals)
            text = with_own_file_names(text, number)
            texts[f"module{number}"] = re.sub(
                r"__sim51_block (\d+)", lambda match: assembly.block(int(match[1])) if assembly else "", text
            )
        if assembly:
            texts["module0"] += assembly.vectors_text()
            texts["calls"] = assembly.calls_text()
        for name, text in texts.items():
            (scratch / f"{name}.c").write_text(text, encoding="latin-1")
            modules[name] = []
        wanted = {each for name in used.intersection(_STDIO) for each in (name, *_STDIO[name])}
        if wanted := wanted.difference(*(unit.defined for unit in self._units)):
            wanted |= (
                {"FLOATS"} if any(re.match(r'".*%[-+ #*\d.]*[lL]?[feEgG]', word) for word in used) else set()
            )
            needs_input = not wanted.isdisjoint(("getchar", "ungetchar", "gets", "scanf", "sscanf"))
            modules |= {
                name: [f"-DWANT_{each}" for each in sorted(wanted)]
                for name in ("stdio", "input")[: 1 + needs_input]
            }
        if self.handlers.linker_options and not used.isdisjoint(("struct", "union", "__memcpy")):
            modules["memcpy"] = []
        if any(word in ("float", "double") or _FLOAT_NUMBER.match(word) for word in used):
            modules["casts"] = []
        for name in ("stdio.h", "stdio.c", "input.c", "memcpy.c", "casts.c"):
            shutil.copyfile(RUNTIME / name, scratch / name)
        return modules
