"""From Keil C sources to a Program: gather, preprocess, translate, compile and link."""

from __future__ import annotations

import re
import shutil
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path, PureWindowsPath

import asm
from asm import Diagnostic, InputError, Place, Program
from asm.diagnostics import input_error
from sim51.keil_c.debug_info import read_items, read_symbols
from sim51.keil_c.gathering import RUNTIME, Gathered
from sim51.keil_c.sdcc import Outcome, run_sdcc
from sim51.keil_c.translation import Unit, Untranslatable

_LANGUAGE = ("--std-c11", "--fsigned-char")
_LINKING = ("--debug", "--iram-size", "256", "--xram-size", "1024", "--xram-loc", "1", "--no-xinit-opt")
_MESSAGE = re.compile(r"^(.+?):(\d+):(?:\d+:)? *(?:fatal )?(?:error(?: \d+)?|(syntax error)): *(.*)$", re.M)
_STDIO_NEEDS = {"printf": ("putchar",), "puts": ("putchar",), "getchar": ("putchar", "_getkey")}
_STDIO = ("putchar", "_getkey", "getchar", "puts", "printf", "sprintf")
_OUT_OF_RAM = re.compile(
    r"consecutive bytes in internal RAM|Insufficient (space in )?(DRAM|internal RAM|data memory)", re.I
)
_ERRORS_SHOWN = 20
_TIMING_NOTE = Diagnostic(
    "c-timing",
    "note",
    "this was compiled by SDCC, so code takes other times than under Keil",
    "Timers, and empty `for (j = 0; j < N; j++);` loops over an int, keep Keil's times. "
    "Other counted delays do not.",
)


def compile_c(
    paths: Sequence[Path],
    include_dirs: Sequence[Path] = (),
    defines: Mapping[str, object] | None = None,
    allowed_dirs: Sequence[Path] | None = None,
) -> Program:
    with tempfile.TemporaryDirectory(prefix="sim51-") as folder:
        scratch = Path(folder)
        gathered = Gathered(scratch, include_dirs, allowed_dirs)
        names = [gathered.add(path) for path in paths]
        lines = [f"#define {name} {value}\n" for name, value in {"__C51__": 900, **(defines or {})}.items()]
        try:
            units = [_preprocess(gathered, "".join(lines) + f'#include "{name}"\n') for name in names]
            modules = _write_modules(gathered, units)
        except Untranslatable as error:
            raise input_error(
                "c-error", error.message, place=gathered.place(error.token.file, error.token.line)
            ) from None
        for model in ("--model-small", "--model-large"):
            linked = _link(gathered, modules, model)
            if linked.succeeded or not _OUT_OF_RAM.search(linked.messages):
                break
        if not linked.succeeded:
            raise _link_error(gathered, linked.messages)
        image, cdb = (
            asm.load_hex(scratch / "program.ihx").image,
            (scratch / "program.cdb").read_text(errors="replace"),
        )
    items = list(read_items(cdb, image, gathered.place))
    note = replace(_TIMING_NOTE, place=Place(str(paths[0])))
    return Program(str(paths[0]), image, read_symbols(cdb), items, gathered.texts, [note], is_compiled=True)


def _preprocess(gathered: Gathered, text: str) -> Unit:
    (gathered.scratch / "unit.c").write_text(text, encoding="utf-8")
    output = gathered.scratch / "unit.i"
    outcome = run_sdcc(gathered.scratch, *_LANGUAGE, "-E", "unit.c", "-o", output.name)
    unit = Unit(output.read_text(encoding="latin-1") if output.exists() else "")
    # A name made by a macro, or split over lines, gets past the gathering. It must not be let in, nor quoted.
    own = {path.name for path in gathered.scratch.iterdir()}
    for entered in unit.files:
        if entered.text not in own and not entered.text.startswith("<") and not _is_sdcc_header(entered.text):
            message = "an #include must name its file plainly, in quotes or angle brackets"
            raise input_error("include-outside", message, place=gathered.place(entered.file, entered.line))
    if not outcome.succeeded:
        raise _compiler_errors(gathered, outcome.messages)
    return unit


def _is_sdcc_header(name: str) -> bool:
    folder = next((each for each in Path(name).resolve().parents if each.name == "include"), None)
    return folder is not None and (folder / "mcs51").is_dir()


