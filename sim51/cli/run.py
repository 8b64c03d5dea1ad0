from pathlib import Path
from typing import Annotated

import typer

from sim51.cli import options
from sim51.cli.options import option
from sim51.notation import BadValue


def command(
    files: options.Files,
    board: options.Board = None,
    chip: options.Chip = None,
    clock: options.Clock = None,
    lcd: options.Lcd = None,
    parts: options.Parts = None,
    timing: options.Timing = "typical",
    duration: Annotated[
        str | None, option("--for", "2s", "Stop after this much simulated time (default 10s).")
    ] = None,
    until: Annotated[str | None, option("--until", "LABEL", "Stop before this label or address.")] = None,
    call: options.Call = None,
    assignments: options.Set = None,
    stimuli: options.At = None,
    serial_in: options.SerialIn = None,
    baud: options.Baud = None,
    terminal: Annotated[
        bool, typer.Option("--terminal", help="Talk to the UART from this terminal.")
    ] = False,
    pty: Annotated[
        bool, typer.Option("--pty", help="Put the UART on a pseudo-terminal, for another program.")
    ] = False,
    measure: Annotated[
        list[str] | None, option("--measure", "P1.4", "Report a pin's period, frequency and duty.")
    ] = None,
    vcd: Annotated[
        Path | None, option("--vcd", "OUT.vcd", "Record every pin, for GTKWave or PulseView.")
    ] = None,
    png: Annotated[Path | None, option("--png", "OUT.png", "Save a picture of the LCD.")] = None,
    trace_lcd: Annotated[
        bool, typer.Option("--trace-lcd", help="List each transfer to and from the LCD.")
    ] = False,
    live: Annotated[
        bool, typer.Option("--live", help="Show the board running in real time, with its controls.")
    ] = False,
    seed: options.Seed = None,
    ignore: options.Ignore = None,
    dialect: options.Dialect = None,
    include_dirs: options.IncludeDirs = None,
    defines: options.Defines = None,
    as_json: options.Json = False,
) -> None:
    """Run a program, and show the LCD, registers, pins and anything that went wrong."""
    setup = options.setup_from(locals())
    if live:
        if any((duration, until, measure, vcd, png, trace_lcd, terminal, pty, as_json)):
            raise BadValue(
                "--live runs until you quit and makes no report, so it takes only the set-up options"
            )
        from sim51.ui.app.app import open_debugger

        open_debugger(setup.build, is_live=True)
        return
    from sim51.ui.batch import Batch

    Batch(duration, until, measure or (), vcd, png, trace_lcd, terminal, pty, as_json).run(setup.build())
