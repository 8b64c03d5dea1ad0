"""Bytes that show as other characters than were meant."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from lcd_periph import Transfer
from lcd_periph.controller import describe_instruction
from sim51.checks.check import AT_THE_END, Check, Finding, Hint
from sim51.checks.lcd.register_select import AS_TEXT, NO_RET_HINT, RS_RULE, SET_UP_COMMANDS
from sim51.checks.lcd.traffic import DISPLAY_ON, LcdWatcher
from sim51.checks.lcd.visibility import shows_nothing, visible
from sim51.checks.watcher import Run
from sim51.engine import flow
from sim51.engine.paths import Paths

RAW_NUMBER = Check(
    "lcd-raw-number",
    "A number is sent in place of its digit's character",
    """The LCD takes character codes. The digits are 30h to 39h; the codes 0 to 15 are the custom
    characters.""",
    """
      $INCLUDE (drivers/pt51.inc)
              LCALL LCD_INIT
              MOV A,#5
    +         ADD A,#'0'
              LCALL LCD_WRITE
              SJMP $
      $INCLUDE (drivers/lcd_8bit.inc)
    """,
)
IN_CGRAM = Check(
    "lcd-text-in-cgram",
    "Text goes to the memory for custom characters",
    """After a command from 40h to 7Fh, data goes to CGRAM, where custom characters are drawn, until a
    command points back at the screen. Sending the address 40h in place of the command 0C0h does this by
    accident.""",
    """
      $INCLUDE (drivers/pt51.inc)
              LCALL LCD_INIT
    -         MOV A,#40h
    +         MOV A,#0C0h
              LCALL LCD_COMMAND
              MOV A,#'A'
              LCALL LCD_WRITE
              SJMP $
      $INCLUDE (drivers/lcd_8bit.inc)
    """,
)
_ADD_30H = Hint(
    "To show a digit, add 30h to it first: ADD A,#'0'.", "To show a digit, add 0x30 to it first: digit + '0'."
)
_BACK_TO_THE_SCREEN = Hint(
    "Commands 40h-7Fh point at CGRAM. Go back to the screen with 80h (row 1) or 0C0h (row 2). Is an H"
    " missing?",
    "Commands 0x40-0x7F point at CGRAM. Go back to the screen with 0x80 (row 1) or 0xC0 (row 2). Is a 0x"
    " missing?",
)
_CALLS_APART_BYTES = 16
_OTHER_CAUSES = ("lcd-rs-swapped", "lcd-bus-width", "lcd-invalid-address", "lcd-one-line-mode")


class Characters(LcdWatcher):
    COUNTS = ("count", "characters", "statuses_sent", "commands_sent_twice", "cgram_run")

    def __init__(self, run: Run) -> None:
        super().__init__(run)
        self.defined_glyphs = self.cgram_run = self.cgram_written_at = 0
        self.raw: dict[int, Finding] = {}  # by glyph
        self.characters = self.statuses_sent = self.commands_sent_twice = 0
        self.has_shown_30_too_low = False
        self._traffic.listen(self._write)

    def _write(self, transfer: Transfer) -> None:
        if transfer.lost:
            return
        if transfer.rs:
            (self._glyph_row if transfer.in_cgram else self._character)(transfer)
        elif transfer.value >= 0x40 or transfer.value in (1, 2, 3):
            self.cgram_run = 0

    def _glyph_row(self, transfer: Transfer) -> None:
        self.defined_glyphs |= 1 << (transfer.address >> 3)
        self.cgram_run, self.cgram_written_at = self.cgram_run + 1, self._cpu.acting
        is_text = chr(transfer.value).isalnum() and transfer.value < 0x80
        if is_text and not self._again(IN_CGRAM.code, self._cpu.acting):
            message = (
                f"{chr(transfer.value)!r} went into CGRAM, where custom characters are drawn, "
                "not onto the screen"
            )
            self._add(IN_CGRAM, message, _BACK_TO_THE_SCREEN, self._traffic.odd_move_note())

    def _character(self, transfer: Transfer) -> None:
        value, lcd = transfer.value, self._display.lcd
        self.characters += 1
        self.statuses_sent += value == self._traffic.last_status
        self.commands_sent_twice += value == self._traffic.last_command
        self.has_shown_30_too_low |= 30 <= value < 40 and value != 0x20
        if value < (0x20 if lcd.rom == "A00" else 0x10) and not shows_nothing(transfer, self._display):
            controller = lcd.controller
            if controller.index_of(transfer.address) in visible(
                lcd.panel, controller.two_lines, controller.shift
            ):
                self._raw_number(value)

    def _raw_number(self, value: int) -> None:
        glyph = value & 7 if value < 0x10 else 8
        if glyph in self.raw:
            self.raw[glyph].count += 1
            return
        hint = _ADD_30H
        if value == 0:
            hint = Hint(
                *(f"{each} If this is the 0 that ends a string, test for it before sending." for each in hint)
            )
        elif value in (0x0A, 0x0D):
            hint = Hint.with_bytes(
                "The LCD has no line ends, and a number above 9 needs two digits. For row 2, send"
                " command {}.",
                0xC0,
            )
        shown = "a custom character that was never drawn" if glyph < 8 else "a blank"
        if value in SET_UP_COMMANDS and self._is_written_out(value):
            command = f"{value:02X}h ({describe_instruction(value)})"
            if value in DISPLAY_ON or not self._traffic.was_on:
                message = f"the command {command} went out with RS high, as text"
                self.raw[glyph] = self._now(AS_TEXT, self._cpu.acting, message, RS_RULE)
                return
            hint = Hint(
                *(f"If it is meant as the command {command}, send it with RS low. {each}" for each in hint)
            )
        self.raw[glyph] = self._now(
            RAW_NUMBER,
            self._cpu.acting,
            f"the number {value} is sent as text, and shows as {shown}",
            hint,
        )

    def _is_written_out(self, value: int) -> bool:
        places = self._cpu.acting, *flow.callers(self._machine)
        return (
            value != self._traffic.last_command and flow.origin_of(self._machine, value, places) is not None
        )

    def _why_raw(self) -> str:
        if self.commands_sent_twice > 1:
            return NO_RET_HINT
        if self.statuses_sent == self.characters > 1:
            return (
                "Each byte sent is the LCD's own status. Does the wait overwrite A? PUSH ACC, "
                "and POP it after."
            )
        return ""

    def _maker(self, finding: Finding) -> int | None:
        """The last routine to be called before the one that sent it, of those that do arithmetic."""
        machine, paths = self._machine, Paths(self._machine)
        calls = sorted(filter(flow.is_call, paths.ran), key=lambda each: -each.address)
        for caller in finding.callers[:1] if not machine.program.is_compiled else ():
            for call in (each for each in calls if 0 <= caller - each.next_address < _CALLS_APART_BYTES):
                body = map(machine.instruction, paths.routines[call.target or 0])
                if any(each.form.mnemonic in ("ADD", "ORL", "ANL", "SUBB", "DIV") for each in body):
                    return call.target
        return None

    def _adds_decimal_30(self) -> Finding | None:
        for each in flow.executed(self._machine):
            if str(each.form) == "ADD A,#data" and each.values[1] == 30:
                message = "this adds 30 in decimal, which turns a digit into punctuation"
                return RAW_NUMBER.at(
                    each.address,
                    message,
                    _ADD_30H,
                    0,
                )
        return None

    def _findings(self, run: Run) -> Iterator[Finding]:
        yield from self.found.values()
        raw = [finding for glyph, finding in self.raw.items() if not self.defined_glyphs >> glyph & 1]
        if self.has_shown_30_too_low and (decimal := self._adds_decimal_30()):
            yield decimal
        elif raw:
            count, hint = sum(finding.count for finding in raw), self._why_raw() or raw[0].hint
            first = replace(raw[0], count=count, hint=hint)
            yield first.noting(
                "it may have been made in this routine, called just before", self._maker(first)
            )
        is_parked = run.is_over and self._machine.stop != "time"
        has_overrun_a_glyph = (
            self._display.lcd.controller.in_cgram and self.cgram_run > 8 and self.cgram_run % 8
        )
        if is_parked and has_overrun_a_glyph and not (self.found or run.has(*_OTHER_CAUSES)):
            message = (
                "the LCD still points into CGRAM, so the last bytes changed a custom character, "
                "not the screen"
            )
            hint = Hint.with_bytes("After drawing characters, go back to the screen with command {}.", 0x80)
            yield IN_CGRAM.at(self.cgram_written_at, message, hint, AT_THE_END)