def _write_modules(gathered: Gathered, units: list[Unit]) -> dict[str, list[str]]:
    """Each module's name and its extra options. The linker wants main's first."""
    defined = [{name for name, _, has_body in unit.functions() if has_body} for unit in units]
    if not any("main" in names for names in defined):
        place = Place(next(iter(gathered.texts)))
        raise input_error(
            "c-error", "there is no main function", "Give the file that has it, or the .uvproj.", place
        )
    handlers = {name: attributes for unit in units for name, attributes in unit.handlers().items()}
    modules: dict[str, list[str]] = {}
    for index in sorted(range(len(units)), key=lambda index: "main" not in defined[index]):
        (gathered.scratch / f"module{index}.c").write_text(
            units[index].translated(handlers), encoding="latin-1"
        )
        modules[f"module{index}"] = []
    used = {token.text for unit in units for token in unit.tokens if token.file in gathered.files}
    wanted = {
        each for name in used.intersection(_STDIO) for each in (name, *_STDIO_NEEDS.get(name, ()))
    }.difference(*defined)
    if wanted:
        for name in ("stdio.c", "stdio.h"):
            shutil.copyfile(RUNTIME / name, gathered.scratch / name)
        wanted |= {"FLOATS"} if any(re.match(r'".*%[-+ \d.]*l?f', word) for word in used) else set()
        modules["stdio"] = [f"-DWANT_{name}" for name in sorted(wanted)]
    return modules


def _link(gathered: Gathered, modules: Mapping[str, list[str]], model: str) -> Outcome:
    for name, options in modules.items():
        outcome = run_sdcc(gathered.scratch, *_LANGUAGE, *_LINKING, model, *options, "-c", f"{name}.c")
        if not outcome.succeeded:
            raise _compiler_errors(gathered, outcome.messages)
    return run_sdcc(
        gathered.scratch, *_LINKING, model, *(f"{name}.rel" for name in modules), "-o", "program.ihx"
    )


def _compiler_errors(gathered: Gathered, messages: str) -> InputError:
    errors: dict[Place | None, Diagnostic] = {}
    for file, line, is_syntax, text in _MESSAGE.findall(messages):
        place = gathered.place(file, int(line))
        undeclared = re.search(rf"{re.escape(file)}:{line}: warning 112: function ('\w+')", messages)
        text = f"there is no function {undeclared[1]} declared before this line" if undeclared else text
        missing = gathered.missing.get(PureWindowsPath(text.partition(":")[0]).name)
        if missing:
            message, hint = (
                f"cannot find the included file '{missing}'",
                "Put it beside this file, or name its folder with -I.",
            )
            errors.setdefault(place, Diagnostic("include-not-found", "error", message, hint, place))
        elif is_syntax:
            message = "syntax error at " + re.sub(r"token -> | ; column \d+|(?<=')__", "", text)
            is_dotted_pin = place and re.search(r"\bP[0-4]\.[0-7]", place.text)
            hint = (
                "In C a pin is P1_0, or an sbit."
                if is_dotted_pin
                else "Is a ; or a bracket missing just before it?"
            )
            errors.setdefault(place, Diagnostic("c-error", "error", message, hint, place))
            break  # what follows a syntax error is seldom real
        else:
            errors.setdefault(place, Diagnostic("c-error", "error", text.strip(), place=place))
    located = [error for place, error in errors.items() if place] or list(errors.values())
    if not located:
        last = " ".join(messages.split()[-40:]) or "it ran out of memory or crashed"
        return input_error("c-error", f"the compiler failed: {last}", place=Place(next(iter(gathered.texts))))
    return InputError(located[:_ERRORS_SHOWN])


def _link_error(gathered: Gathered, messages: str) -> InputError:
    errors = []
    for fault, name in dict.fromkeys(
        re.findall(r"(Undefined Global|Multiple definition of) '?_(\w+)", messages)
    ):
        name = re.sub(r"_PARM_\d+$", "", name)
        mentions = (
            Place(file, number, line, match.span())
            for file, text in gathered.texts.items()
            for number, line in enumerate(text.split("\n"), 1)
            if (match := re.search(rf"\b{name}\b", line))
        )
        message = (
            f"'{name}' is {'never defined' if fault.startswith('Undefined') else 'defined in two files'}"
        )
        errors.append(
            Diagnostic(
                "c-error",
                "error",
                message,
                "Give all the program's .c files, each once.",
                next(mentions, None),
            )
        )
    return InputError(list(dict.fromkeys(errors))) if errors else _compiler_errors(gathered, messages)
