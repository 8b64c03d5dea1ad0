"""Bytes sent in halves to an LCD that takes them whole, or the other way round."""

from __future__ import annotations

import operator
from collections.abc import Iterator
from itertools import takewhile

from lcd_periph import Transfer
from sim51.checks.check import Check, Finding, Hint
from sim51.checks.effects import SCRAMBLED
from sim51.checks.lcd.traffic import LcdWatcher
from sim51.checks.watcher import Run
from sim51.engine import flow

BUS_WIDTH = Check(
    "lcd-bus-width",
    "The LCD is set for 8 wires and driven on 4, or the reverse",
    """The function set must match the way that bytes are sent: 38h for whole bytes on eight wires, 28h for
    two nibbles on DB4-DB7.""",
    """
              CLR P0.0
              CLR P0.2
              CLR P0.1
    -         MOV A,#28h
    +         MOV A,#38h
              LCALL PULSE
              MOV A,#0Ch
              LCALL PULSE
              MOV A,#06h
              LCALL PULSE
              SJMP $
      PULSE:  MOV P2,A
              SETB P0.2
              CLR P0.2
              MOV R7,#50
              DJNZ R7,$
              RET
    """,
    leads_to=SCRAMBLED | {"lcd-write-while-busy", "lcd-rs-swapped"},
    shows_late=True,
    has_one_cause=True,
)
PHASE = Check(
    "lcd-nibble-phase",
    "The halves of bytes are out of step",
    """On four wires every byte takes two pulses of E, and the LCD keeps count. One pulse too many or too
    few, or a reset of the CPU alone, leaves it joining halves of different bytes. The nibbles 3, 3, 3, 2
    put it back in step from any state.""",
    """
              CLR P0.0
              CLR P0.2
              CLR P0.1
              MOV A,#20h
              LCALL PULSE
              MOV A,#20h
              LCALL PULSE
              MOV A,#80h
              LCALL PULSE
              MOV A,#00h
    +         LCALL PULSE
    +         MOV A,#0C0h
              LCALL PULSE
              SETB P0.0
              MOV A,#40h
              LCALL PULSE
              MOV A,#10h
              LCALL PULSE
              SJMP $
      PULSE:  MOV P2,A
              SETB P0.2
              CLR P0.2
              MOV R7,#50
              DJNZ R7,$
              RET
    """,
    options="--lcd data=P2.4-7",
    leads_to=SCRAMBLED | {"lcd-write-while-busy", "lcd-rs-swapped"},
    has_one_cause=True,
)
_TRANSFERS_TRACED = 200
_FOR_EIGHT_WIRES = Hint(
    "For eight data wires, the function set is 38h, with its H.",
    "For eight data wires, the function set is 0x38, with its 0x.",
)


def _shared(calls: tuple[int, ...], others: tuple[int, ...]) -> int:
    return sum(1 for _ in takewhile(bool, map(operator.eq, calls, others)))


