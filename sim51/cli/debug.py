from sim51.cli import options


def command(
    files: options.Files,
    board: options.Board = None,
    chip: options.Chip = None,
    clock: options.Clock = None,
    lcd: options.Lcd = None,
    parts: options.Parts = None,
    timing: options.Timing = "typical",
    call: options.Call = None,
    assignments: options.Set = None,
    stimuli: options.At = None,
    serial_in: options.SerialIn = None,
    baud: options.Baud = None,
    seed: options.Seed = None,
    ignore: options.Ignore = None,
    dialect: options.Dialect = None,
    include_dirs: options.IncludeDirs = None,
    defines: options.Defines = None,
) -> None:
    """Step through a program, forwards and backwards, with the board live beside it."""
    setup = options.setup_from(locals())
    from sim51.ui.app.app import open_debugger

    open_debugger(setup.build)
