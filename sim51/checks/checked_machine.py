"""A machine with all the checks attached. This is `sim51.Machine`."""

from __future__ import annotations

from collections.abc import Iterable
from os import PathLike
from typing import Any

from asm import Diagnostic, Program
from lcd_periph import Timing
from sim51 import machine
from sim51.board.description import Board, load_board
from sim51.board.part import Part
from sim51.checks import addresses
from sim51.checks.devices import DeviceChecks
from sim51.checks.explanations import known_code
from sim51.checks.findings import Finding, to_diagnostics
from sim51.checks.handlers import HandlerChecks
from sim51.checks.lcd_bus import LcdBusChecks
from sim51.checks.lcd_polls import LcdPollChecks
from sim51.checks.lcd_text import LcdTextChecks
from sim51.checks.memory import MemoryChecks
from sim51.checks.miswiring import other_wiring
from sim51.checks.stack import StackChecks
from sim51.checks.strays import strays
from sim51.checks.timers import other_timers_mode, uncleared_flags
from sim51.checks.waits import endless_count, endless_wait
from sim51.checks.watcher import Watcher
from sim51.loading import load_program
from sim51.notation import several
from sim51.output import JSON_SCHEMA


class Machine(machine.Machine):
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
        self._ignored = [known_code(code) for code in several(ignore)]
        self._watchers: list[Watcher] = [
            kind(self) for kind in (StackChecks, HandlerChecks, MemoryChecks, DeviceChecks)
        ]
        self._lcd_checks = self.display and (
            LcdBusChecks(self, self.display),
            LcdPollChecks(self, self.display),
            LcdTextChecks(self, self.display),
        )

    def diagnostics(self, *, is_over: bool | None = None, with_ignored: bool = False) -> list[Diagnostic]:
        """What has gone wrong so far, causes first.

        Some faults, such as a display that is never turned on, show only when a run is over. It is taken
        to be over unless it stopped at an address.
        """
        if is_over is None:
            is_over = self.stop in ("halted", "time", "fault", "interrupted")
        findings = [finding for watcher in self._watchers for finding in watcher.findings(is_over)]
        findings += [*addresses.mistaken(self), *strays(self)]
        findings += self._lcd_findings(is_over)
        if is_over and self.stop in ("time", "interrupted"):
            known = {(finding.code, finding.address) for finding in findings}
            findings += [each for each in endless_wait(self) if (each.code, each.address) not in known]
            findings += [*endless_count(self), *uncleared_flags(self)]
        if is_over:
            findings += other_timers_mode(self)
        for finding in findings:
            finding.count = sum(map(self.cpu.facts.count, finding.facts)) or finding.count
        return to_diagnostics(findings, self.program, None if with_ignored else self._ignored)

    def _lcd_findings(self, is_over: bool) -> list[Finding]:
        if not self._lcd_checks:
            return []
        bus, polls, text = self._lcd_checks
        findings, bad_polls = list(bus.findings(is_over)), list(polls.findings(is_over))
        if bus.is_meant_for_lcd():
            findings += [*bad_polls, *text.findings(is_over)]
        elif bad_polls and bus.names_every_line():  # a wait that comes first may let no command through
            findings += bad_polls
        is_explained = any(each.code == "lcd-wrong-port" for each in findings)
        if is_over and not is_explained and (findings or not self.screens):
            findings += other_wiring(self)
        return findings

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
