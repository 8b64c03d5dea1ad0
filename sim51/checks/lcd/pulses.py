"""Bytes that are put on the LCD's bus, and never pulsed in."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from itertools import pairwise
from typing import NamedTuple

from asm.isa import Instruction
from sim51.board.wiring import Wiring
from sim51.checks.check import Check, Finding, Hint, in_c
from sim51.checks.effects import SCRAMBLED
from sim51.checks.lcd.traffic import Traffic
from sim51.checks.watcher import Run, finder, remembered
from sim51.cpu.cells import PORTS
from sim51.engine import flow
from sim51.engine.paths import Paths, Unknown
from sim51.formats.notation import format_pins, mask_of, pin_of_bit

NO_PULSE = Check(
    "lcd-pulse-missing",
    "A byte is put on the bus, but no pulse of E sends it",
    """The LCD takes what is on its data pins at the moment that E falls. So each byte, or each nibble on four
    wires, needs E raised and then lowered before the next is put out.""",
    """
      $INCLUDE (drivers/pt51.inc)
              LCALL LCD_INIT
              LCALL WAIT_LCD
              SETB P0.0
              CLR P0.1
              MOV P2,#'A'
    +         SETB P0.2
              CLR P0.2
              LCALL WAIT_LCD
              SJMP $
      $INCLUDE (drivers/lcd_8bit.inc)
    """,
    leads_to=SCRAMBLED | {"lcd-write-while-busy", "lcd-rs-swapped", "lcd-no-data"},
    shows_late=True,
    has_one_cause=True,
)
_LEVELS = {"SETB": 1, "CLR": 0}
_MAX_STATES = 20_000
_AFTER_EACH = "After each byte is put out, or each nibble on four wires"


class _Bus(NamedTuple):
    e: int | None  # None where it is not known
    written_at: int | None = None  # if the data has changed since E last fell
    pins: int = 0  # those that have
    idle_e_write: int | None = None  # since then


def _pins_written(instruction: Instruction) -> int:
    kind, address = flow.destination(instruction) or ("", 0)
    if kind == "bit":
        return 0 if (pin := pin_of_bit(address)) is None else 1 << pin
    return 0xFF << 8 * PORTS.index(address) if address in PORTS else 0


class _Pulses:
    """Follows E and the data along every way through the code that has run."""

    def __init__(self, paths: Paths, wiring: Wiring) -> None:
        self.paths, self.e, self.data = paths, 1 << (wiring.e or 0), mask_of(wiring.data)
        self.rw = -1 if wiring.rw is None else 1 << wiring.rw
        e = format_pins([wiring.e or 0])
        self.hint = Hint(
            f"{_AFTER_EACH}, SETB E and then CLR E. E is {e}.",
            f"{_AFTER_EACH}, E = 1 and then E = 0. E is {in_c(e)}.",
        )
        self.losses: dict[int, tuple[_Bus, Instruction]] = {}
        self.levels_at: dict[int, set[int | None]] = {}  # of E, as each write to it is reached

    def advance(self, instruction: Instruction, bus: _Bus) -> _Bus | None:
        machine, mnemonic = self.paths.machine, instruction.form.mnemonic
        if not (
            machine.has_run(instruction.address) or (machine.is_parked and instruction.address == machine.pc)
        ):
            return None
        pins, here = _pins_written(instruction), instruction.address
        if pins & self.e:
            return self._write_e(instruction, bus)
        if pins == self.rw and mnemonic == "SETB":
            return _Bus(bus.e)  # what was put out was to let go of the bus
        pins &= self.data
        if bus.written_at is not None and (self._replaces(instruction, bus) or machine.cpu.is_park(here)):
            self.losses.setdefault(bus.written_at, (bus, instruction))
            bus = _Bus(bus.e)
        if not pins or flow.operands(instruction, "#data") in ([0], [0xFF]) or mnemonic in ("ANL", "ORL"):
            return bus
        return _Bus(bus.e, here if bus.written_at is None else bus.written_at, bus.pins | pins)

    def _write_e(self, instruction: Instruction, bus: _Bus) -> _Bus:
        self.levels_at.setdefault(instruction.address, set()).add(bus.e)
        level = _LEVELS.get(instruction.form.mnemonic)
        if level is None or (level == 0 and bus.e != 0):
            return _Bus(level)
        is_idle = level == bus.e and bus.written_at is not None
        return bus._replace(e=level, idle_e_write=instruction.address if is_idle else bus.idle_e_write)

    def _replaces(self, instruction: Instruction, bus: _Bus) -> bool:
        """To change one bit of a byte is to go on making it, and so is to change one's mind at once."""
        pins, first = (
            _pins_written(instruction) & self.data,
            self.paths.machine.instruction(bus.written_at or 0),
        )
        if (
            instruction.form.mnemonic not in ("MOV", "SETB", "CLR")
            or first.next_address == instruction.address
        ):
            return False
        return bool(pins & bus.pins) and (pins == self.data or _pins_written(first).bit_count() == 1)

    def half_pulses(self) -> Iterator[tuple[int, int]]:
        """A write that always finds E as it leaves it, straight after another: its address and level."""
        for earlier, address in pairwise(sorted(self.levels_at)):
            level = _LEVELS.get(self.paths.machine.instruction(address).form.mnemonic, -1)
            if self.levels_at[address] == {level} and address in flow.reachable(
                self.paths.machine.cpu.code, earlier
            ):
                yield address, level

    def is_before_a_pulse(self, address: int) -> bool:
        """In its own routine."""
        machine = self.paths.machine
        following = map(machine.instruction, flow.reachable(machine.cpu.code, address))
        return any(_pins_written(each) == self.e for each in following)

    def call_before_pulse(self, address: int, loss: Instruction) -> Instruction | None:
        """The call that leads to the loss, if it comes between a write and its own routine's pulse."""
        machine = self.paths.machine
        ahead = flow.reachable(machine.cpu.code, address, lambda each: _pins_written(each) != self.e)
        calls = (each for each in map(machine.instruction, sorted(ahead)) if flow.is_call(each))
        return next(
            (
                each
                for each in calls
                if loss in flow.reachable_with_calls(machine, each.target or 0)
                and self.is_before_a_pulse(each.address)
            ),
            None,
        )

    def is_beside_a_pulse(self, address: int) -> bool:
        """Or else it may be meant for something that shares the port."""
        near = (each for each in self.paths.ran if abs(each.address - address) <= 24)
        return any(_pins_written(each) == self.e for each in near)


