"""Grading from the command line: a progress bar, then a table."""

from __future__ import annotations

import sys
from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path

from rich import box
from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress
from rich.table import Table
from rich.text import Text

from asm.diagnostics import printable
from sim51.grade import Lab, SubmissionResult, grade_each, load_lab
from sim51.grade.results import feedback_on_tests, json_pieces
from sim51.grade.review import failed_by_solution
from sim51.grade.spool import Spool, spooled
from sim51.grade.summary import Summary
from sim51.grade.writers import write_all
from sim51.grade.writers.gradebook import Gradebook
from sim51.notation import BadValue
from sim51.output import refuse_to_overwrite, write_file
from sim51.ui.console import make_console, say

_ROWS_PER_TABLE = 100  # Rich lays a table out whole, in memory
_NAMES_SHOWN = 8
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
        say(errors, f"The lab's own solution fails {', '.join(map(repr, unfair))}. Run `sim51 lab check`.")
    with spooled(_with_progress(errors, lab, paths, one_each)) as results:
        if out and (older := write_all(out, lab, results)):
            say(errors, f"{out / 'feedback'} also has files that are not from this run: {_some(older)}")
        if out and sheet:
            content, remarks = sheet.filled(results)
            write_file(out / "gradebook.csv", content)
            for remark, names in remarks.items():
                say(errors, f"{remark}: {', '.join(names)}")
        if as_json:
            sys.stdout.writelines(json_pieces(results))
        else:
            _print(make_console(), lab, results, out)


def _some(names: Sequence[str]) -> str:
    return ", ".join(names[:_NAMES_SHOWN]) + f" and {len(names) - _NAMES_SHOWN} more" * (
        len(names) > _NAMES_SHOWN
    )


def _with_progress(
    console: Console, lab: Lab, paths: Sequence[Path], one_each: bool
) -> Iterator[SubmissionResult]:
    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    with Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task("Marking", total=None)
        yield from grade_each(
            lab,
            paths,
            one_each=one_each,
            progress=lambda done, total: bar.update(task, completed=done, total=total),
        )


def _print(console: Console, lab: Lab, results: Spool, out: Path | None) -> None:
    summary, rows = Summary(results), iter(results)
    console.print(Text(printable(lab.title), "bold"))
    while page := list(islice(rows, _ROWS_PER_TABLE)):
        console.print(_table(lab, page))
    is_class = summary.marked + len(summary.doubtful) > 1
    if is_class:
        for number, test in enumerate(lab.tests if summary.marked else (), 1):
            say(
                console,
                f"{number:>3}  {test['name']}: {summary.passes[test['name']]} of {summary.marked} passed",
            )
        if summary.doubtful:
            say(console, f"Not counted, since they need checking by hand: {_some(summary.doubtful)}")
    else:
        [result] = results
        console.print(feedback_on_tests(result, is_for_teacher=True), soft_wrap=True, end="")
    if out or is_class:
        console.print()
        advice = "For each student's feedback and a report, add --out FOLDER."
        say(console, f"Marks, feedback and report.html are in {out}" if out else advice)


def _table(lab: Lab, results: Sequence[SubmissionResult]) -> Table:
    numbers = [str(number) for number in range(1, len(lab.tests) + 1)]
    table = Table("Submission", "Mark", *numbers, "", box=box.SIMPLE_HEAD, collapse_padding=True)
    for result in results:
        table.add_row(
            Text(printable(result.name)),
            f"{'?' if result.needs_attention else f'{result.score:g}'}/{result.max_score:g}",
            *(Text("?") if result.is_ambiguous else Text(*_CELLS[test.status]) for test in result.tests),
            Text(printable(result.note), "yellow"),
        )
    return table
