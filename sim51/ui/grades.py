"""Grading from the command line: a progress bar, then a table."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from pathlib import Path

from rich import box
from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress
from rich.table import Table
from rich.text import Text

from asm.diagnostics import printable
from sim51.grade import Lab, SubmissionResult, grade, load_lab
from sim51.grade.results import feedback_text, json_pieces
from sim51.grade.review import failed_by_solution
from sim51.grade.writers import write_all
from sim51.grade.writers.gradebook import Gradebook
from sim51.notation import BadValue
from sim51.output import refuse_to_overwrite, write_file
from sim51.ui.console import make_console

_CELLS = {
    "passed": ("ok", "green"),
    "failed": ("X", "bold red"),
    "skipped": ("-", "dim"),
    "error": ("!", "bold yellow"),
}


def grade_class(
    lab_file: Path,
    paths: Sequence[Path],
    out: Path | None,
    gradebook: Path | None,
    column: str | None,
    *,
    one_each: bool,
    as_json: bool,
) -> None:
    if gradebook and not out:
        raise BadValue("--gradebook needs --out, the folder for the filled-in copy")
    lab = load_lab(lab_file)
    sheet = gradebook and Gradebook(gradebook, lab.title, column)
    if out and gradebook:
        refuse_to_overwrite([out / name for name in ("gradebook.csv", "marks.csv")], [gradebook])
    errors = make_console(stderr=True)
    if unfair := failed_by_solution(lab):
        errors.print(
            printable(f"The lab's own solution fails {', '.join(map(repr, unfair))}. Run `sim51 lab check`.")
        )
    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    with Progress(*columns, console=errors, transient=True, disable=not errors.is_terminal) as bar:
        task = bar.add_task("Marking", total=None)
        results = grade(
            lab,
            paths,
            one_each=one_each,
            progress=lambda done, total: bar.update(task, completed=done, total=total),
        )
    if out:
        write_all(out, lab.title, results)
    if out and sheet:
        content, left_out = sheet.filled(results)
        write_file(out / "gradebook.csv", content)
        if left_out:
            errors.print(
                printable(
                    "Not entered in the gradebook, for want of a row, a maximum or a sure mark: "
                    f"{', '.join(left_out)}"
                )
            )
    if as_json:
        sys.stdout.writelines(json_pieces(results))
    else:
        _print(make_console(), lab, results, out)


def _print(console: Console, lab: Lab, results: Sequence[SubmissionResult], out: Path | None) -> None:
    numbers = [str(number) for number in range(1, len(lab.tests) + 1)]
    table = Table(
        "Submission",
        "Mark",
        *numbers,
        "",
        box=box.SIMPLE_HEAD,
        title=Text(printable(lab.title), "bold"),
        collapse_padding=True,
    )
    for result in results:
        note = "Check by hand. " * result.needs_attention + result.problem.partition("\n")[0].rstrip(":")
        cells = (Text(*_CELLS[test.status]) for test in result.tests)
        table.add_row(
            Text(printable(result.name)),
            f"{'?' if result.needs_attention else f'{result.score:g}'}/{result.max_score:g}",
            *cells,
            Text(printable(note), "yellow"),
        )
    console.print(table)
    if len(results) == 1:
        console.print(
            feedback_text(lab.title, results[0], is_for_teacher=True).split("\n", 3)[3],
            soft_wrap=True,
            end="",
        )
    else:
        for index, test in enumerate(lab.tests):
            passed = sum(result.tests[index].status == "passed" for result in results)
            console.print(printable(f"{index + 1:>3}  {test['name']}: {passed} of {len(results)} passed"))
    if out or len(results) > 1:
        ending = (
            f"Marks, feedback and report.html are in {out}"
            if out
            else "For each student's feedback and a report, add --out FOLDER."
        )
        console.print("\n" + printable(ending), soft_wrap=True)
