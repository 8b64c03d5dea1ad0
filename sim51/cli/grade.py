from pathlib import Path
from typing import Any

import click

from sim51.cli import options
from sim51.cli.options import PATH, option, switch


@click.command("grade")
@click.argument("lab", metavar="LAB.toml", type=PATH)
@click.argument("submissions", metavar="[SUBMISSION...]", nargs=-1, type=PATH)
@option("--out", "DIR", "Write marks, feedback and a report here, or update those.", type=PATH)
@option("--gradebook", "FILE.csv", "Fill in a copy of a Moodle or Canvas sheet.", type=PATH)
@option("--column", "NAME", "The sheet's column for the marks.")
@option(
    "--out-of", "POINTS", "The sheet's maximum, if it has none.", type=click.FloatRange(0, 1e6, min_open=True)
)
@switch("--add", "Add these files to a student's earlier ones, in place of those of the same name.")
@option("--drop", "NAME", "Take this submission out of the class.", multiple=True)
@switch("--fresh", "Start without the submissions already in --out.")
@switch("--one-each", "Take each folder or zip as one student's.")
@options.as_json
def command(lab: Path, submissions: list[Path], **given: Any) -> None:
    """Mark files, folders or zips against a lab file.

    With --out, they join those marked there before. Give none to apply a changed lab or corrections.csv.
    """
    from sim51.ui.grades import grade_class

    grade_class(lab, submissions, **given)
