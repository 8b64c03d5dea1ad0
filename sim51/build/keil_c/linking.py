"""Compiles and links translated modules, and reads the program back."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations

import asm
from asm import Diagnostic, Place
from asm.isa import BY_MNEMONIC
from sim51.build.keil_c.assembly import Assembly
from sim51.build.keil_c.debug_info import PARKS, read_items, read_labels, read_linked_names
from sim51.build.keil_c.errors import compiler_errors
from sim51.build.keil_c.gathering import Gathered
from sim51.build.keil_c.handlers import Handlers
from sim51.build.keil_c.link_errors import linker_errors
from sim51.build.keil_c.preprocessing import LANGUAGE
from sim51.build.keil_c.sdcc import Outcome, run_sdcc
from sim51.build.keil_c.slips import compilers_warnings
from sim51.build.keil_c.variables import (
    CProgram,
    Variable,
    read_function_ends,
    read_functions,
    read_structs,
    read_symbols,
    read_variables,
)

Modules = dict[str, list[str]]  # each one's name, and its own options

_LINKING = ("--debug", "--iram-size", "256", "--no-xinit-opt")
_OUT_OF_RAM = re.compile(
    r"consecutive bytes in internal RAM|Insufficient (space in )?(DRAM|internal RAM|data memory)", re.I
)
_POINTER_STORE_BYTES = 32


class Linker:
    def __init__(
        self,
        gathered: Gathered,
        modules: Modules,
        handlers: Handlers,
        assembly: Assembly | None,
        keeps_locals: bool,
    ) -> None:
        self._gathered, self._modules, self._handlers, self._assembly = gathered, modules, handlers, assembly
        self._keeps_locals = keeps_locals
        self._at_zero: list[str] = []

    def program(self, name: str, *, is_project: bool) -> CProgram:
        for model in ("--model-small", "--model-large"):
            messages = self._compile(model)
            linked = self._link(model, xram_start=1)
            if linked.succeeded or not _OUT_OF_RAM.search(linked.messages):
                break
        unresolved = [] if linked.succeeded else self._unresolved(linked.messages, model, is_project)
        program = self._read(name)
        # SDCC's linker takes no notice of _at_, so the other variables are moved past any that they meet.
        xram_start = 1
        while ends := [
            each.address + each.type.size for each, _ in self._overlaps(program) if each.space == "xram"
        ]:
            if (
                not xram_start < max(ends) < 0xFF00
                or not self._link(model, xram_start := max(ends)).succeeded
            ):
                break
            program = self._read(name)
        _let_stores_to_code_pass(program)
        program.diagnostics += [
            *unresolved,
            *compilers_warnings(self._gathered, messages),
            *self._differences(program),
        ]
        return self._assembly.joined(program, program.library) if self._assembly else program

    def _unresolved(self, messages: str, model: str, is_project: bool) -> list[Diagnostic]:
        """Keil's linker only warns of a function that no file of a project defines, and calls address 0."""
        error = linker_errors(self._gathered, messages)
        self._at_zero = [
            f"-Wl-g{name}=0" for name in dict.fromkeys(re.findall(r"Undefined Global '?(_\w+)", messages))
        ]
        if not (is_project and self._at_zero and self._link(model, xram_start=1).succeeded):
            raise error
        hint = (
            "Keil only warns, and a call to it restarts the program. Add the file that defines it to the"
            " project."
        )
        return [replace(each, severity="warning", hint=hint) for each in error.diagnostics]

    def _compile(self, model: str) -> str:
        scratch, messages = self._gathered.scratch, ""
        # SDCC describes the locals of a function only if they have memory to themselves.
        options = (
            *LANGUAGE,
            *_LINKING,
            model,
            *self._handlers.compiler_options,
            *["--nooverlay"] * self._keeps_locals,
        )
        for name, own in self._modules.items():
            outcome = run_sdcc(scratch, *options, *own, "-c", f"{name}.c")
            if not outcome.succeeded:
                raise compiler_errors(self._gathered, outcome.messages)
            messages += outcome.messages
        if self._assembly:
            (scratch / "assembly.asm").write_text(self._assembly.module_text(), encoding="ascii")
            run_sdcc(scratch, "-lo", "assembly.asm", tool="sdas8051")
        return messages

    def _link(self, model: str, xram_start: int) -> Outcome:
        assembly = ["assembly.rel", *self._assembly.linker_options] if self._assembly else []
        options = *_LINKING, "-Wl-j", "--xram-loc", str(xram_start), model, *self._handlers.linker_options
        objects = (f"{name}.rel" for name in self._modules)
        return run_sdcc(
            self._gathered.scratch, *options, *objects, *assembly, *self._at_zero, "-o", "program.ihx"
        )

    def _text(self, file: str) -> str:
        return (self._gathered.scratch / file).read_text(encoding="latin-1")

    def _read(self, name: str) -> CProgram:
        image, cdb = asm.load_hex(self._gathered.scratch / "program.ihx").image, self._text("program.cdb")
        listings = "".join(self._text(f"{module}.rst") for module in self._modules)
        labels, items = (
            read_labels(listings),
            list(read_items(read_function_ends(cdb), listings, image, self._gathered.place)),
        )
        return CProgram(
            name, image, read_symbols(cdb, labels), items, self._gathered.texts, [], True,
            read_variables(cdb, labels), read_structs(cdb), read_functions(cdb),
            read_linked_names(self._text("program.noi")), self._keeps_locals,
        )  # fmt: skip

    def _declaration_with_at(self, name: str) -> Place | None:
        return next(iter(self._gathered.matches(rf"\b({name})\b[^;,]*\b_at_\b")), None)

    def _overlaps(self, program: CProgram) -> Iterator[tuple[Variable, Variable]]:
        """Each variable that has _at_, with another that the linker has laid over it."""
        if not any("_at_" in text for text in self._gathered.texts.values()):
            return
        placed = [each for each in program.variables if each.space in ("ram", "xram")]
        fixed = [each for each in placed if self._declaration_with_at(each.name)]
        for one, other in combinations([*fixed, *(each for each in placed if each not in fixed)], 2):
            meets = (
                one.address < other.address + other.type.size and other.address < one.address + one.type.size
            )
            if one in fixed and other not in fixed and one.space == other.space and meets:
                yield one, other

    def _differences(self, program: CProgram) -> Iterator[Diagnostic]:
        for fixed, other in self._overlaps(program):
            message = (
                f"SDCC has put {other.name} at the same address as {fixed.name}, which Keil would keep clear"
            )
            yield Diagnostic(
                "c-differs",
                "warning",
                message,
                "Choose a higher address.",
                self._declaration_with_at(fixed.name),
            )
        copy = program.library.get("___memcpy")
        calls = [
            item
            for item in program.items
            if copy and bytes([BY_MNEMONIC["LCALL"][0].opcode, *divmod(copy, 0x100)]) in item.data
        ]
        in_handlers = [
            item for item in calls if program.function_at(item.address) in self._handlers.interrupting
        ]
        if in_handlers and len(in_handlers) < len(calls):
            message = "under SDCC, this copy in a handler can spoil a copy in the code that it interrupts"
            yield Diagnostic(
                "c-differs", "warning", message, "Copy the members one by one.", in_handlers[0].place
            )


def _let_stores_to_code_pass(program: CProgram) -> None:
    """Under Keil a store through a pointer into code does nothing. SDCC's routine for it parks for ever."""
    if start := program.library.get("__gptrput"):
        offset = program.image.tobinstr(start, start + _POINTER_STORE_BYTES).find(PARKS)
        if offset >= 0:
            program.image[start + offset] = BY_MNEMONIC["RET"][0].opcode
