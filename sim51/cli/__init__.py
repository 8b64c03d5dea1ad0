"""The `sim51` command. Each subcommand has a module, which imports what it needs only when it runs."""

from __future__ import annotations

import json
import os
import sys
from collections.abc import Sequence
from typing import Annotated

import typer

from asm import Diagnostic, InputError
from sim51.cli import assemble, debug, disassemble, examples, explain, grade, lab, run
from sim51.notation import BadValue

EXIT_BAD_INPUT, EXIT_BAD_USAGE = 1, 2

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
app.command("run")(run.command)
app.command("debug")(debug.command)
app.command("grade")(grade.command)
app.add_typer(lab.app, name="lab")
app.command("asm")(assemble.command)
app.command("disasm")(disassemble.command)
app.command("explain")(explain.command)
app.command("examples")(examples.command)


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"sim51 {version('sim51')}")
        raise typer.Exit


@app.callback()
def _top_level(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Show the version.")
    ] = False,
) -> None:
    """Assemble, run, debug and grade 8051 programs on a simulated lab board."""


def main(arguments: Sequence[str] | None = None) -> int:
    # With no arguments given here, Typer takes the process's own, and expands wildcards on Windows.
    wants_json = "--json" in (sys.argv if arguments is None else arguments)
    try:
        app(arguments, prog_name="sim51")
    except InputError as error:
        return _fail(error.diagnostics, EXIT_BAD_INPUT, wants_json)
    except BadValue as error:
        return _fail([Diagnostic("usage", "error", str(error))], EXIT_BAD_USAGE, wants_json)
    except SystemExit as leaving:
        if leaving.code == EXIT_BAD_USAGE and wants_json:  # Typer has explained it on standard error
            message = getattr(leaving.__context__, "format_message", lambda: "wrong usage")()
            return _fail([Diagnostic("usage", "error", message)], EXIT_BAD_USAGE, wants_json)
        return int(leaving.code or 0)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 0


def _fail(diagnostics: list[Diagnostic], status: int, wants_json: bool) -> int:
    if wants_json:
        print(json.dumps({"schema": 1, "diagnostics": [each.to_json() for each in diagnostics]}))
    else:
        from sim51.ui.console import make_console
        from sim51.ui.diagnostics import print_diagnostics

        print_diagnostics(make_console(stderr=True), diagnostics)
    return status
