from pathlib import Path
from typing import Any

import click

from sim51.cli import options
from sim51.cli.options import PATH, option, switch


@click.command("grade")
@click.argument("lab", metavar="LAB.toml", type=PATH)
@click.argument("submissions", metavar="SUBMISSION...", nargs=-1, required=True, type=PATH)
@option("--out", "DIR", "Write marks, feedback and a class report here.", type=PATH)
@option("--gradebook", "FILE.csv", "Fill in a copy of a Moodle or Canvas sheet.", type=PATH)
@option("--column", "NAME", "The sheet's column for the marks.")
@switch("--one-each", "Take each folder or zip as one student's.")
@options.as_json
def command(lab: Path, submissions: list[Path], **given: Any) -> None:
    """Mark files, folders or zips against a lab file."""
    from sim51.ui.grades import grade_class

    grade_class(lab, submissions, **given)
