"""What `sim51 run` prints at the end."""

from __future__ import annotations

from collections.abc import Iterator

from rich.console import Console, RenderableType
from rich.text import Text

from asm.diagnostics import printable
from sim51.engine import views
from sim51.engine.flow import present_line
from sim51.formats.notation import format_hertz, format_seconds
from sim51.machine import Machine
from sim51.ui import lcd, state
from sim51.ui.diagnostics import print_diagnostics
from sim51.ui.widgets import DRAWN, widget_lines

_SCREENS_SHOWN = 4
_SERIAL_CHARACTERS_SHOWN = 2000
STOP_REASONS = {
    "halted": "Halted: the program has parked for good",
    "time": "Stopped at the time limit",
    "until": "Stopped on reaching --until",
    "returned": "The routine returned",
    "fault": "Fault: the program cannot go on",
    "interrupted": "Interrupted",
}


def print_report(console: Console, machine: Machine, *, with_serial: bool = True) -> None:
    for section in _sections(machine, with_serial, console.width):
        console.print(section)
    if diagnostics := machine.diagnostics():
        console.print()
        print_diagnostics(console, diagnostics)


def _sections(machine: Machine, with_serial: bool, width: int) -> Iterator[RenderableType]:
    parts = machine.parts_in_use()
    if (display := machine.display) and (display in parts or not any(each.is_shared for each in parts)):
        earlier = [screen for screen in machine.screens if screen.seconds != display.changed_ns / 1e9]
        if earlier:
            from rich.columns import Columns  # with it come tables, which take a while to import

            panels = [
                lcd.framed(lcd.glass_text(rows), format_seconds(at, 4))
                for at, rows in earlier[-_SCREENS_SHOWN:]
            ]
            yield Text(
                "Earlier screens that stood for 50 ms"
                + f", the last {_SCREENS_SHOWN}" * (len(earlier) > _SCREENS_SHOWN),
                "dim",
            )
            yield Columns(panels)
        view = views.lcd(display)
        yield lcd.framed(lcd.live_text(view), "LCD")
        if any(code < 0x10 for code in display.codes) and width > 3 * display.lcd.panel.columns + 2:
            yield lcd.framed(lcd.dots_text(view["dots"]), "dots")
    yield state.registers_text(views.registers(machine))
    if ram := state.ram_text(views.ram(machine), dull=(None, 0) if machine.program.is_compiled else (None,)):
        yield Text()
        yield ram
    yield Text()
    yield state.ports_text(views.ports(machine))
    yield Text()
    yield from (
        line for each in machine.widgets() if each["kind"] in DRAWN for line in widget_lines(each, width)
    )
    drawn = {(each["name"], each.get("text")) for each in machine.widgets() if each["kind"] in DRAWN}
    lines = [line for part in parts if (line := (part.name, part.summary())) not in drawn]
    lines += [(pin, state.measurement_text(each)) for pin, each in machine.measurements.items()]
    yield from (Text.assemble((f"{name:<6} ", state.LABEL), printable(text)) for name, text in lines if text)
    if with_serial and (serial := machine.serial):
        is_cut = len(serial) > _SERIAL_CHARACTERS_SHOWN
        yield Text(
            "Serial output" + f", the last {_SERIAL_CHARACTERS_SHOWN} characters" * is_cut, state.LABEL
        )
        yield state.serial_text(serial[-_SERIAL_CHARACTERS_SHOWN:].rstrip("\r\n"))
    reason = STOP_REASONS[machine.stop or "time"]
    style = "bold red" if machine.stop == "fault" else "bold"
    yield Text.assemble(
        (reason, style),
        "." if machine.stop == "returned" else printable(f", at {present_line(machine)}."),
    )
    clock = format_hertz(machine.board.hertz)
    yield Text(
        printable(
            f"{format_seconds(machine.seconds)}, {machine.cycles:,} cycles, {machine.board.name} at {clock}"
        )
    )
