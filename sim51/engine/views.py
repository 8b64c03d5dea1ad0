"""What there is to see of a machine, as data that JSON can carry."""

from __future__ import annotations

from typing import Any, NamedTuple

from lcd_periph.panel import is_blink_lit
from lcd_periph.rom import CHARACTERS
from sim51.board.display import Display
from sim51.engine.engine import Engine

View = dict[str, Any]

_DERIVED = ("PC", "P", "bank")  # no instruction writes these by name
_FLAGS = (("C", 0x80), ("AC", 0x40), ("OV", 0x04), ("P", 0x01), ("F0", 0x20))


class Before(NamedTuple):
    """The machine as it once was, so that changes can be marked."""

    registers: dict[str, int]
    ram: bytes
    sfrs: dict[int, int]
    levels: int

    @staticmethod
    def of(machine: Engine) -> Before:
        return Before(machine.registers, machine.ram, machine.sfrs, machine.levels)


def field(name: str, text: str, is_changed: object = False) -> View:
    return {"name": name, "text": text, "changed": bool(is_changed), "is_derived": name in _DERIVED}


def registers(machine: Engine, before: Before | None = None) -> View:
    now = machine.registers
    old = before.registers if before else now

    def register(name: str) -> View:
        return field(name, f"{now[name]:0{4 if name == 'DPTR' else 2}X}", now[name] != old[name])

    flipped = now["PSW"] ^ old["PSW"]
    flags = [field(name, str(int(bool(now["PSW"] & bit))), flipped & bit) for name, bit in _FLAGS]
    return {
        "main": [*map(register, ("A", "B", "SP", "DPTR", "PSW")), field("PC", f"{machine.pc:04X}")],
        "bank": [register(f"R{number}") for number in range(8)],
        "flags": [*flags, field("bank", str(machine.bank), flipped & 0x18)],
    }


def ports(machine: Engine, before: Before | None = None) -> list[View]:
    """Highest pin first. Its text is 0, 1, z if it floats, or 1>0 or 1>1 if a part drives a latch of 1."""
    pins, labels = machine.chip.pins, machine.pin_labels()
    levels, floating = pins.levels(), pins.floating()
    states = (
        ("z", floating),
        ("1>0", pins.latches() & ~levels),
        ("1>1", levels & pins.held_high()),
        ("1", levels),
    )
    changed = before.levels ^ levels if before else 0

    def view(pin: int) -> View:
        text = next((text for text, mask in states if mask >> pin & 1), "0")
        return field(f".{pin % 8}", text, changed >> pin & 1) | {"label": labels.get(pin)}

    return [
        {"name": f"P{port}", "pins": [view(8 * port + bit) for bit in range(7, -1, -1)]} for port in range(4)
    ]


def ram(machine: Engine, before: Before | None = None) -> View:
    """A byte that nothing has written is None."""
    now = machine.ram
    changed = [address for address, byte in enumerate(before.ram if before else now) if byte != now[address]]
    return {"bytes": machine.written_ram, "changed": changed}


def lcd(display: Display, *, is_parked: bool = False) -> View:
    """`dots` has, for each cell, a number for each line, whose bit 4 is the leftmost dot.

    The clock stops when a program parks, but the LCD would finish.
    """
    module, controller, now_ns = display.lcd, display.lcd.controller, display.now_ns
    cursor = module.panel.cursor(controller)
    return {
        "rows": module.rows(),
        "dots": [[list(glyph) for glyph in row] for row in module.dots(now_ns)],
        "cursor": list(cursor) if cursor else None,
        "underline": controller.cursor_on,
        "block": controller.blink_on and is_blink_lit(now_ns),
        "busy_seconds": max(module.busy_until_ns - now_ns, 0) / 1e9 * (not is_parked),
        "drives": module.output(now_ns),
        "lines": [
            field(label, str(int(display.is_high(1 << pin)))) for pin, label in display.labels().items()
        ],
    }


def lcd_insides(display: Display) -> View:
    module, chip = display.lcd, display.lcd.controller
    modes = {
        "DL": chip.eight_bit, "N": chip.two_lines, "F": chip.tall_font, "D": chip.display_on,
        "C": chip.cursor_on, "B": chip.blink_on, "I/D": chip.increment, "S": chip.entry_shift,
    }  # fmt: skip
    visible = {index for row in module.panel.indexes(chip) for index in row}
    cursor = None if chip.in_cgram else chip.index_of(chip.address)

    def cell(index: int) -> View:
        text = CHARACTERS[module.rom][chip.ddram[index]]
        return {"text": text, "in_view": index in visible, "is_next": index == cursor}

    return {
        "modes": [field(name, str(int(bit))) for name, bit in modes.items()],
        "address": f"{'CGRAM' if chip.in_cgram else 'DDRAM'} {chip.address:02X}h",
        "shift": chip.shift % chip.line_length,
        "has_half_a_byte": module.high_nibble is not None,
        "ddram": [
            {"address": chip.address_of(start), "cells": [*map(cell, range(start, start + 40))]}
            for start in (0, 40)
        ],
        "cgram": [list(chip.cgram[start : start + 8]) for start in range(0, 64, 8)],
    }