class Nibbles(LcdWatcher):
    def __init__(self, run: Run) -> None:
        super().__init__(run)
        self.has_sent_decimal_38 = False
        self.phase_lost_at = 0
        self.pulses: list[tuple[int, ...]] = []  # the calls behind the last two, outermost first
        self.split_at: int | None = None  # the call that left half a byte, if pairs have been split since
        self._traffic.listen(self._write, self._halves)
        self._display.follow_halves(self._note_pulse)

    def _note_pulse(self) -> None:
        if self._display.transfers < _TRANSFERS_TRACED:
            self.pulses = [*self.pulses[-2:], flow.callers(self._machine)[::-1]]

    def _trace_pair(self) -> None:
        """The two halves of a byte come from one call, so they share more calls than their neighbours do."""
        if self._display.transfers < _TRANSFERS_TRACED and len(self.pulses) == 3:
            before, first, second = self.pulses
            across, within = _shared(before, first), _shared(first, second)
            if within > across:
                self.split_at = None
            elif within < across and self.split_at is None and within < len(first):
                self.split_at = first[within]

    def _findings(self, run: Run) -> Iterator[Finding]:
        traffic = self._traffic
        function_sets = [each for each in traffic.commands if each.value >> 5 == 1]
        narrowing = next((each for each in function_sets if not each.value & 0x10), None)
        for finding in self.found.values():
            if finding.code == PHASE.code:
                yield finding
            elif narrowing and finding.hint == _FOR_EIGHT_WIRES:
                yield finding.blaming(traffic.line_of(narrowing), "shows here")
            else:
                yield traffic.with_set_up(finding)

    def _write(self, transfer: Transfer) -> None:
        if not transfer.first_pulse and not self._traffic.was_on:
            self._note_pulse()
        if len(self._wiring.data) == 8:
            if (transfer.rs, transfer.value) == (0, 38) and not self._traffic.was_on:
                self.has_sent_decimal_38 = True
                message = "the command is 38 in decimal, which is 26h and chooses the 4-bit bus"
                self._add(BUS_WIDTH, message, _FOR_EIGHT_WIRES)
            elif self._traffic.is_early_data(transfer):
                self._look_for_nibbles([*self._traffic.early_data, transfer.value])
        elif (
            not transfer.first_pulse and transfer.rs and not self._wiring.xram and self._display.transfers > 1
        ):
            message = (
                "only DB4-DB7 are wired, but the LCD is still in 8-bit mode, so each nibble is a whole byte"
            )
            self._add(
                BUS_WIDTH,
                message,
                Hint.with_bytes("Start with the nibbles 3, 3, 3 and 2, then send {}.", 0x28),
            )
        if transfer.first_pulse:
            self._halves(transfer)

    def _look_for_nibbles(self, data: list[int]) -> None:
        """On eight wires, a 4-bit driver leaves the low half still, or sends each byte and then its SWAP."""
        if len(data) != 4 or len(set(data)) == 1 or not self._display.lcd.controller.eight_bit:
            return
        is_swapped = all(
            data[n] & 0x0F == data[n + 1] >> 4 and data[n] >> 4 == data[n + 1] & 0x0F for n in (0, 2)
        )
        if is_swapped or {each & 0x0F for each in data} in ({0}, {15}):
            message = "nibbles are being sent, but the LCD is in 8-bit mode, so it takes each as a whole byte"
            self._add(
                BUS_WIDTH, message, Hint.with_bytes("For four data wires, the function set is {}.", 0x28)
            )

    def _halves(self, transfer: Transfer) -> None:
        if transfer.first_pulse is None:
            return
        self._note_pulse()
        self._trace_pair()
        (rs, rw, first), second = transfer.first_pulse, self._display.lcd.data
        low_half_moves = (first ^ second) & 0x0F and first & 0x0F != second >> 4
        is_whole_bytes = low_half_moves and not (rw or transfer.rw) and len(self._wiring.data) != 4
        if is_whole_bytes and not self.has_sent_decimal_38:
            message = (
                "the LCD is in 4-bit mode, but whole bytes are being sent, so it joins halves of two of them"
            )
            self._add(BUS_WIDTH, message, _FOR_EIGHT_WIRES)
        elif (rs, rw) != (transfer.rs, transfer.rw):
            self.phase_lost_at = self.phase_lost_at or self._display.transfers
            message = "the LCD has lost track of the nibbles, and is joining halves of different bytes"
            hint = (
                "Send each byte as its high half, then its low; reads take two pulses too. Nibbles 3, 3, "
                "3, 2 restart it."
            )
            self._keep(self._now(PHASE, self._cpu.acting, message, hint).blaming(self.split_at, "shows here"))
        is_restart = (transfer.rs, transfer.value) == (0, 0x33)
        if is_restart and self._display.transfers - self.phase_lost_at <= 1:
            self.found = {key: each for key, each in self.found.items() if key[0] != PHASE.code}