@finder
def _missing_pulses(run: Run) -> Iterator[Finding]:
    machine = run.machine
    wiring = machine.display.wiring if machine.display else Wiring()
    is_hex = machine.program.is_compiled and not machine.program.is_c
    if not wiring.data or is_hex or not run.watcher(Traffic).names_pin(wiring.e):
        return
    if run.has("lcd-e-never-pulsed", "lcd-other-wiring", "lcd-wrong-port", "lcd-pin-misnamed"):
        return
    has_lost_phase = run.has("lcd-nibble-phase")
    key = wiring, has_lost_phase, machine.is_parked
    yield from remembered(machine, key, lambda: _findings(_Pulses(Paths(machine), wiring), has_lost_phase))


def _findings(pulses: _Pulses, has_lost_phase: bool) -> Iterator[Finding]:
    machine = pulses.paths.machine
    with suppress(Unknown):
        pulses.paths.walk(0, _Bus(1), pulses.advance, _MAX_STATES)
    for address, (bus, loss) in pulses.losses.items():
        if not pulses.is_beside_a_pulse(address):
            continue
        call = pulses.call_before_pulse(address, loss)
        is_in_line = not (bus.idle_e_write or bus.e) and pulses.is_before_a_pulse(address)
        if flow.operands(loss, "#data") == [0xFF] and (call or is_in_line):
            message = "this byte is replaced by FFh before E falls, so the LCD never gets it"
            hint = "Wait for the LCD first. Then put the byte out, and pulse E."
            finding = NO_PULSE.at(address, message, hint, machine.cpu.visited[address])
            finding = finding.noting("this wait comes between the byte and its pulse", call and call.address)
            yield finding.noting("replaced here", loss.address)
        else:
            reason = "E stays high" if bus.e else "E stays low"
            message = f"this is put on the data pins, but {reason}, so the LCD does not take it"
            finding = NO_PULSE.at(address, message, pulses.hint, machine.cpu.visited[address])
            finding = finding.noting(f"E is already {'high' if bus.e else 'low'} here", bus.idle_e_write)
            yield finding.noting("replaced here", None if machine.cpu.is_park(loss.address) else loss.address)
    if has_lost_phase and not pulses.losses:
        for address, level in pulses.half_pulses():
            message = f"E is already {'high' if level else 'low'} here, so a pulse is missing"
            yield NO_PULSE.at(address, message, pulses.hint, machine.cpu.visited[address])
