"""A program on a board, with no advice: run it, step it and snapshot it."""

from __future__ import annotations

import math
import random
from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import lru_cache
from typing import Any, TypeVar

from asm import Program
from asm.diagnostics import did_you_mean, with_hint
from asm.disassembler import instructions_in
from asm.isa import Instruction
from asm.names import BITS, SFRS
from lcd_periph import TIMINGS, Timing
from sim51.board.backpack import BackpackDisplay
from sim51.board.description import Board
from sim51.board.display import Display, MappedDisplay, PinDisplay, Screen
from sim51.board.instruments import Probe
from sim51.board.part import Part
from sim51.board.parts.terminal import Terminal
from sim51.board.stimuli import Stimuli
from sim51.board.widgets import CONTROLS, widgets_of
from sim51.chip.chip import Chip
from sim51.chip.variants import VARIANTS
from sim51.cpu.cells import SP
from sim51.cpu.clock import NEVER
from sim51.cpu.stack import RESET_SP
from sim51.engine.locations import code_address
from sim51.engine.memory import Memory
from sim51.engine.snapshots import Snapshot
from sim51.formats.notation import (
    BadValue,
    bytes_of,
    format_pins,
    parse_choice,
    parse_pin,
    parse_pins,
    parse_seconds,
)

Duration = str | float | Fraction  # text with a unit, or seconds
AnyPart = TypeVar("AnyPart", bound=Part)

_PINS_OF_A_BUS = 4
_LONGEST_CLOCKS = NEVER >> 8  # years, and the clock must not reach NEVER
DEFAULT_DURATION = "10s"
RETURN_ADDRESS = 0xFFFF  # where a routine started by `call` returns to


@lru_cache(maxsize=64)
def _noise(seed: int) -> tuple[bytes, bytes]:
    source = random.Random(seed)
    return source.randbytes(256), source.randbytes(0x400)


