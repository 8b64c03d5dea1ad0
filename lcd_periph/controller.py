"""The HD44780's registers and RAM, and what each instruction does to them.

Source: Hitachi HD44780U datasheet (ADE-207-272), tables 5 to 8.
Where it is silent: an address in a gap folds into the next line, function set is accepted at any time, and
00h does nothing.
"""

from __future__ import annotations

from dataclasses import dataclass, field

SPACE = 0x20
DDRAM_BYTES = 80
CGRAM_BYTES = 64


def _power_on_cgram() -> bytearray:
    # A real module starts with random dots. These are the same on every run.
    return bytearray((address * 73 + 41) % 251 & 0x1F for address in range(CGRAM_BYTES))


@dataclass
class Controller:
    ddram: bytearray = field(default_factory=lambda: bytearray([SPACE] * DDRAM_BYTES))
    cgram: bytearray = field(default_factory=_power_on_cgram)
    address: int = 0  # AC
    in_cgram: bool = False
    data_register: int = field(default=SPACE, compare=False)  # DR
    shift: int = 0  # places that the display has moved left
    increment: bool = True  # I/D
    entry_shift: bool = False  # S
    display_on: bool = False  # D
    cursor_on: bool = False  # C
    blink_on: bool = False  # B
    eight_bit: bool = True  # DL
    two_lines: bool = False  # N
    tall_font: bool = False  # F, which two-line mode overrides

    @property
    def line_length(self) -> int:
        return 40 if self.two_lines else 80

    def index_of(self, address: int) -> int:
        """Where a DDRAM address is in `ddram`. Line 2 follows line 1 with no gap."""
        if not self.two_lines:
            return address % DDRAM_BYTES
        return ((address >> 6) * 40 + (address & 0x3F)) % DDRAM_BYTES

    def address_of(self, index: int) -> int:
        return index + 0x18 if self.two_lines and index >= 40 else index

    def is_valid(self, address: int) -> bool:
        return self.address_of(self.index_of(address)) == address

    def execute(self, code: int) -> None:
        match code.bit_length():
            case 1 | 2:
                self.address, self.in_cgram, self.shift = 0, False, 0
                if code == 1:
                    self.ddram[:] = bytes([SPACE] * DDRAM_BYTES)
                    self.increment = True
            case 3:
                self.increment, self.entry_shift = bool(code & 2), bool(code & 1)
            case 4:
                self.display_on, self.cursor_on, self.blink_on = (
                    bool(code & 4),
                    bool(code & 2),
                    bool(code & 1),
                )
            case 5 if code & 8:
                self.shift = (self.shift + (-1 if code & 4 else 1)) % DDRAM_BYTES
            case 5:
                self._step(1 if code & 4 else -1)
                self._prefetch()
            case 6:
                self.eight_bit, self.two_lines = bool(code & 0x10), bool(code & 8)
                self.tall_font = code & 0x0C == 0x04
            case 7:
                self.address, self.in_cgram = code & 0x3F, True
                self._prefetch()
            case 8:
                self.address, self.in_cgram = self.address_of(self.index_of(code & 0x7F)), False
                self._prefetch()

    def write_data(self, value: int) -> None:
        self.data_register = value
        step = 1 if self.increment else -1
        if self.in_cgram:
            self.cgram[self.address] = value
        else:
            self.ddram[self.index_of(self.address)] = value
            if self.entry_shift:
                self.shift = (self.shift + step) % DDRAM_BYTES
        self._step(step)

    def read_data(self) -> int:
        """Gives DR, which straight after a write still holds the byte written."""
        value = self.data_register
        self._step(1 if self.increment else -1)
        self._prefetch()
        return value

    def _step(self, step: int) -> None:
        if self.in_cgram:
            self.address = (self.address + step) % CGRAM_BYTES
        else:
            self.address = self.address_of((self.index_of(self.address) + step) % DDRAM_BYTES)

    def _prefetch(self) -> None:
        in_ddram = self.ddram[self.index_of(self.address)]
        self.data_register = self.cgram[self.address] if self.in_cgram else in_ddram


def describe_instruction(code: int) -> str:
    def either(mask: int, when_set: str, when_clear: str) -> str:
        return when_set if code & mask else when_clear

    font = either(8, "2 lines, 5x8", either(4, "1 line, 5x10", "1 line, 5x8"))
    return (
        "no operation",
        "clear display",
        "return home",
        f"entry mode: {either(2, 'increment', 'decrement')}{either(1, ', shift display', '')}",
        f"display {either(4, 'on', 'off')}, cursor {either(2, 'on', 'off')}, blink {either(1, 'on', 'off')}",
        f"{either(8, 'shift display', 'move cursor')} {either(4, 'right', 'left')}",
        f"function set: {either(16, '8', '4')}-bit, {font}",
        f"set CGRAM address {code & 0x3F:02X}h",
        f"set DDRAM address {code & 0x7F:02X}h",
    )[code.bit_length()]
