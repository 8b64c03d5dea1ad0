"""Runs one case of a test on one program."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from itertools import islice
from typing import Any

from asm import Diagnostic, Program
from asm.disassembler import format_instruction
from lcd_periph import Transfer
from sim51.board.instruments import PinHistory
from sim51.checks import flow
from sim51.checks.findings import where
from sim51.cpu.cells import STACK_PEAK
from sim51.grade.expectations import differences, pin_named
from sim51.grade.measuring import Measure
from sim51.locations import code_address, locate
from sim51.machine import RETURN_ADDRESS
from sim51.notation import BadValue, format_seconds
from sim51.setups import Setup


class Trial:
    """Raises UnknownName if the program lacks a label that the case needs."""

    def __init__(self, setup: Setup, case: Mapping[str, Any], program: Program) -> None:
        self.case, self.machine = case, setup.machine_for(program)
        machine = self.machine
        self._stops = [RETURN_ADDRESS, *([code_address(case["until"], program)] if "until" in case else [])]
        self._began = machine.clock.now, machine.cycles
        self._measures = [Measure(machine, each) for each in case.get("measure", ())]
        self._kept = self._preserved()
        self._timed = [(each["time"], each["expect"]) for each in case.get("at", ()) if "expect" in each]
        expectations = [case["expect"], *(expect for _, expect in self._timed)]
        self._awaited = {text for expect in expectations for text in expect.get("lcd_shows", ())}
        self._shown: set[str] = set()
        pins = {
            name: pin_named(machine, name, each) for expect in expectations for name, each in expect.items()
        }
        self._histories = {
            name: machine.add(PinHistory(pin)) for name, pin in pins.items() if pin is not None
        }
        if machine.display and self._awaited:
            machine.display.listen(self._look)
        self.first_failure_time: str | None = None
        self.failures = list(self._run())

    def _preserved(self) -> dict[str, int]:
        """A register that starts as 0 would pass by luck when cleared, so `set` should give it a value."""
        return {name: self.machine.read(name) for name in self.case.get("preserve", ())}

    def _look(self, transfer: Transfer) -> None:
        if not transfer.rw and self._awaited:
            screen = "\n".join(self.machine.rows)
            self._shown |= {text for text in self._awaited if text in screen}
            self._awaited -= self._shown

    def _run(self) -> Iterator[str]:
        machine = self.machine
        for time, expect in sorted(self._timed, key=lambda each: machine.clocks(each[0])):
            if machine.stop in (None, "time"):
                machine.run_to(machine.clocks(time), self._stops, halts=False)
            for text in differences(machine, expect, self._shown, self._histories):
                self.first_failure_time = self.first_failure_time or time
                yield f"At {time}: {text}"
        if machine.stop in (None, "time"):
            machine.run_to(self._began[0] + machine.clocks(self.case["for"]), self._stops)
        if machine.pc == RETURN_ADDRESS:
            machine.stop = "returned"

    def _unfinished(self) -> str | None:
        machine, case = self.machine, self.case
        if "until" in case and machine.stop != "until":
            place = flow.present_line(machine)
            return f"{case['until']} is not reached within {case['for']}; the program is at {place}"
        if "call" in case and machine.stop in ("time", "halted"):
            place = flow.present_line(machine)
            return f"{case['call']} does not return within {case['for']}; it is still at {place}"
        return None

    def answers(self, compare: Mapping[str, int]) -> dict[str, Any]:
        """What the program left behind, in the form of an `expect`."""
        if reason := self._unfinished():
            raise BadValue(reason)
        texts = {"lcd": [row.rstrip() for row in self.machine.rows], "serial": self.machine.serial}
        return {
            key: texts[key] if key in texts else self.machine.read_many(key, count)
            for key, count in compare.items()
            if count
        }

    def judge(self) -> tuple[list[str], list[Diagnostic]]:
        """What failed, and the run's warnings."""
        machine, case = self.machine, self.case
        is_over = machine.stop != "until"
        warnings = [each for each in machine.diagnostics(is_over=is_over) if each.severity != "note"]
        if reason := self._unfinished():
            return [*self.failures, reason], warnings
        failures = [
            *self.failures,
            *differences(machine, case["expect"], self._shown, self._histories),
            *(text for each in self._measures for text in each.differences()),
            *self._rules(),
        ]
        if "forbid" in case:  # a comment may silence a warning, but cannot get round the test
            every = machine.diagnostics(is_over=is_over, with_ignored=True)
            raised = {one.code for each in every for one in (each, *each.consequences)}
            failures += [
                f"The warning {code} is not allowed in this test" for code in case["forbid"] if code in raised
            ]
        return [*failures, *(self._likely_causes() if failures else ())], warnings

    def _likely_causes(self) -> Iterator[str]:
        machine, case = self.machine, self.case
        if machine.stop == "time" and "measure" not in case and not case["at"]:
            place = flow.present_line(machine)
            yield f"The program was still running, at {place}, when its {case['for']} ended"
        for name, values in case["set"].items():
            location = locate(name, machine.program)
            is_kept = machine.read_many(location, len(values)) == [each & location.limit for each in values]
            if location.space in ("ram", "xram") and name not in case["expect"] and not is_kept:
                places = {
                    ("direct", location.address + offset)
                    for offset in range(len(values))
                    if location.space == "ram"
                }
                writes = (each for each in flow.executed(machine) if flow.destination(each) in places)
                at = "".join(f", at {where(machine.program, each.address)}" for each in islice(writes, 1))
                yield f"The program changed its input at {name}{at}. Are your own test values still in it?"

    def _rules(self) -> Iterator[str]:
        machine, case, cpu = self.machine, self.case, self.machine.cpu
        own_stack = cpu.cells[STACK_PEAK] - cpu.stack_base - 2 * ("call" in case)
        budgets = (
            ("max_cycles", machine.cycles - self._began[1], f"cycles ({format_seconds(machine.seconds)})"),
            ("max_code", len(machine.program.image), "bytes of code"),
            ("max_stack", own_stack, "bytes of stack"),
        )
        yield from (
            f"It takes {used} {unit}; the limit is {case[key]}"
            for key, used, unit in budgets
            if used > case.get(key, used)
        )
        for name, value in self._preserved().items():
            if value != self._kept[name]:
                yield f"{name} must be preserved, but changed from {self._kept[name]:02X}h to {value:02X}h"
        ran = flow.executed(machine)[::-1] if "require" in case or "ban" in case else []
        uses = {name: each for each in ran for name in (each.form.mnemonic, str(each.form))}
        yield from (
            f"{name} must be used, but never runs" for name in case.get("require", ()) if name not in uses
        )
        for name in (name for name in case.get("ban", ()) if name in uses):
            spelt = " ".join(format_instruction(uses[name]).split())
            yield f"{name} is not allowed, but {spelt} runs at {where(machine.program, uses[name].address)}"
