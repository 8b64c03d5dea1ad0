"""Registers, ports, parts and memory, as `run` and the debugger both show them."""

from __future__ import annotations

from collections.abc import Collection, Mapping

from rich.text import Text

from asm.diagnostics import printable
from sim51.cpu.unwritten import Unwritten
from sim51.machine import Machine
from sim51.notation import format_hertz, format_seconds

LABEL = "cyan"
CHANGED = "bold reverse yellow"
_PIN_COLUMNS = 5
_FLAGS = (("C", 0x80), ("AC", 0x40), ("OV", 0x04), ("P", 0x01), ("F0", 0x20))


def _field(name: str, value: str, is_changed: bool) -> Text:
    return Text.assemble((name + " ", LABEL), (value, CHANGED if is_changed else "bold"))


def registers_text(machine: Machine, before: Mapping[str, int] | None = None) -> Text:
    """What differs from `before` is marked."""
    now = machine.registers
    old = before or now

    def register(name: str) -> Text:
        return _field(name, f"{now[name]:0{4 if name == 'DPTR' else 2}X}", now[name] != old[name])

    flipped = now["PSW"] ^ old["PSW"]
    flags = [_field(name, str(int(bool(now["PSW"] & bit))), bool(flipped & bit)) for name, bit in _FLAGS]
    rows = (
        [*map(register, ("A", "B", "SP", "DPTR", "PSW")), _field("PC", f"{machine.pc:04X}", False)],
        [*(register(f"R{n}") for n in range(4)), Text(), *flags[:3]],
        [
            *(register(f"R{n}") for n in range(4, 8)),
            Text(),
            *flags[3:],
            _field("bank", str(machine.bank), bool(flipped & 0x18)),
        ],
    )
    return Text("\n", no_wrap=True).join(Text(" ").join(row) for row in rows)


def ports_text(machine: Machine, before: int | None = None) -> Text:
    """Each pin's level under its name. `1>0` and `1>1` are a latch of 1 that a part drives; z is floating."""
    pins, labels = machine.chip.pins, machine.pin_labels()
    latches, levels, floating = pins.latches(), pins.levels(), pins.floating()
    changed = 0 if before is None else before ^ levels
    rows = []
    for port in range(4):
        names, values = Text("  "), Text.assemble((f"P{port}", LABEL))
        for pin in range(8 * port + 7, 8 * port - 1, -1):
            names.append(
                labels.get(pin, f".{pin % 8}")[: _PIN_COLUMNS - 1].rjust(_PIN_COLUMNS),
                "" if pin in labels else "dim",
            )
            level, style = ("1", "bold green") if levels >> pin & 1 else ("0", "bold")
            if floating >> pin & 1:
                level, style = "z", "magenta"
            elif (latches & ~levels) >> pin & 1:
                level, style = "1>0", "bold red"
            elif (levels & pins.held_high()) >> pin & 1:
                level = "1>1"
            values.append(" " * (_PIN_COLUMNS - len(level)))
            values.append(level, CHANGED if changed >> pin & 1 else style)
        is_named = any(pin // 8 == port for pin in labels)
        rows += [names, values] if is_named or port == 0 else [values]
    return Text("\n", no_wrap=True).join(rows)


def ram_text(machine: Machine, marked: Collection[int] = (), *, written_only: bool = False) -> Text:
    """Sixteen bytes to a row. Dots are bytes that nothing has written."""
    cells, rows = machine.cpu.cells, []
    for start in range(0, machine.chip.variant.ram_bytes, 16):
        row, is_used = Text.assemble((f"{start:02X}h", LABEL)), False
        for address in range(start, start + 16):
            cell = cells[address]
            is_blank = isinstance(cell, Unwritten) and cell.unknown_bits == 0xFF and cell.address == address
            is_used |= not is_blank and bool(int(cell) or not machine.program.is_compiled)
            row.append("  " if address % 16 == 8 else " ")
            row.append(
                ".." if is_blank else f"{int(cell):02X}",
                "dim" if is_blank else CHANGED if address in marked else "",
            )
        rows += [row] if is_used or not written_only else []
    return Text("\n", no_wrap=True).join(rows)


def serial_text(text: str) -> Text:
    lines = text.replace("\r\n", "\n").replace("\n\r", "\n").replace("\r", "\n").split("\n")
    return Text("\n".join(map(printable, lines)))


def measurement_text(measurement: Mapping[str, float | None]) -> str:
    period, frequency, duty = measurement["period"], measurement["frequency"], measurement["duty"]
    parts = [f"period {format_seconds(period)}", format_hertz(frequency)] if period and frequency else []
    parts += [f"{side} {format_seconds(time)}" for side in ("high", "low") if (time := measurement[side])]
    parts += [f"duty {duty:.1%}"] if duty else []
    return ", ".join(parts) or "no complete pulse"
