from pathlib import Path
from typing import Annotated

import typer

from sim51.cli import options
from sim51.cli.options import option


def command(
    lab: Annotated[Path, typer.Argument(metavar="LAB.toml")],
    submissions: Annotated[
        list[Path], typer.Argument(metavar="SUBMISSION...", help="Files, folders or zips.")
    ],
    out: Annotated[
        Path | None, option("--out", "DIR", "Write marks, feedback and a class report here.")
    ] = None,
    gradebook: Annotated[
        Path | None, option("--gradebook", "FILE.csv", "Fill in a copy of a Moodle or Canvas sheet.")
    ] = None,
    column: Annotated[str | None, option("--column", "NAME", "The sheet's column for the marks.")] = None,
    one_each: Annotated[
        bool, typer.Option("--one-each", help="Take each folder or zip as one student's.")
    ] = False,
    as_json: options.Json = False,
) -> None:
    """Mark one submission or a whole class against a lab file."""
    from sim51.ui.grades import grade_class

    grade_class(lab, submissions, out, gradebook, column, one_each=one_each, as_json=as_json)
