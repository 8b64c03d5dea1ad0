"""A serial terminal on RXD and TXD.

Unless it is given a baud rate it copies the UART's, which no real terminal can do.
"""

from __future__ import annotations

import re
from collections import deque
from collections.abc import Callable, Mapping
from typing import Any, ClassVar, NamedTuple

from sim51.board.part import InsiderPart, Part
from sim51.chip.uart import REN, RI, RXD, SCON, TXD
from sim51.cpu.recurrence import Recurrent
from sim51.formats.notation import BadValue, parse_choice, parse_count, parse_text

DEFAULT_BAUD = 9600  # for a program that times the first character to find the rate
_SLOWEST_BAUD = 40
_MISMATCH = 0.04  # beyond this, the last bit of a frame is sampled in the wrong place
_MAX_RECEIVED_BYTES = 4_000_000
_POLL_SECONDS = 0.001
_PATIENCE_SECONDS = 0.25
_PAUSE_AFTER_LINE_SECONDS = 0.05
_RXD_TESTS = (b"\x20\xb0", b"\x30\xb0", b"\xa2\xb0")  # JB, JNB and MOV C with P3.0


def parse_baud(value: object) -> int:
    baud = parse_count(re.sub(r"(?i)\s*(baud|bps)$", "", str(value)), 4_000_000)
    if not _SLOWEST_BAUD <= baud <= 2_000_000:
        raise BadValue(f"expected a baud rate such as 9600, not {value!r}")
    return baud


class _Format(NamedTuple):
    baud: int | None
    bits: int
    parity: str

    def frame(self, byte: int) -> list[int]:
        """The data bits, and the parity bit if there is one."""
        data = [byte >> place & 1 for place in range(self.bits)]
        return data + [(sum(data) + (self.parity == "odd")) % 2] * (self.parity != "none")


class _Line(InsiderPart):
    def __init__(self, form: _Format) -> None:
        self._format, self._baud, self._frame_bits = form, form.baud, len(form.frame(0))
        self.bit_seconds = self.program_baud = 0.0

    def _choose_rate(self, program_clocks: int) -> None:
        program_baud = self.program_baud = self._chip.hertz / program_clocks if program_clocks else 0
        self.bit_seconds = 1 / (self._baud or program_baud or DEFAULT_BAUD)
        if self._baud and program_baud and abs(program_baud / self._baud - 1) > _MISMATCH:
            self._chip.cpu.facts.report(
                "baud-mismatch", self._chip.uart.set_up_at, round(program_baud), self._baud
            )


