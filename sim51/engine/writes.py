"""Which instructions write a byte, whether they name it or not."""

from __future__ import annotations

from asm.isa import Instruction
from asm.names import byte_of_bit
from sim51.cpu.cells import CARRY, CARRY_BIT, DPH, DPL, PSW, SFR, STACK_PEAK, XRAM_PAGE_MASK
from sim51.engine import flow
from sim51.engine.engine import Engine
from sim51.engine.flow import touches
from sim51.engine.locations import Location, bit_location

_PUSHED_BYTES = {"PUSH": 1, "ACALL": 2, "LCALL": 2}


def _stores_through_pointer(instruction: Instruction) -> bool:
    form = instruction.form
    is_first = form.operands[:1] in (("@Ri",), ("@DPTR",)) and form.mnemonic != "CJNE"
    return is_first or (form.mnemonic.startswith("XCH") and "@Ri" in form.operands)


def _cells_written(instruction: Instruction, bank: int) -> set[int]:
    """Without those that a pointer or the stack reaches."""
    cells = set(touches(instruction).writes)
    if "Rn" in instruction.form.operands and (number := flow.operands(instruction, "Rn")[0]) in cells:
        is_source = instruction.form.operands == ("direct", "Rn")
        cells = cells if is_source else {bank * 8 + number, *cells - {number}}
    return cells | ({PSW} if CARRY in cells else set())


def _is_about_another_bit(instruction: Instruction, location: Location) -> bool:
    kind, bit = flow.destination(instruction) or ("", 0)
    if instruction.form.operands[:1] == ("C",) or instruction.form.mnemonic == "CJNE":
        kind, bit = "bit", CARRY_BIT
    is_that_byte = kind == "bit" and byte_of_bit(bit) == location.address
    return is_that_byte and location.bit is not None and not 0 <= bit % 8 - location.bit < location.bits


def could_write(machine: Engine, instruction: Instruction, location: Location) -> bool:
    """In any bank, and wherever its pointer and the stack may be."""
    is_movx = instruction.form.mnemonic == "MOVX"
    if location.space == "xram":
        return is_movx and _stores_through_pointer(instruction)
    if location.space == "ram":
        is_in_stack = (
            location.address <= machine.cpu.cells[STACK_PEAK] and location.address > machine.cpu.stack.base
        )
        if (
            is_in_stack
            if instruction.form.mnemonic in _PUSHED_BYTES
            else _stores_through_pointer(instruction)
        ):
            return not is_movx
    return any(_names(instruction, location, bank) for bank in range(4))


def _names(instruction: Instruction, location: Location, bank: int) -> bool:
    wanted = {DPL, DPH} if location.space == "dptr" else {location.address + SFR * (location.space == "sfr")}
    return not (
        wanted.isdisjoint(_cells_written(instruction, bank)) or _is_about_another_bit(instruction, location)
    )


def will_write(machine: Engine, location: Location) -> bool:
    """Whether the instruction that is about to run does."""
    instruction = machine.instruction(machine.pc)
    form = instruction.form
    if form.mnemonic in _PUSHED_BYTES and location.space == "ram":
        return 0 < (location.address - machine.read("SP")) % 0x100 <= _PUSHED_BYTES[form.mnemonic]
    if _stores_through_pointer(instruction) and location.space == (
        "xram" if form.mnemonic == "MOVX" else "ram"
    ):
        return _pointed_at(machine, instruction) == location.address
    if form.mnemonic == "JBC" and not machine.read(bit_location(instruction.values[0])):
        return False
    return location.space != "xram" and _names(instruction, location, machine.bank)


def _pointed_at(machine: Engine, instruction: Instruction) -> int:
    if "@DPTR" in instruction.form.operands:
        return machine.read("DPTR")
    page = machine.ports["P2"]["latch"] & machine.cpu.cells[XRAM_PAGE_MASK]
    low = machine.read(f"R{flow.operands(instruction, '@Ri')[0]}")
    return int(page * 0x100 + low) if instruction.form.mnemonic == "MOVX" else low
