"""Finds an LCD that is not on port pins of its own: in external memory, or behind an expander on I2C."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from itertools import pairwise, permutations

from asm import Program
from asm.names import SFRS
from sim51.board.wiring import USUAL_BACKPACK, Wiring
from sim51.detect.names import named_pin
from sim51.detect.trial import Trial, bare
from sim51.engine import flow
from sim51.formats.notation import pin_of_bit

_TRIAL, _TRIAL_WORK = "1s", 6000
_FUNCTION_SETS, _DISPLAY_ON = {0x28, 0x30, 0x38, 0x3C}, {0x0C, 0x0D, 0x0E, 0x0F}
_EXPANDERS = (
    USUAL_BACKPACK,
    ("d4", "d5", "d6", "d7", "e", "rw", "rs", "-"),
    ("d4", "d5", "d6", "d7", "rs", "rw", "e", "-"),
)
_PCF8574_ADDRESSES = {*range(0x20, 0x28), *range(0x38, 0x40)}
_USUAL_ADDRESSES = (0x27, 0x3F)
_MOST_TRIED = 3


def in_external_memory(program: Program) -> Wiring | None:
    instructions = flow.instructions_of(program)
    if not any(each.form.mnemonic == "MOVX" and each.form.operands[1] == "A" for each in instructions):
        return None
    machine, written, read = bare(program, "8052"), defaultdict[int, set[int]](set), Counter[int]()
    movx = machine.chip.bus.movx

    def record(address: int, value: int | None) -> int:
        if value is None:
            read[address] += 1
        else:
            written[address].add(value)
        # What was never written reads as 0, which is an LCD that is ready.
        return movx(address, value)

    machine.chip.data_memory.map(0, lambda address, value: 0)  # so that every access comes here
    machine.chip.bus.movx = record
    machine.run_to(machine.clocks(_TRIAL), patience=_TRIAL_WORK)
    for command, values in written.items():
        is_counter = len(values) > 40
        if values & _FUNCTION_SETS and values & _DISPLAY_ON and command >= 0x80 and not is_counter:
            near = sorted(
                (each for each in {*written, *read} if each != command),
                key=lambda each: (each ^ command).bit_count(),
            )
            data = next(
                (each for each in near if any(0x20 < value < 0x7F for value in written.get(each, ()))),
                command ^ 1,
            )
            status = next(
                (each for each in near if each not in written and (each ^ command).bit_count() == 1), None
            )
            status = status or next(command ^ bit for bit in (2, 1) if command ^ bit != data)
            if (data ^ command).bit_count() == 1 and command not in read:
                return Wiring(xram=(command, data, status, status ^ data ^ command))
    return None


def on_i2c(program: Program, trial: Callable[[], Trial]) -> Wiring | None:
    """Each likely bus is tried with each usual expander, until the display is turned on.

    Failing that, a program that speaks of an LCD is taken to be a faulty one for the likeliest.
    """
    likeliest = None
    for tried, (chip, wiring) in enumerate(_i2c_buses(program, trial)):
        for expander in _EXPANDERS if tried < _MOST_TRIED else ():
            machine = bare(program, chip, wiring._replace(expander=expander))
            machine.run_to(machine.clocks(_TRIAL), patience=4 * _TRIAL_WORK)
            if (
                machine.display
                and machine.display.lcd.controller.display_on
                and not machine.display.lcd.controller.eight_bit
            ):
                return wiring._replace(expander=expander)
        likeliest = likeliest or wiring._replace(expander=_EXPANDERS[0])
    return likeliest if any("LCD" in name for name in program.symbols) else None


def _i2c_buses(program: Program, trial: Callable[[], Trial]) -> Iterator[tuple[str, Wiring]]:
    instructions = flow.instructions_of(program)
    numbers = flow.numbers_in(instructions)
    written = [flow.destination(each) for each in instructions]
    if (
        0x28 not in numbers
        and 0x20 not in numbers
        and not any(each.form.mnemonic == "MOVC" for each in instructions)
    ):
        return
    if ("direct", SFRS["SSDAT"]) in written:
        yield from (("at89c5131a", Wiring(i2c=address)) for address in _addresses_among(numbers))
        return
    pins = {pin for each in written if each and each[0] == "bit" and (pin := pin_of_bit(each[1])) is not None}
    shifts = any(each.form.mnemonic in ("RLC", "RL", "ADD") for each in instructions)
    words = trial().words[:300] if len(pins) >= 2 and shifts else []
    for scl, sda in permutations(sorted(pins), 2) if words else ():
        if (heard := _first_address(words, 1 << scl, 1 << sda)) in _PCF8574_ADDRESSES:
            yield "8052", Wiring(i2c=heard, scl=scl, sda=sda)
    # A slip in the routines for the bus lets no address through, and only the names are left.
    clock, data = named_pin(program, "SCL"), named_pin(program, "SDA")
    usual = [each for each in _USUAL_ADDRESSES if 2 * each in numbers]
    if clock and data and usual and clock[1] != data[1] and not named_pin(program, "RS"):
        yield "8052", Wiring(i2c=usual[0], scl=clock[1], sda=data[1])


def _addresses_among(numbers: set[int]) -> list[int]:
    addresses = {number >> 1 for number in numbers if number % 2 == 0} | numbers
    return sorted(addresses & _PCF8574_ADDRESSES, key=lambda each: (each not in _USUAL_ADDRESSES, each))


def _first_address(words: list[int], scl: int, sda: int) -> int | None:
    """The seven bits after a START."""
    bits: list[int] | None = None
    for before, after in pairwise(words):
        if before & after & scl and (before ^ after) & sda:
            bits = None if after & sda else []
        elif bits is not None and after & ~before & scl:
            bits.append(bool(after & sda))
            if len(bits) == 7:
                return sum(bit << place for place, bit in enumerate(reversed(bits)))
    return None
