from __future__ import annotations

import csv
import io
from collections.abc import Iterable, Iterator

from asm.diagnostics import printable
from sim51.grade.lab import Lab
from sim51.grade.results import SubmissionResult


def _inert(text: str) -> str:
    """A leading apostrophe stops a spreadsheet from reading a cell as a formula."""
    text = printable(text)
    return "'" + text if text.lstrip().startswith(("=", "+", "-", "@")) else text


def _line(*cells: str | float) -> str:
    stream = io.StringIO()
    inert = (_inert(cell) if isinstance(cell, str) else cell for cell in cells)
    csv.writer(stream, quoting=csv.QUOTE_NONNUMERIC).writerow(inert)
    return stream.getvalue()


def marks_csv(lab: Lab, results: Iterable[SubmissionResult]) -> Iterator[str]:
    yield "\ufeff"  # without the mark, Excel takes UTF-8 for the local code page
    yield _line("name", "id", "score", "max_score", *(test["name"] for test in lab.tests), "note")
    for result in results:
        marks: list[str | float] = [
            "error" if test.status == "error" else "" if result.is_ambiguous else test.score
            for test in result.tests
        ]
        score = "" if result.needs_attention else result.score
        yield _line(result.name, result.lms_id or "", score, result.max_score, *marks, result.note)
