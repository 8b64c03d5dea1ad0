"""Expands includes, macros and conditions into a stream of plain statements.

The first pass pulls from this stream line by line, so that an IF sees the names defined above it.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path, PureWindowsPath

from asm.conditions import Conditions
from asm.diagnostics import AssemblyError, Diagnostic, InputError
from asm.dialects import Dialect
from asm.includes import find_include
from asm.macros import Define, Macro, TooLarge, apply_defines, check_length, split_arguments
from asm.register_files import stand_in
from asm.source import Line, Problem, SourceFile, split_lines
from asm.statements import DIRECTIVES, MNEMONICS, NAME, NAMING, Statement, Word, split
from asm.symbols import SymbolTable, Value
from asm.text import Decoded

MAX_DEPTH = 64
MAX_LINES = 100_000
MAX_CHARACTERS = 8_000_000

_BLOCKS = ("MACRO", "REPT", "IRP", "IRPC")
_KNOWN_WORDS = MNEMONICS | DIRECTIVES | NAMING
_DEFINE = re.compile(rf"({NAME})(?:\(([^)]*)\))?\s*(.*)")
_INCLUDE_CONTROL = re.compile(r"\b(?:INCLUDE|IC)\s*(\(.*\)|\S.*)", re.I)


class _EndOfFile(Exception):
    pass


class _ExitMacro(Exception):
    pass


@dataclass
class Preprocessor:
    symbols: SymbolTable
    constant: Callable[[Statement], int]  # the value of a statement's arguments, from what is known so far
    dialect: Dialect
    include_dirs: Sequence[Path]
    allowed_dirs: Sequence[Path] | None
    read_file: Callable[[Path], Decoded]
    diagnostics: list[Diagnostic] = field(default_factory=list)
    files: list[SourceFile] = field(default_factory=list)
    macros: dict[str, Macro] = field(default_factory=dict)
    defines: dict[str, Define] = field(default_factory=dict)
    lost_lines: bool = False  # names may be missing through no fault of the lines that use them
    _files_lines: list[list[Line]] = field(default_factory=list)
    _later_macros: dict[str, Macro] | None = None
    _lines: int = 0
    _characters: int = 0
    _locals: int = 0

    def read(self, file: SourceFile, parent: Line | None = None, depth: int = 0) -> Iterator[Statement]:
        self.files.append(file)
        self._count(parent, len(file.text))
        unclosed: list[Diagnostic] = []
        every = list(
            self.dialect.rewrite(
                split_lines(file, unclosed, escapes=self.dialect.backslash_escapes, parent=parent)
            )
        )
        self._files_lines.append(every)
        lines = iter(every)
        try:
            yield from self._expand(lines, depth, None)
        except _EndOfFile:
            rest = [*lines]
            ignored = next((line for line in rest if split(line).operation in MNEMONICS | {"DB"}), None)
            if ignored:
                self.symbols.after_end = {label.text.upper() for line in rest for label in split(line).labels}
                problem = Problem(
                    "after-end", "this comes after END, and is ignored", "Move END to the last line."
                )
                self.diagnostics.append(problem.at(ignored, "warning"))
        else:
            self.diagnostics += unclosed
            self.lost_lines |= bool(unclosed)

    def _expand(
        self, lines: Iterator[Line], depth: int, values: dict[str, str] | None
    ) -> Iterator[Statement]:
        conditions = Conditions(self._holds)
        for line in lines:
            try:
                self._count(line, len(line.code))
                check_length(len(line.code))
                if depth > MAX_DEPTH:
                    message = f"macros and includes are nested more than {MAX_DEPTH} deep"
                    raise TooLarge("limit", message, "Does one of them use itself?")
                if self.defines and conditions.is_active and not line.code.lstrip().startswith("#"):
                    line = self._with_defines(line)
                statement = split(line, self.macros)
                was_active = conditions.is_active
                if conditions.take(statement):
                    if was_active:
                        yield _labels_only(statement)
                elif was_active:
                    yield from self._statement(statement, lines, depth, values)
            except TooLarge as problem:
                raise AssemblyError([problem.at(line)]) from None
            except Problem as problem:
                self.diagnostics.append(problem.at(line))
        if conditions.blocks:
            self.lost_lines = True
            unclosed = Problem("unmatched-block", "this IF is never closed", "End it with ENDIF.")
            self.diagnostics.append(unclosed.at(conditions.blocks[-1].line))

    def _count(self, line: Line | None, characters: int) -> None:
        self._lines += 1
        self._characters += characters
        if line and (self._lines > MAX_LINES or self._characters > MAX_CHARACTERS):
            message = f"the program expands to more than {MAX_LINES} lines or {MAX_CHARACTERS // 10**6} MB"
            raise AssemblyError([Problem("limit", message).at(line)])

    def _with_defines(self, line: Line) -> Line:
        code = apply_defines(line.code, self.defines)
        return line if code == line.code else line._replace(text=code, code=code)

    def _statement(
        self, statement: Statement, lines: Iterator[Line], depth: int, values: dict[str, str] | None
    ) -> Iterator[Statement]:
        operation, text = statement.operation, statement.arguments.text
        if operation.isidentifier() and operation not in _KNOWN_WORDS and operation not in self.macros:
            self._look_ahead_for(statement)
        is_call = operation in self.macros and statement.name is None
        is_ours = operation in (*_BLOCKS, "INCLUDE", "END", "ENDM", "EXITM", "LOCAL", "LIST", "NOLIST")
        if not (is_call or is_ours or operation.startswith(("$", "#"))):
            yield statement
            return
        yield _labels_only(statement)
        if is_call:
            yield from self._call(self.macros[operation], statement, depth)
        elif operation in _BLOCKS:
            yield from self._block(statement, lines, depth)
        elif operation in ("INCLUDE", "#INCLUDE"):
            yield from self._include(text, statement.line, depth)
        elif operation.startswith("$"):
            yield from self._control(statement, depth)
        elif operation.startswith("#"):
            self._hash_line(statement)
        elif operation == "END":
            raise _EndOfFile
        elif operation in ("LIST", "NOLIST"):
            return
        elif values is None or operation == "ENDM":
            raise Problem("unmatched-block", f"this {operation} is not inside a macro")
        elif operation == "EXITM":
            raise _ExitMacro
        else:
            for name in split_arguments(text):
                self._locals += 1
                values[name.upper()] = f"??{self._locals:04}"

    def _look_ahead_for(self, call: Statement) -> None:
        """MCU 8051 IDE collects the macros first, so one may be used above its definition."""
        if self._later_macros is None:
            self._later_macros = {}
            lines = (line for each in self._files_lines for line in each)
            with suppress(Problem):
                for opening in (split(line) for line in lines if "MACRO" in line.code.upper()):
                    if opening.operation == "MACRO" and opening.name:
                        self._later_macros.setdefault(
                            opening.name.text.upper(), _macro(opening, self._body(opening, lines))
                        )
        if macro := self._later_macros.get(call.operation):
            self.macros[call.operation] = macro
            if not self.dialect.collects_macros_first:
                message = (
                    f"{macro.name} is defined later, on line {macro.body[0].number - 1}, which Keil refuses"
                )
                problem = Problem("defined-later", message, "Move the definition above this line.")
                self.diagnostics.append(problem.at(call.line, "warning"))

    def _holds(self, test: str, statement: Statement) -> bool:
        text = statement.arguments.text
        negated = test.startswith("IFN")
        if test.endswith("DEF"):
            return self._is_defined(text) != negated
        if test.endswith("B"):
            return (not text.strip("<> \t")) != negated
        text = re.sub(r"\bNUL\b(.*)", lambda match: "0" if match[1].strip() else "0FFFFh", text, flags=re.I)
        if statement.operation.startswith("#"):
            text = re.sub(rf"\bdefined\s*(?:\(\s*({NAME})\s*\)|({NAME}))", self._defined_as_digit, text)
            text = re.sub(rf"\b{NAME}", self._zero_if_undefined, apply_defines(text, self.defines))
            text = re.sub(r"!\s*(\w+|\([^()]*\))", r"(\1 == 0)", text)
        try:
            return bool(self.constant(_with_arguments(statement, text))) != negated
        except Problem:
            self.lost_lines = True
            raise

    def _is_defined(self, name: str) -> bool:
        return name in self.defines or name.upper() in self.macros or self.symbols.find(name) is not None

    def _defined_as_digit(self, match: re.Match[str]) -> str:
        return str(int(self._is_defined(match[1] or match[2])))

    def _zero_if_undefined(self, match: re.Match[str]) -> str:
        return match[0] if self._is_defined(match[0]) else "0"

    def _block(self, statement: Statement, lines: Iterator[Line], depth: int) -> Iterator[Statement]:
        operation, text = statement.operation, statement.arguments.text
        body = self._body(statement, lines)
        if operation == "MACRO":
            macro = _macro(statement, body)
            self.macros[macro.name.removeprefix("macro ").upper()] = macro
            return
        if operation == "REPT":
            rounds: list[dict[str, str]] = [{} for _ in range(min(self.constant(statement), MAX_LINES))]
        else:
            parameter, *items = split_arguments(text) or [""]
            listed = ",".join(items)
            items = list(listed) if operation == "IRPC" else split_arguments(listed)
            rounds = [{parameter.upper(): item} for item in items]
        yield from self._rounds(Macro(operation, [], body), rounds, statement.line, depth)

    def _body(self, opening: Statement, lines: Iterator[Line]) -> list[Line]:
        body, nesting = list[Line](), 1
        for line in lines:
            self._count(line, 0)
            check_length(len(line.code))
            statement = split(line)
            nesting += (statement.operation in _BLOCKS) - (statement.operation == "ENDM")
            if nesting == 0:
                return [*body, line._replace(code=line.code[: statement.word.start if statement.word else 0])]
            body.append(line)
        self.lost_lines = True
        raise Problem("unmatched-block", f"this {opening.operation} is never closed", "End it with ENDM.")

    def _call(self, macro: Macro, statement: Statement, depth: int) -> Iterator[Statement]:
        arguments = [
            str(self.constant(_with_arguments(statement, text[1:]))) if text.startswith("%") else text
            for text in split_arguments(statement.arguments.text)
        ]
        if len(arguments) > len(macro.parameters):
            message = f"{macro.name} takes {len(macro.parameters)} argument(s), and is given {len(arguments)}"
            raise Problem("macro-arguments", message, span=statement.arguments.span)
        values = dict.fromkeys(macro.parameters, "") | dict(zip(macro.parameters, arguments, strict=False))
        yield from self._rounds(macro, [values], statement.line, depth)

    def _rounds(
        self, macro: Macro, rounds: list[dict[str, str]], call: Line, depth: int
    ) -> Iterator[Statement]:
        try:
            for values in rounds:
                yield from self._expand(macro.lines(values, call), depth + 1, values)
        except _ExitMacro:
            return

    def _control(self, statement: Statement, depth: int) -> Iterator[Statement]:
        """Most $ controls shape Keil's listing, and mean nothing here."""
        operation, text = statement.operation, statement.arguments.text
        if operation == "$ERROR":
            raise Problem("user-error", text.strip("()\"' "))
        if operation in ("$SET", "$RESET"):
            for name, _, value in (item.partition("=") for item in split_arguments(text.strip("() "))):
                code = f"{name} SET {value or ('0FFFFh' if operation == '$SET' else 0)}"
                yield split(statement.line._replace(code=code))
        elif operation.startswith("$MOD"):
            self._take_registers(stand_in(operation[1:]), operation)
        elif operation not in ("$TITLE", "$TT") and (match := _INCLUDE_CONTROL.search(statement.line.code)):
            yield from self._include(match[1], statement.line, depth)

    def _hash_line(self, statement: Statement) -> None:
        operation, text = statement.operation, statement.arguments.text
        if operation == "#DEFINE" and (match := _DEFINE.match(text)):
            parameters = None if match[2] is None else re.findall(NAME, match[2].upper())
            self.defines[match[1]] = Define(parameters, match[3])
        elif operation == "#UNDEF":
            self.defines.pop(text, None)
        elif operation == "#ERROR":
            raise Problem("user-error", text.strip("\"' "))
        elif operation != "#PRAGMA":
            raise Problem(
                "stray-text", "this is not an instruction", "A comment starts with ; rather than #."
            )

    def _include(self, text: str, line: Line, depth: int) -> Iterator[Statement]:
        name = re.sub(r"^\((.*)\)$", r"\1", text).strip("<>\"' \t")
        folders = [Path(line.file.name).parent, Path(self.files[0].name).parent, *self.include_dirs]
        was_lost, self.lost_lines = self.lost_lines, True
        path = find_include(name, folders, self.allowed_dirs)
        registers = stand_in(PureWindowsPath(name).stem)
        if path is None and registers is None:
            hint = "Put it beside this file, or name its folder with -I."
            raise Problem("include-not-found", f"cannot find the included file '{name}'", hint)
        try:
            file = SourceFile(str(path), *self.read_file(path)) if path else None
        except InputError as error:
            raise Problem(error.diagnostics[0].code, error.diagnostics[0].message) from None
        self.lost_lines = was_lost
        if file:
            yield from self.read(file, line, depth + 1)
        else:
            self._take_registers(registers, name)

    def _take_registers(self, registers: dict[str, int] | None, name: str) -> None:
        self.symbols.predefined |= {sfr: Value(address, "data") for sfr, address in (registers or {}).items()}
        if registers != {}:
            self.symbols.register_file = name, registers is not None


def _macro(opening: Statement, body: list[Line]) -> Macro:
    words = [*([opening.name.text] if opening.name else []), *re.findall(NAME, opening.arguments.text)]
    if not words:
        raise Problem("missing-name", "this macro has no name", "Write NAME MACRO.")
    return Macro(f"macro {words[0]}", [word.upper() for word in words[1:]], body)


def _labels_only(statement: Statement) -> Statement:
    return Statement(statement.line, statement.labels, None, None, "", Word("", 0))


def _with_arguments(statement: Statement, text: str) -> Statement:
    return statement._replace(arguments=Word(text, statement.arguments.start))
