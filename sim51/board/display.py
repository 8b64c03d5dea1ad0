"""The LCD on the board: joins an HD44780 to pins, and keeps the screens that stood long enough to be read."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from typing import NamedTuple

from lcd_periph import Lcd, Timing, Transfer
from sim51.board.part import InsiderPart
from sim51.board.wiring import Wiring
from sim51.cpu.clock import NEVER
from sim51.notation import mask_of

READABLE_NS = 50_000_000
MAX_SCREENS = 1000


class Screen(NamedTuple):
    seconds: float
    rows: list[str]


class Display(InsiderPart):
    name = "lcd"

    def __init__(self, wiring: Wiring, timing: Timing) -> None:
        self._wiring = wiring
        self._listeners: list[Callable[[Transfer], None]] = []
        self.lcd = Lcd(wiring.size, wiring.rom, timing)
        self.codes = self.lcd.panel.codes(self.lcd.controller)
        self.changed_ns = 0
        self.past: deque[Screen] = deque(maxlen=MAX_SCREENS)

    @property
    def wiring(self) -> Wiring:
        return self._wiring

    @property
    def now_ns(self) -> int:
        return self._clock.now * 1_000_000_000 // self._chip.hertz

    def listen(self, listener: Callable[[Transfer], None]) -> None:
        self._listeners.append(listener)

    def screens(self, *, is_final: bool = False) -> list[Screen]:
        """With `is_final`, the present screen counts however new it is, since it will stay."""
        has_stood = is_final or self.now_ns - self.changed_ns >= READABLE_NS
        return [*self.past, *(self._present_screen() if has_stood else ())]

    def is_busy(self) -> bool:
        return False

    def _present_screen(self) -> list[Screen]:
        rows = self.lcd.panel.text(self.lcd.controller, self.lcd.rom, self.codes)
        return [Screen(self.changed_ns / 1e9, rows)] if "".join(rows).strip() else []

    def _set_pins(self, e: int, rs: int, rw: int, data: int) -> None:
        lcd = self.lcd
        transfer = lcd.set_pins(self.now_ns, e=e, rs=rs, rw=rw, data=data)
        if transfer is None:
            return
        if (
            not transfer.rw
            and (transfer.rs or transfer.value < 0x40)
            and (codes := lcd.panel.codes(lcd.controller)) != self.codes
        ):
            if transfer.time_ns - self.changed_ns >= READABLE_NS:
                self.past += self._present_screen()
            self.codes, self.changed_ns = codes, transfer.time_ns
        for listener in self._listeners:
            listener(transfer)


class PinDisplay(Display):
    def __init__(self, wiring: Wiring, timing: Timing) -> None:
        super().__init__(wiring, timing)
        self._e, self._rs, self._rw = (
            0 if pin is None else 1 << pin for pin in (wiring.e, wiring.rs, wiring.rw)
        )
        self._data = mask_of(wiring.data)
        self._unwired_bits = 8 - len(wiring.data)
        in_a_row = wiring.data == tuple(range(wiring.data[0], wiring.data[0] + len(wiring.data)))
        self._first_pin = wiring.data[0] if in_a_row else None
        self._is_strict = timing == "strict"
        self.is_driving = False

    def start(self) -> None:
        self._pins.pull_up(self._data | self._rs | self._rw)  # the HD44780's own, which E lacks
        if self._rw:
            self.expect_reads(1 << self._wiring.data[-1])
        levels = self._pins.levels()
        self._watch_for(levels & self._rw)
        self.pins_changed(levels, levels)

    def labels(self) -> dict[int, str]:
        wiring = self._wiring
        controls = {
            pin: name
            for pin, name in ((wiring.rs, "RS"), (wiring.rw, "RW"), (wiring.e, "E"))
            if pin is not None
        }
        return controls | {pin: f"DB{bit}" for bit, pin in enumerate(wiring.data, self._unwired_bits)}

    def bus_byte(self, levels: int) -> int:
        """DB7-DB0 in a word of pins. Those not wired are pulled up."""
        if self._first_pin is None:
            value = sum((levels >> pin & 1) << place for place, pin in enumerate(self._wiring.data))
        else:
            value = (levels & self._data) >> self._first_pin
        return value << 4 | 0x0F if self._unwired_bits else value

    def _watch_for(self, reading: int) -> None:
        """A write needs RS and the data only as E falls, and unwatched pins cost nothing to change."""
        self.watch(self._e | self._rw | self._rs * bool(reading) | (self._rs | self._data) * self._is_strict)

    def pins_changed(self, before: int, after: int) -> None:
        e, rw = after & self._e, after & self._rw
        if rw != before & self._rw:
            self._watch_for(rw)
        if not (e or before & self._e or self._is_strict):
            return
        if not (before & self._e or rw or self._is_strict):  # the start of a write, which does nothing yet
            self.lcd.e, self.lcd.rw = 1, 0
            return
        data = self.lcd.data = self.bus_byte(before)
        self.lcd.rs = before & self._rs and 1
        if (before ^ after) & self._data:
            data = self.bus_byte(after)
        self._set_pins(e and 1, after & self._rs and 1, rw and 1, data)
        if self.is_driving or (e and rw):
            self.wake()

    def wake(self) -> None:
        now_ns = self.now_ns
        output, change_ns = self.lcd.output(now_ns), self.lcd.next_change_ns(now_ns)
        self._clock.schedule(
            self._slot, NEVER if change_ns is None else -(-change_ns * self._chip.hertz // 10**9)
        )
        self.is_driving = output is not None
        if output is None:
            self.drive()
            return
        if self._first_pin is None:
            high = mask_of(
                pin for bit, pin in enumerate(self._wiring.data, self._unwired_bits) if output >> bit & 1
            )
        else:
            high = output >> self._unwired_bits << self._first_pin
        self.drive(low=self._data & ~high, high=high)


class MappedDisplay(Display):
    """Glue logic makes RS and RW from the address, and E from the RD and WR strobes."""

    def start(self) -> None:
        for address in self._wiring.xram:
            self._chip.data_memory.map(address, self._access)

    def _access(self, address: int, value: int | None) -> int:
        rw, rs = divmod(self._wiring.xram.index(address), 2)
        data = 0xFF if value is None else value
        self.lcd.e, self.lcd.rs, self.lcd.rw, self.lcd.data = 1, rs, rw, data
        output = self.lcd.output(self.now_ns)
        self._set_pins(0, rs, rw, data)
        return 0xFF if output is None else output
