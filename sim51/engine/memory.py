"""A chip's memories and registers, by the names that its program gives them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from asm import Program, Symbol
from asm.names import SFRS
from sim51.build.keil_c.variables import CProgram
from sim51.chip.chip import Chip
from sim51.chip.variants import VARIANTS
from sim51.cpu.cells import (
    CORE_CELLS,
    DPH,
    DPL,
    FRAMES,
    INTERRUPTED,
    PUSHED,
    SFR,
    SP,
    STACK_PEAK,
    WRITERS,
    writer_in,
)
from sim51.cpu.unwritten import Unwritten
from sim51.engine.c_scopes import Scope
from sim51.engine.c_values import Value
from sim51.engine.locations import SPACE_BYTES, Location, is_c_expression, locate
from sim51.formats.notation import BadValue, parse_number

_GLOBALS_ONLY = 0x100  # a frame beyond any stack


class Frame(NamedTuple):
    """A call or an interrupt that has not returned yet."""

    return_address: int
    stack_pointer: int
    is_interrupt: bool

    @property
    def origin(self) -> int:
        """An address inside the call, or of the instruction that the interrupt put off."""
        return self.return_address - (not self.is_interrupt)


def location_of(value: Value) -> Location:
    kind = value.type
    while kind.item and kind.kind == "array":
        kind = kind.item
    width = 1 if kind.kind == "struct" else kind.size
    if value.address is None:
        return Location("value", int(value.number) % (1 << 8 * width), width=width)
    bit, bits = (kind.bits.start, len(kind.bits)) if kind.bits else (None, 1)
    return Location(value.space, value.address % SPACE_BYTES[value.space], bit, width, bits)


class Memory:
    def __init__(self, program: Program, chip: Chip) -> None:
        self.program, self.chip, self.cpu = program, chip, chip.cpu

    def read(self, place: str | int | Location) -> int:
        """A register, a bit, or a byte by address or label. Reading changes nothing."""
        space, address, bit, width, bits = self.locate(place)
        if space == "value":
            return address
        value = sum(self._read(space, address + offset) << 8 * offset for offset in range(width))
        return value if bit is None else value >> bit & (1 << bits) - 1

    def read_bytes(self, place: str | int | Location, count: int) -> bytes:
        return bytes(self.read_many(self.locate(place)._replace(width=1), count))

    def read_many(self, place: str | int | Location, count: int) -> list[int]:
        return [self.read(location) for location in self._span(self.locate(place), count)]

    def write(self, place: str | int | Location, value: int | str | Sequence[int | str]) -> None:
        """A sequence fills that many bytes from there on."""
        values = value if isinstance(value, Sequence) and not isinstance(value, str) else [value]
        locations = self._span(self.locate(place), len(values))
        numbers = [
            parse_number(each + 0 if isinstance(each, int) else each, locations[0].limit) for each in values
        ]
        for (space, address, bit, width, bits), number in zip(locations, numbers, strict=True):
            if bit is not None:
                is_port = space == "sfr" and address in self.chip.bus.ports
                byte = self.cpu.cells[SFR + address] if is_port else self._read(space, address)
                number = byte & ~((1 << bits) - 1 << bit) | number << bit
            for offset, part in enumerate([number] if width == 1 else number.to_bytes(width, "little")):
                self._write(space, address + offset, part)
        self.cpu.disturb()

    def describe(self, symbol: Symbol) -> str:
        """The present value of one of the program's variables."""
        if symbol.type and (scope := self.scope(frame=_GLOBALS_ONLY)):
            return scope.text(symbol.name)
        if symbol.kind == "bit":
            return str(self.read(symbol.name))
        return self.read_bytes(symbol.name, min(symbol.size, 16) or 1).hex(" ").upper()

    def scope(self, frame: int = 0) -> Scope | None:
        """For a C program: what is seen from a frame, counted from the innermost."""
        if not isinstance(self.program, CProgram):
            return None
        calls = [each.origin for each in self.call_stack()]
        return Scope(self.program, self._read, [self.cpu.pc, *calls], frame)

    def locate(self, place: str | int | Location) -> Location:
        if isinstance(place, Location):
            return place
        scope = self.scope(frame=_GLOBALS_ONLY) if is_c_expression(place) else None
        if scope is None:
            return locate(place, self.program)
        return location_of(scope.evaluate(str(place)))

    def _span(self, first: Location, count: int) -> list[Location]:
        if first.space == "value" and count == 1:
            return [first]
        if (
            count < 1
            or first.address + count * first.width > SPACE_BYTES.get(first.space, 1)
            or (count > 1 and first.bit is not None)
        ):
            raise BadValue(f"{count} values do not fit there")
        return [first._replace(address=first.address + index * first.width) for index in range(count)]

    def _read(self, space: str, address: int) -> int:
        cells = self.cpu.cells
        match space:
            case "ram":
                return int(cells[address])
            case "register":
                return int(cells[self.bank * 8 + address])
            case "sfr":
                return self.chip.peek(address)
            case "dptr":
                return int(cells[DPH]) << 8 | int(cells[DPL])
            case "pc":
                return self.cpu.pc
        return {"xram": self.cpu.xram, "code": self.cpu.code, "eeprom": self.chip.data_memory.eeprom}[space][
            address
        ]

    def _write(self, space: str, address: int, value: int) -> None:
        cells = self.cpu.cells
        match space:
            case "ram" | "register":
                cells[address + (self.bank * 8 if space == "register" else 0)] = value
            case "sfr":
                self.chip.poke(address, value)
            case "dptr":
                cells[DPH], cells[DPL] = divmod(value, 0x100)
            case "pc":
                self.cpu.pc = value
            case "value":
                raise BadValue("only a variable can be given a value")
            case "code":
                raise BadValue("code is in flash, and cannot be written")
            case _:
                (self.cpu.xram if space == "xram" else self.chip.data_memory.eeprom)[address] = value

    @property
    def bank(self) -> int:
        return self.cpu.psw >> 3 & 3

    @property
    def registers(self) -> dict[str, int]:
        sfrs = {name: self.chip.peek(SFRS.get(name, SFRS["ACC"])) for name in ("A", "B", "PSW", "SP")}
        return sfrs | {"DPTR": self._read("dptr", 0)} | {f"R{n}": self._read("register", n) for n in range(8)}

    @property
    def ram(self) -> bytes:
        return bytes(map(int, self.cpu.cells[:256]))

    @property
    def written_ram(self) -> list[int | None]:
        """As much RAM as the chip has, with None where nothing has been written."""
        cells = self.cpu.cells[: self.chip.variant.ram_bytes]
        return [
            None
            if isinstance(cell, Unwritten) and (cell.unknown_bits, cell.address) == (0xFF, address)
            else int(cell)
            for address, cell in enumerate(cells)
        ]

    def holds_noise(self, address: int) -> bool:
        """Whether any of this byte of RAM comes from what was there at power-on."""
        return isinstance(self.cpu.cells[address], Unwritten)

    @property
    def unwritten_reads(self) -> set[int]:
        return {int(fact.details[0]) for fact in self.cpu.facts.seen if fact.kind == "unwritten"}

    @property
    def sfrs(self) -> dict[int, int]:
        """By address. Those of the plain 8052 come first, since most programs use no others."""
        order = sorted(self.chip.variant.sfrs, key=lambda each: (each not in VARIANTS["8052"].sfrs, each))
        return {address: self.chip.peek(address) for address in order}

    def writer_of(self, place: str) -> int | None:
        """The instruction that last wrote a device's SFR or a port, or one bit of it."""
        location = self.locate(place)
        writers = self.cpu.cells[WRITERS + location.address] if location.space == "sfr" else 0
        return writer_in(writers, location.bit or 0)

    def changes_unnamed(self, sfr: int) -> bool:
        """Whether the SFR changes with instructions that do not name it, or as time passes."""
        return SFR + sfr in CORE_CELLS or sfr in self.chip.bus.readers

    def call_stack(self) -> list[Frame]:
        """Innermost first."""
        cells = self.cpu.cells
        frames = ((top, cells[FRAMES + top]) for top in range(cells[SP], 0, -1))
        return [Frame(frame % INTERRUPTED, top, frame >= INTERRUPTED) for top, frame in frames if frame >= 0]

    def pushed_from(self, top: int) -> int | None:
        """The direct address that a PUSH took this byte of the stack from."""
        mark: int = self.cpu.cells[FRAMES + top]
        return PUSHED - mark if mark <= PUSHED else None

    @property
    def deepest_stack_bytes(self) -> int:
        return int(self.cpu.cells[STACK_PEAK]) - self.cpu.stack.base
