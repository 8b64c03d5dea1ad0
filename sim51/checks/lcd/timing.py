"""Bytes that come before the LCD is ready for them."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from lcd_periph import Transfer
from lcd_periph.controller import describe_instruction
from lcd_periph.lcd import POWER_ON_WAIT_NS
from sim51.checks.check import AT_THE_END, Check, Finding
from sim51.checks.effects import SCRAMBLED
from sim51.checks.lcd.delays import delay_after, delay_before, follows_a_delay
from sim51.checks.lcd.traffic import LcdWatcher
from sim51.checks.watcher import Run
from sim51.cpu.cells import (
    FRAMES,
    SP,
)
from sim51.engine import RETURN_ADDRESS, flow
from sim51.engine.locations import has_place
from sim51.formats.notation import (
    format_seconds,
)

TIMING = Check(
    "lcd-timing",
    "One of the datasheet's strict limits is broken",
    """With --timing strict, the datasheet's limits hold: 15 ms after power-on before the first write, and
    RS, RW and the data steady around each pulse of E.""",
    """
              CLR P0.0
              CLR P0.2
              CLR P0.1
    +         MOV R6,#64
    + DELAY:  MOV R7,#0
    +         DJNZ R7,$
    +         DJNZ R6,DELAY
              MOV P2,#38h
              SETB P0.2
              CLR P0.2
              SJMP $
    """,
    options="--timing strict",
    leads_to=SCRAMBLED | {"lcd-write-while-busy"},
)
WHILE_BUSY = Check(
    "lcd-write-while-busy",
    "A byte is sent before the LCD is ready, and is lost",
    """The LCD takes 37 µs over each write, and 1.52 ms over clear and home. What arrives meanwhile may be
    lost.""",
    """
      $INCLUDE (drivers/pt51.inc)
              LCALL LCD_INIT
    +         LCALL WAIT_LCD
              SETB P0.0
    +         CLR P0.1
              MOV P2,#'A'
              SETB P0.2
              CLR P0.2
              SJMP $
      $INCLUDE (drivers/lcd_8bit.inc)
    """,
    leads_to=SCRAMBLED - {"lcd-text-hidden"},
    has_one_cause=True,
)
NO_POWER_ON_WAIT = Check(
    "lcd-no-power-on-wait",
    "The first command comes too soon after power-on",
    """The LCD resets itself for some 10 ms after its power comes, and the datasheet asks for 15 ms before
    the first command. Here it is taken to be powered already, as after the reset button; --timing strict is
    a cold start.""",
    """
              CLR P0.0
              CLR P0.2
              CLR P0.1
    +         MOV R6,#64
    + DELAY:  MOV R7,#0
    +         DJNZ R7,$
    +         DJNZ R6,DELAY
              MOV P2,#38h
              SETB P0.2
              CLR P0.2
              SJMP $
    """,
    severity="note",
)
_VIOLATIONS = {
    "power-on": "came less than 15 ms after power-on",
    "control-changed": "came with RS or RW changing while E was high, or as it rose",
    "data-changed": "came with the data changing as E fell",
    "pulse-too-short": "came with too short a pulse on E",
}
_TOO_SHORT = "this delay is too short"

Byte = tuple[int, int, int]  # RS, RW and the value


def name_of(rs: int, rw: int, value: int) -> str:
    if rw:
        return "a read"
    if rs:
        return f"the character {chr(value)!r}" if 0x20 <= value < 0x7F else f"the data byte {value:02X}h"
    return f"command {value:02X}h ({describe_instruction(value)})"


class Timing(LcdWatcher):
    def __init__(self, run: Run) -> None:
        super().__init__(run)
        self.busy_with: tuple[Byte, int, list[Any]] | None = None  # with its address, and the stack then
        self._traffic.listen(self._transfer, self._transfer)

    def _transfer(self, transfer: Transfer) -> None:
        if not transfer.rw and (transfer.owed_ns or transfer.violation):
            self._early(transfer)
        if (transfer.rs or not transfer.rw) and not transfer.lost:
            cells = self._cpu.cells
            self.busy_with = transfer[1:4], self._cpu.acting, cells[FRAMES : FRAMES + cells[SP] + 1]

    def _findings(self, run: Run) -> Iterator[Finding]:
        yield from self.found.values()
        traffic, is_simulator = self._traffic, self._machine.board.name == "edsim51"
        first = next((each for each in traffic.commands if each.value != 0x0F), None)
        if first and first.time_ns < POWER_ON_WAIT_NS and not (is_simulator or traffic.has_polled_first):
            message = (
                f"the first command comes {format_seconds(first.time_ns / 1e9, 3)} after power-on, when a"
                " real module may not be ready"
            )
            hint = "Wait 15 ms first. It works here, and after the reset button, but may not from cold."
            finding = NO_POWER_ON_WAIT.at(traffic.call_of(first), message, hint, AT_THE_END)
            yield finding.noting(_TOO_SHORT, delay_before(self._machine, first.places[0]))

    def _early(self, transfer: Transfer) -> None:
        here = self._cpu.acting
        check = TIMING if transfer.violation else WHILE_BUSY
        is_stray = self._traffic.previous_rw is None and transfer.value in (0x00, 0x0F, 0xFF)
        is_reset = len(self._wiring.data) == 4 and not (
            transfer.rs or self._traffic.was_on or transfer.violation
        )
        is_reset &= transfer.value == 0x3F  # the nibble 3, which a start-up on four wires sends three times
        if transfer.redundant or is_stray or is_reset or self._again(check.code, here):
            return
        if transfer.violation:
            hint = (
                "Wait 15 ms after power-on. Set RS and RW, raise E, and keep all steady until E is low again."
            )
            self._add(
                check, f"{name_of(*transfer[1:4])} {_VIOLATIONS[transfer.violation]}, and was lost", hint
            )
            return
        fate = "and was lost" if transfer.lost else "and a slower module would lose it"
        message = (
            f"{name_of(*transfer[1:4])} came {transfer.owed_ns / 1000:.0f} µs too soon, {fate}: the LCD was"
            " busy"
        )
        delay = None
        hint = "Poll the busy flag, or wait 40 µs after each write and 1.6 ms after clear or home."
        if self.busy_with and self.busy_with[0][1] and not self._traffic.writes:
            message += " with a read, which is what E's first fall makes while RS and RW are high from reset"
            hint = (
                "Clear RS, and only then E, in the program's first lines. The power-on delay goes after them."
            )
            self._add(check, message, hint, ("E first falls here", self.busy_with[1]))
            return
        if self.busy_with:
            earlier, address, frames = self.busy_with
            calls = [frame - 1 for frame in frames if 0 < frame < RETURN_ADDRESS]
            calls = [call for call in calls if has_place(self._machine.program, call)]
            origin = f" by way of {self._where(calls[-1], here)}" if calls else ""
            message += f" with {name_of(*earlier)} from {self._where(address, here)}{origin}"
            after = (self._machine.instruction(address).next_address, *(call + 1 for call in calls[::-1]))
            delay = delay_after(self._machine, after)
            if not delay and follows_a_delay(self._machine, address):
                hint = f"The LCD starts when E falls, so a delay while E is high does not count. {hint}"
        note = (_TOO_SHORT, delay) if delay else ("this routine sent it without waiting", self._sender())
        self._add(check, message, hint, note)

    def _sender(self) -> int | None:
        """The routine that was called, if it has jumped to another for the pulse."""
        machine = self._machine
        start = flow.called_at(machine, next(iter(flow.callers(machine)), None))
        if start is None or machine.program.is_compiled:
            return None
        body = (each for each in flow.executed(machine) if start <= each.address < self._cpu.acting)
        return start if any(each.form.mnemonic.endswith("JMP") for each in body) else None
