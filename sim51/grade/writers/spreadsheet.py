from __future__ import annotations

import csv
import io
from collections.abc import Sequence

from asm.diagnostics import printable
from sim51.grade.results import SubmissionResult


def _inert(text: str) -> str:
    """A leading apostrophe stops a spreadsheet from reading a cell as a formula."""
    text = printable(text)
    return "'" + text if text.lstrip().startswith(("=", "+", "-", "@")) else text


def marks_csv(results: Sequence[SubmissionResult]) -> str:
    stream = io.StringIO()
    writer = csv.writer(stream, quoting=csv.QUOTE_NONNUMERIC)
    tests = [_inert(test.name) for result in results[:1] for test in result.tests]
    writer.writerow(["name", "id", "score", "max_score", *tests, "note"])
    for result in results:
        note = "CHECK BY HAND. " * result.needs_attention + result.problem.partition("\n")[0].rstrip(":")
        marks = ["error" if test.status == "error" else test.score for test in result.tests]
        writer.writerow(
            [
                _inert(result.name),
                _inert(result.lms_id or ""),
                result.score,
                result.max_score,
                *marks,
                _inert(note),
            ]
        )
    return "\ufeff" + stream.getvalue()  # without the mark, Excel takes UTF-8 for the local code page
