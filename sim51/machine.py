"""The engine with its checks: the one door to a running program."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from os import PathLike
from typing import Any

from asm import Diagnostic, Program
from lcd_periph import Timing
from sim51.board.description import Board, load_board
from sim51.board.part import Part
from sim51.board.stimuli import NoSuchInput
from sim51.build.loading import load_program
from sim51.checks.catalogue import ignored_codes, known_code
from sim51.checks.inspector import Inspector
from sim51.checks.program.board import assumption_note
from sim51.detect.boards import detect
from sim51.engine import Engine
from sim51.engine.setups import Setup
from sim51.formats.notation import several
from sim51.formats.output import JSON_SCHEMA


class Machine(Engine):
    def __init__(
        self,
        program: Program | str | PathLike[str],
        board: Board | str | PathLike[str] = "pt51",
        *,
        timing: Timing = "typical",
        seed: int | None = None,
        parts: Iterable[Part | str] = (),
        ignore: Iterable[str] = (),
    ) -> None:
        """`program` may be a file's path, and `board` a built-in name or a board file's path."""
        program = program if isinstance(program, Program) else load_program(program)
        board, parts = board if isinstance(board, Board) else load_board(board), several(parts)
        objects = [part for part in parts if isinstance(part, Part)]
        board = board.changed(parts=[part for part in parts if not isinstance(part, Part)])
        super().__init__(program, board.without(part.name for part in objects), timing, seed)
        for part in objects:
            self.add(part)
        self._inspector = Inspector(self, [known_code(code) for code in several(ignore)])

    @classmethod
    def from_setup(cls, setup: Setup, program: Program | None = None) -> Machine:
        """With neither a board nor a wiring chosen, they are found from the program."""
        program = program or setup.sources.build()
        found = detect(program, setup.chosen_chip()) if setup.board is setup.lcd is None else None
        if found:
            program = replace(program, diagnostics=[assumption_note(program, found), *program.diagnostics])
        board, (timing, seed) = setup.chosen_board(found and found.board), setup.timing_and_seed()
        machine = cls(program, board, timing=timing, seed=seed, ignore=ignored_codes(setup.ignore))
        try:
            setup.prepare(machine)
        except NoSuchInput as error:
            if not found:
                raise
            note = program.diagnostics[0]
            why = f"Note that {note.message}. {note.hint}"
            raise NoSuchInput(f"{error.reason.rstrip('.')}. {why}", error.setting) from None
        return machine

    def diagnostics(self, *, is_over: bool | None = None, with_ignored: bool = False) -> list[Diagnostic]:
        """What has gone wrong so far, causes first.

        Some faults, such as a display that is never turned on, show only when a run is over. It is taken
        to be over unless it stopped at an address.
        """
        if is_over is None:
            is_over = self.stop in ("halted", "time", "fault", "interrupted")
        return self._inspector.diagnostics(is_over, with_ignored)

    def report(self) -> dict[str, Any]:
        """Everything that `sim51 run --json` prints."""
        lcd = self.display and {
            "wiring": str(self.display.wiring),
            "rows": self.rows,
            "screens": [screen._asdict() for screen in self.screens],
        }
        return {
            "schema": JSON_SCHEMA,
            "stop": self.stop,
            "cycles": self.cycles,
            "seconds": self.seconds,
            "pc": self.pc,
            "registers": self.registers,
            "ram": list(self.ram),
            "ports": self.ports,
            "lcd": lcd,
            "serial": self.serial,
            "measurements": self.measurements,
            "parts": self.part_reports,
            "board": {"name": self.board.name, "chip": self.board.chip, "clock": self.board.hertz},
            "diagnostics": [diagnostic.to_json() for diagnostic in self.diagnostics()],
        }
