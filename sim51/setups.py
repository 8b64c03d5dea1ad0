"""The set-up options that `run` and `debug` share, and the machine that they describe."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from asm import Program
from lcd_periph import TIMINGS
from sim51.board.description import Board, load_board
from sim51.board.parts.terminal import parse_baud
from sim51.checks.checked_machine import Machine
from sim51.checks.detection import detect_board
from sim51.checks.explanations import known_code
from sim51.checks.miswiring import assumption_note
from sim51.loading import load_program
from sim51.locations import UnknownName
from sim51.notation import BadValue, parse_choice, parse_number, parse_text, split_items


@contextmanager
def option(name: str) -> Iterator[None]:
    """Names the option in any complaint about its value."""
    try:
        yield
    except BadValue as error:
        raise type(error)(error.reason, name) from None


def parse_assignment(text: str) -> tuple[str, list[str | int]]:
    """`60h=12h,34h`, or `60h="text"`."""
    name, equals, value = text.partition("=")
    if not equals or not value.strip():
        raise BadValue(f"expected NAME=VALUE, such as 60h=12h,34h or R0=5, not {text!r}")
    values: list[str | int] = []
    for quoted, word in re.findall(r"""["'](.+?)["'](?=\s*,|\s*$)|([^,\s]+)""", value):
        values += list(parse_text(quoted)) if quoted else [word]
    return name.strip(), values


def _assign(machine: Machine, assignment: str) -> None:
    name, values = parse_assignment(assignment)
    try:
        machine.write(name, values)
    except UnknownName:
        if any(name.lower() in map(str.lower, part.inputs()) for part in machine.parts):
            raise UnknownName(
                f"{name} is an input of the board, so set it with --at 0:{assignment}"
            ) from None
        raise


@dataclass(frozen=True)
class Sources:
    files: Sequence[Path]
    dialect: str | None = None
    include_dirs: Sequence[Path] = ()
    defines: Sequence[str] = ()

    def build(self) -> Program:
        defines = {
            name.strip(): value or "1" for name, _, value in (each.partition("=") for each in self.defines)
        }
        return load_program(self.files, dialect=self.dialect, include_dirs=self.include_dirs, defines=defines)


@dataclass(frozen=True)
class Setup:
    sources: Sources
    board: str | None = None
    chip: str | None = None
    clock: str | None = None
    lcd: str | None = None
    parts: Sequence[str] = ()
    timing: str = "typical"
    assignments: Sequence[str] = ()
    stimuli: Sequence[str] = ()
    serial_in: str | None = None
    baud: str | None = None
    seed: int | str | None = None
    ignore: Sequence[str] = ()
    call: str | None = None

    def build(self) -> Machine:
        return self.machine_for(self.sources.build())

    def machine_for(self, program: Program) -> Machine:
        program, board = self._on_board(program)
        with option("timing"):
            timing = parse_choice(self.timing, TIMINGS)
        with option("seed"):
            seed = None if self.seed is None else parse_number(self.seed, 2**64 - 1)
        machine = Machine(program, board, timing=timing, seed=seed, ignore=self.ignored_codes())
        if (self.assignments or self.call) and program.is_c:
            machine.run(until="main")  # C's start-up code would wipe what is set before it
            machine.stop = None
        with option("set"):
            for assignment in self.assignments:
                _assign(machine, assignment)
        with option("at"):
            for stimulus in self.stimuli:
                time, colon, action = stimulus.partition(":")
                target, equals, value = action.partition("=")
                if not colon or not (equals or target.strip().lower() == "reset"):
                    raise BadValue(f"expected TIME:NAME=VALUE, such as 5ms:P1.0=0, not {stimulus!r}")
                machine.at(time, target.strip(), value)
        if self.serial_in:
            with option("serial-in"):
                machine.type(parse_text(self.serial_in))
        if self.call:
            with option("call"):
                machine.enter(self.call)
        return machine

    def ignored_codes(self) -> list[str]:
        with option("ignore"):
            return [known_code(str(code)) for each in self.ignore for code in split_items(each)]

    def flags(self) -> list[str]:
        """The options that describe this set-up, apart from its sources."""
        single = {
            "board": self.board,
            "chip": self.chip,
            "clock": self.clock,
            "lcd": self.lcd,
            "seed": self.seed,
        }
        single |= {"timing": self.timing if self.timing != "typical" else None, "baud": self.baud}
        single |= {"serial-in": self.serial_in, "call": self.call}
        pairs = [(name, value) for name, value in single.items() if value is not None]
        for name, values in (("part", self.parts), ("set", self.assignments), ("at", self.stimuli)):
            pairs += [(name, value) for value in values]
        return [word for name, value in pairs for word in (f"--{name}", str(value))]

    def _on_board(self, program: Program) -> tuple[Program, Board]:
        with option("board"):
            board = load_board(self.board or "pt51")
        with option("chip"):
            chip = self.chip and board.changed(chip=self.chip).chip
        if self.board is None and self.lcd is None and (found := detect_board(program, chip)):
            board = found
            program = replace(program, diagnostics=[assumption_note(program, found), *program.diagnostics])
        with option("clock"):
            board = board.changed(chip=chip, clock=self.clock)
        with option("lcd"):
            board = board.changed(lcd=self.lcd)
        with option("part"):
            board = board.changed(parts=self.parts)
        with option("baud"):
            terminal = [f"terminal baud={parse_baud(self.baud)}"] if self.baud else []
        return program, board.changed(parts=terminal)
