"""An LCD behind a PCF8574, the I2C port expander of the usual "backpack".

Source: NXP PCF8574 datasheet, "I2C-bus characteristics". Its pins start high, and change at the acknowledge.
Not modelled: its interrupt pin, the backlight, and limits on the clock rate.
"""

from __future__ import annotations

from sim51.board.display import Display

_IDLE, _ADDRESS, _WRITING, _READING = range(4)


class BackpackDisplay(Display):
    def start(self) -> None:
        self._scl, self._sda = 1 << self._wiring.scl, 1 << self._wiring.sda
        self._pins.pull_up(self._scl | self._sda)
        self.watch(self._scl | self._sda)
        self.phase, self.clocks, self.byte = _IDLE, 0, 0
        self.called: set[int] = set()  # the 7-bit addresses that have gone by
        self._write_port(0xFF)

    def labels(self) -> dict[int, str]:
        return {self._wiring.scl: "SCL", self._wiring.sda: "SDA"}

    def pins_changed(self, before: int, after: int) -> None:
        if before & after & self._scl:  # so SDA changed while SCL was high: a START or a STOP
            self.phase, self.clocks = _IDLE if after & self._sda else _ADDRESS, 0
        elif self.phase != _IDLE and after & self._scl:
            self._clock_rose(bool(after & self._sda))
        elif self.phase != _IDLE and before & self._scl:
            self._clock_fell()

    def _clock_rose(self, sda: bool) -> None:
        self.clocks += 1
        if self.phase != _READING and self.clocks <= 8:
            self.byte = self.byte << 1 & 0xFF | sda
        elif self.phase == _READING and self.clocks == 9 and sda:
            self.phase = _IDLE
        elif self.phase == _WRITING:
            self._write_port(self.byte)

    def _clock_fell(self) -> None:
        if self.clocks == 8 and self.phase == _ADDRESS:
            self.called.add(self.byte >> 1)
            self.phase = _ADDRESS if self.byte >> 1 == self._wiring.i2c else _IDLE
        if self.clocks == 9:
            self.clocks = 0
            if self.phase == _ADDRESS:
                self.phase = _READING if self.byte & 1 else _WRITING
            if self.phase == _READING:
                self.byte = self._read_port()
        if self.phase == _READING:
            pulls_low = self.clocks < 8 and not self.byte << self.clocks & 0x80
        else:
            pulls_low = self.phase != _IDLE and self.clocks == 8
        self.drive(low=self._sda * pulls_low)

    def _write_port(self, byte: int) -> None:
        self.port = byte
        level = {role: byte >> bit & 1 for bit, role in enumerate(self._wiring.expander)}
        data = sum(level[f"d{bit}"] << bit for bit in range(4, 8)) | 0x0F
        self._set_pins(level["e"], level["rs"], level.get("rw", 0), data)

    def _read_port(self) -> int:
        output = self.lcd.output(self.now_ns)
        low_roles = [] if output is None else [f"d{bit}" for bit in range(4, 8) if not output >> bit & 1]
        return self.port & ~sum(1 << self._wiring.expander.index(role) for role in low_roles)