class _Screen(_Line, Recurrent):
    COUNTS = ("count",)
    UNCOMPARED = ("received",)

    def __init__(self, form: _Format) -> None:
        super().__init__(form)
        self.received = bytearray()
        self.count = 0
        self.samples: list[bool] = []

    def repeat(self, gains: Mapping[str, int], rounds: int, clocks: int) -> None:
        if count := gains.get("count"):
            room = _MAX_RECEIVED_BYTES - len(self.received)
            self.received += (self.received[-count:] * min(rounds, room // count + 1))[:room]

    def start(self) -> None:
        self.watch(TXD)

    def pins_changed(self, before: int, after: int) -> None:
        uart = self._chip.uart
        from_uart = uart.mode and uart.transmitter.is_active
        if not after & TXD and not self.is_busy() and (from_uart or self._baud):
            self._choose_rate(uart.transmitter.bit_clocks() if from_uart else 0)
            self.samples = []
            self.wake_after(self.bit_seconds / 2)

    def wake(self) -> None:
        self.samples.append(self.is_high(TXD))
        if len(self.samples) == 1 + self._frame_bits and len(self.received) < _MAX_RECEIVED_BYTES:
            self.count += 1
            self.received.append(
                sum(bit << place for place, bit in enumerate(self.samples[1 : 1 + self._format.bits]))
            )
            if self._format.parity != "none" and self.samples[1:] != self._format.frame(self.received[-1]):
                self._chip.cpu.facts.report("parity", self._chip.uart.set_up_at, self._format.parity)
        least = 1 if self._baud else 9 + (self._chip.uart.mode > 1)  # it waits out the UART's whole frame
        if len(self.samples) < max(1 + self._frame_bits, least) and not self.samples[0]:
            self.wake_after(self.bit_seconds)


class _Keyboard(_Line):
    def __init__(self, form: _Format) -> None:
        super().__init__(form)
        self.waiting: deque[tuple[int, bool]] = deque()  # each byte, and whether to wait for the program
        self.bits: list[int] = []
        self.has_sent = False
        self.quiet_from = 0.0
        self.pause = 0.0  # interpreters throw away what is typed before their prompt

    def start(self) -> None:
        self._rxd_tests: list[int] | None = None

    def type(self, data: bytes, patiently: bool) -> None:
        was_idle = not super().is_busy()
        self.waiting += [(byte, patiently) for byte in data]
        if was_idle:
            self.quiet_from = self.seconds
            self.wake()

    def is_busy(self) -> bool:
        can_go_on = self.waiting and (not self.waiting[0][1] or self._receiver_is_free())
        return bool(self.bits or can_go_on)

    def wake(self) -> None:
        if not self.bits and self.waiting:
            byte, patiently = self.waiting[0]
            if patiently and not self._program_is_ready():
                self.wake_after(_POLL_SECONDS)
                return
            self.waiting.popleft()
            is_timed = self._finds_its_own_rate()
            self._choose_rate(0 if is_timed else self._receiver_clocks())
            self.pause = (
                _PATIENCE_SECONDS if is_timed else _PAUSE_AFTER_LINE_SECONDS if byte in b"\r\n" else 0
            )
            stop_bits = [1] * (2 if self._chip.uart.mode > 1 else 1)
            self.bits, self.has_sent = [0, *self._format.frame(byte), *stop_bits], True
        if self.bits:
            self.drive(low=0 if self.bits.pop(0) else RXD)
            self.wake_after(self.bit_seconds)
            self.quiet_from = self.seconds + self.bit_seconds

    def _receiver_clocks(self) -> int:
        """The UART's bit time, or 0 if it is not listening."""
        uart = self._chip.uart
        clocks = uart.receiver.bit_clocks() if uart.mode and self._chip.cpu.cells[SCON] & REN else 0
        return clocks if clocks * _SLOWEST_BAUD <= self._chip.hertz else 0

    def _receiver_is_free(self) -> bool:
        return bool(self._receiver_clocks()) and not self._chip.cpu.cells[SCON] & RI

    def _finds_its_own_rate(self) -> bool:
        """Whether the program reads the RXD pin itself, rather than leaving that to the UART."""
        cpu = self._chip.cpu
        if self._rxd_tests is None:
            self._rxd_tests = [at for at in range(0xFFFF) if cpu.code.startswith(_RXD_TESTS, at)]
        is_first = not self.has_sent or not self._receiver_clocks()
        return is_first and any(address in cpu.visited for address in self._rxd_tests)

    def _program_is_ready(self) -> bool:
        """A person types when the last key has been taken and the program has stopped talking."""
        waited = self.seconds - self.quiet_from
        if self._finds_its_own_rate():
            return waited >= 20 * _POLL_SECONDS
        transmitter = self._chip.uart.transmitter
        silence = self._clock.now - transmitter.last_active
        is_quiet = not transmitter.is_active and silence > max(
            20 * transmitter.bit_clocks(), self.pause * self._chip.hertz / 2
        )
        return (
            self._receiver_is_free()
            and waited >= max(_POLL_SECONDS, self.pause)
            and (is_quiet or waited > self.pause + _PATIENCE_SECONDS)
        )


class Terminal(Part):
    name = "serial"
    SETTINGS: ClassVar = {
        "baud": parse_baud,
        "bits": lambda value: int(parse_choice(value, ("7", "8"))),
        "parity": lambda value: parse_choice(value, ("none", "even", "odd")),
    }

    def __init__(self, baud: int | None = None, bits: int = 8, parity: str = "none") -> None:
        self._baud = baud
        self._screen, self._keyboard = _Screen(form := _Format(baud, bits, parity)), _Keyboard(form)

    def pieces(self) -> list[Part]:
        return [self._screen, self._keyboard]

    @property
    def received(self) -> bytearray:
        return self._screen.received

    @property
    def program_baud(self) -> float | None:
        """The UART's rate at the last byte that it sent, or else at the last that was typed."""
        return self._screen.program_baud or self._keyboard.program_baud or None

    @property
    def has_own_rate(self) -> bool:
        return self._baud is not None

    @property
    def untyped(self) -> int:
        return len(self._keyboard.waiting)

    def inputs(self) -> dict[str, Callable[[Any], Any]]:
        return {"serial": parse_text, "serial.type": parse_text}

    def apply(self, name: str, value: Any) -> None:
        self._keyboard.type(value, patiently=name == "serial.type")

    def summary(self) -> str:
        seconds = self._screen.bit_seconds
        return f"{1 / seconds:.0f} baud" if seconds else ""

    def is_busy(self) -> bool:
        return self._screen.is_busy() or self._keyboard.is_busy()