class Engine(Memory):
    def __init__(
        self, program: Program, board: Board, timing: Timing = "typical", seed: int | None = None
    ) -> None:
        """With a `seed`, RAM starts as noise, as on a real chip. Without one it starts as zeros."""
        timing, variant = parse_choice(timing, TIMINGS), VARIANTS[parse_choice(board.chip, VARIANTS)]
        super().__init__(program, Chip(variant, board.hertz, program.image.todict()))
        self.board, self.hertz, self.clock = board, board.hertz, self.chip.clock
        self.stop: str | None = None  # why the last run ended
        self.parts: list[Part] = []
        self.components: list[object] = [
            self.clock,
            self.cpu,
            self.cpu.facts,
            self.chip.pins,
            *self.chip.devices,
        ]
        self._probes: dict[int, Probe] = {}
        if seed is not None:
            ram, page = _noise(seed)
            self.cpu.fill_ram(ram)
            self.cpu.xram[:] = page * 0x40
        self.chip.pins.pull_up(board.pull_ups)
        self.chip.others_are_busy = lambda: any(part.is_busy() for part in self.parts)
        self.display: Display | None = None
        if wiring := board.lcd:
            kind = PinDisplay if wiring.data else MappedDisplay if wiring.xram else BackpackDisplay
            self.display = self.add(kind(wiring, timing))
        for description in board.parts:
            self.add(description.build())
        self.terminal = next(part for part in self.parts if isinstance(part, Terminal))
        self.stimuli = self.add(Stimuli(self.parts))
        polled = self.display if isinstance(self.display, PinDisplay) else None
        self.cpu.skip_with(self.components, self.chip.hertz, polled)

    def add(self, part: AnyPart) -> AnyPart:
        pieces: list[Part] = [part, *part.pieces()]
        for each in pieces:
            each.attach(self.chip)
            each.start()
            self.components.append(each)
        self.parts.append(part)
        self.cpu.forget_translations(steps_too=True)
        self.cpu.disturb()
        return part

    # Running

    def clocks(self, duration: Duration) -> int:
        """A duration in oscillator periods."""
        is_number = isinstance(duration, int | float | Fraction) and 0 <= duration < math.inf
        seconds = Fraction(str(duration)) if is_number else parse_seconds(duration)
        return min(math.ceil(seconds * self.chip.hertz), _LONGEST_CLOCKS)

    def run(self, duration: Duration = DEFAULT_DURATION, until: str | int | None = None) -> str:
        """Runs on for at most `duration`. Returns why it stopped: halted, time, until or fault."""
        stops = [] if until is None else [code_address(until, self.program)]
        if self.stop == "until" and self.cpu.pc in stops:
            self.step()
        self.cpu.disturb()
        return self.run_to(self.clock.now + self.clocks(duration), stops)

    def run_to(
        self, end: int, stops: Iterable[int] = (), *, halts: bool = True, patience: int = NEVER
    ) -> str:
        """As `Cpu.run`. Without `halts`, a parked program keeps waiting."""
        self.stop = self.cpu.run(end, stops, halts=halts, patience=patience)
        return self.stop

    def step(self) -> str:
        """One instruction, or the entry to one interrupt handler, or one cycle of sleep."""
        stop = self.cpu.run(self.clock.now + 1, stepping=True, halts=False)
        self.stop = "step" if stop == "time" else stop
        return self.stop

    def enter(self, label: str | int) -> None:
        """Prepares to run a routine, which will return to RETURN_ADDRESS."""
        target = code_address(label, self.program)
        if self.clock.now == 0 and self.cpu.cells[SP] == RESET_SP:
            # The code that has been skipped may have moved the stack clear of its variables.
            moves = (
                each.values
                for each in instructions_in(self.program.image)
                if str(each.form) == "MOV direct,#data"
            )
            self.write("SP", next((value for target, value in moves if target == SFRS["SP"]), RESET_SP))
        self.cpu.pc = RETURN_ADDRESS
        self.cpu.call(target)
        self.cpu.disturb()

    def call(self, label: str | int, duration: Duration = DEFAULT_DURATION) -> str:
        """Runs one routine. Returns "returned", or else why it stopped first."""
        resume = self.cpu.pc
        self.enter(label)
        if self.run_to(self.clock.now + self.clocks(duration), [RETURN_ADDRESS]) == "until":
            self.cpu.pc, self.stop = resume, "returned"
        return self.stop or ""

    def cut_short(self) -> None:
        """For a listener: ends the run after the present instruction, with the reason "look"."""
        self.cpu.stop("look")

    def intervene(self, action: Callable[[], object]) -> None:
        """Does something from outside, between two runs."""
        action()
        self.cpu.disturb()

    def reset(self) -> None:
        """Resets the chip alone. RAM and the LCD keep what they hold."""
        self.chip.reset()
        self.cpu.disturb()

    def at(self, time: Duration, target: str, value: object = None) -> None:
        """Sets a pin or a part's input at a time counted from power-on."""
        self.stimuli.add(self.clocks(time), self.stimuli.action(target, value))

    def type(self, text: str | bytes) -> None:
        """Sends serial text as a person would: each character when the program is ready for it."""
        data = text if isinstance(text, bytes) else bytes_of(text)
        self.stimuli.add(self.clock.now, lambda: self.terminal.apply("serial.type", data))

    def snapshot(self) -> Snapshot:
        return Snapshot(self.components)

    def restore(self, snapshot: Snapshot) -> None:
        known = len(self.cpu.visited), list(self.cpu.facts.seen)
        snapshot.restore(self.components)
        if known != (len(self.cpu.visited), list(self.cpu.facts.seen)):
            self.cpu.forget_translations()  # they would skip over first visits
        self.cpu.select_mode()
        self.cpu.disturb()
        self.stimuli.plan()
        self.stop = None

    # What there is to see

    @property
    def pc(self) -> int:
        return self.cpu.pc

    @property
    def acting(self) -> int:
        """The instruction that last touched a device."""
        return self.cpu.acting

    @property
    def is_parked(self) -> bool:
        return self.cpu.is_park(self.cpu.pc)

    @property
    def can_be_interrupted(self) -> bool:
        return bool(self.chip.interrupts.enabled)

    def instruction(self, address: int) -> Instruction:
        return self.cpu.instruction(address)

    def has_run(self, address: int) -> bool:
        return address in self.cpu.visited

    def is_programmed(self, address: int) -> bool:
        return self.cpu.is_programmed(address)

    def devices_used(self) -> set[str]:
        return self.chip.devices_used()

    @property
    def work(self) -> int:
        return self.cpu.work

    @property
    def now(self) -> int:
        """In oscillator periods."""
        return self.clock.now

    @property
    def next_event(self) -> int:
        """When a device or a part will next do something by itself."""
        return self.clock.deadline

    @property
    def cycles(self) -> int:
        return self.cpu.cycles

    @property
    def seconds(self) -> float:
        return self.clock.now / self.chip.hertz

    @property
    def levels(self) -> int:
        """Of all the pins: bit 8 * port + n for each."""
        return self.chip.pins.levels()

    @property
    def ports(self) -> dict[str, dict[str, int]]:
        latches, levels = self.chip.pins.latches(), self.chip.pins.levels()
        return {
            f"P{port}": {"latch": latches >> 8 * port & 0xFF, "pins": levels >> 8 * port & 0xFF}
            for port in range(len(self.chip.bus.ports))
        }

    @property
    def rows(self) -> list[str]:
        """What a person would read on the LCD."""
        return self.display.lcd.rows() if self.display else []

    @property
    def screens(self) -> list[Screen]:
        """The screens that stood long enough to be read, with their times."""
        return (
            self.display.screens(is_final=self.stop not in ("time", "step", "interrupted"))
            if self.display
            else []
        )

    @property
    def serial(self) -> str:
        """What the terminal has received, one character for each byte."""
        return self.terminal.received.decode("latin-1")

    @property
    def part_reports(self) -> dict[str, dict[str, Any]]:
        return {part.name or type(part).__name__: report for part in self.parts if (report := part.report())}

    def pin_labels(self) -> dict[int, str]:
        return {pin: label for part in self.parts_in_use() for pin, label in part.labels().items()}

    def parts_in_use(self) -> list[Part]:
        """A shared part gives way to an earlier one that is in use on its pins."""
        used, taken = [], set[int]()
        for part in self.parts:
            pins, is_shared = (
                part.labels().keys(),
                part.is_shared or (part is self.display and self.shares_lcd_pins),
            )
            if not is_shared or (len(taken & pins) < _PINS_OF_A_BUS and part.is_in_use()):
                used.append(part)
                taken |= pins
        return used

    @property
    def shares_lcd_pins(self) -> bool:
        own = self.display.labels().keys() if self.display else set()
        return any(part.is_shared and not own.isdisjoint(part.labels()) for part in self.parts)

    def widgets(self) -> list[dict[str, Any]]:
        """Of the parts in use, and the controls of the others."""
        used = self.parts_in_use()
        return [
            each
            for part in self.parts
            for each in widgets_of(part)
            if part in used or each["kind"] in CONTROLS
        ]

    def pins_by_label(self) -> dict[str, int]:
        """In upper case."""
        return {label.upper(): pin for part in self.parts[::-1] for pin, label in part.labels().items()}

    def unlabelled(self, name: str) -> str:
        """P1.4 for LED1, unless the program or the chip has something of that name."""
        key, labels = name.strip().upper(), self.pins_by_label()
        is_taken = key in self.program.symbols or key in SFRS or key in BITS
        return format_pins([labels[key]]) if key in labels and not is_taken else name

    def pins_named(self, text: str) -> tuple[int, ...]:
        """As `parse_pins`, or by the label that a part gives one, such as LED1."""
        labels = self.pins_by_label()
        try:
            return parse_pins(text)
        except BadValue as error:
            if text.strip().upper() in labels:
                return (labels[text.strip().upper()],)
            raise BadValue(with_hint(error, did_you_mean(text, labels))) from None

    def measure(self, pin: str) -> None:
        """Puts an oscilloscope probe on a pin, for `measurements`."""
        number = parse_pin(format_pins(self.pins_named(pin)))
        if number not in self._probes:
            self._probes[number] = self.add(Probe(number))

    @property
    def measurements(self) -> dict[str, dict[str, float | None]]:
        return {format_pins([pin]): probe.measure() for pin, probe in self._probes.items()}
