"""Scores how much some pulses, read through one wiring, look like an LCD's commands and text."""

from __future__ import annotations

from collections.abc import Sequence

from lcd_periph import Controller
from sim51.board.wiring import Wiring
from sim51.detect.widths import USUAL_COLUMNS

_MAX_SET_UP_COMMANDS = 16
_SET_UP_KINDS = {
    **{0x01: "clear", 0x06: "entry", 0x80: "home"},
    **dict.fromkeys((0x0C, 0x0D, 0x0E, 0x0F), "on"),
    **dict.fromkeys((0x28, 0x2C, 0x30, 0x38, 0x3C), "function"),
}
_SHIFTS = (0x18, 0x1C)
_IDLE_BUS = (0x00, 0x0F, 0xFF)  # what E's first fall after reset may find there
_SYMBOLS = (0xDF, 0xFF)  # the degree sign and the block


class Listener:
    def __init__(self, wiring: Wiring, is_mid_stream: bool, is_whole: bool, can_read: bool) -> None:
        """In mid stream, the LCD is taken to be in 4-bit mode already. `is_whole`: each pulse is a byte."""
        self._is_whole, self._can_read = is_whole, can_read
        self._rs, self._rw = (0 if pin is None else 1 << pin for pin in (wiring.rs, wiring.rw))
        self._is_narrow = len(wiring.data) == 4
        self._lcd = Controller(eight_bit=not is_mid_stream)
        self.pulses_read = self._text = self._junk = self._commands = 0
        self._kinds: set[str] = set()  # of set-up command
        self._last_command = -1
        self._before_text: set[int] = set()  # the commands that text followed
        self.overflows = False  # the usual display, with text that runs on past its edge

    @property
    def score(self) -> int:
        return 3 * len(self._kinds) + min(self._text, 40) - 2 * self._junk

    @property
    def is_flawless(self) -> bool:
        return self._kinds >= {"function", "on"} and self._text > 0 and not (self._junk or self._is_whole)

    @property
    def size(self) -> str:
        starts = self._before_text
        return "20x4" if starts & {0x94, 0xD4} else "16x4" if starts >= {0x90, 0xD0} else "16x2"

    def makes_sense_of(self, words: Sequence[int], values: Sequence[int]) -> bool:
        """For each pulse: all the pins, and what the data pins spell."""
        first_half: tuple[int, int] | None = None
        has_begun_well = False
        for index, (word, value) in enumerate(zip(words, values, strict=True)):
            self.pulses_read += 1
            if self._junk > 4 + self._text / 2:
                return has_begun_well  # and the text may run away
            has_begun_well = has_begun_well or (self._text > 2 and self.is_flawless)
            byte = value << 4 | 0x0F if self._is_narrow else value
            if first_half:
                self._junk += bool((first_half[0] ^ word) & self._rs)
                byte, first_half = first_half[1] & 0xF0 | byte >> 4, None
            elif not (self._lcd.eight_bit or self._is_whole):
                first_half = word, byte
                continue
            if index == 0 and byte in _IDLE_BUS:
                continue
            if word & self._rw:
                has_new_data = 0 < byte < 0x80 and value != values[index - 1]  # which no read needs
                self._junk += has_new_data or not self._can_read
            elif word & self._rs:
                self._character(byte, is_repeat=value == values[index - 1])
            else:
                self._command(byte)
        return has_begun_well or self._is_an_lcd()

    def _character(self, byte: int, is_repeat: bool) -> None:
        is_text = 0x20 <= byte < 0x7F or (self._lcd.in_cgram and byte < 0x20)
        self._text += is_text
        self._junk += not is_text and byte > 9 and byte not in _SYMBOLS and not is_repeat
        self._junk += self._is_narrow == self._lcd.eight_bit and not self._is_whole
        self._before_text.add(self._last_command)
        is_past_edge = self._lcd.address % 0x40 >= USUAL_COLUMNS and not (
            self._lcd.in_cgram or self._lcd.shift
        )
        self.overflows |= is_past_edge and is_text and byte != 0x20
        self._lcd.write_data(byte)
        self._last_command = -1

    def _command(self, byte: int) -> None:
        self._junk += byte in (0x00, 0xFF) or 0x40 <= min(byte, self._last_command) < 0x80
        if byte in _SET_UP_KINDS and not (self._is_narrow and self._lcd.eight_bit):
            self._kinds.add(_SET_UP_KINDS[byte])
        self._commands += byte not in _SHIFTS or not self._text  # scrolling may go on for ever
        self._lcd.execute(byte)
        self._last_command = byte

    def _is_an_lcd(self) -> bool:
        kinds, text, junk = self._kinds, self._text, self._junk
        vital = len(kinds & {"function", "on"})
        is_set_up = vital == 2 or (vital == 1 and (len(kinds) > 2 or (text > 0 and not junk)))
        # Endless commands with hardly any text, or none that could be seen, are a multiplexed LED display.
        is_multiplexed = self._commands > _MAX_SET_UP_COMMANDS + 4 * text * ("on" in kinds)
        return is_set_up and len(kinds) + 2 * (text > 0) >= 3 and junk <= 2 + text / 2 and not is_multiplexed
