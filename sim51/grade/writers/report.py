"""The teacher's class report: one HTML page that loads nothing and runs no script."""

from __future__ import annotations

import html
import statistics
from collections.abc import Iterator

from asm.diagnostics import printable
from sim51.grade.lab import Lab
from sim51.grade.results import SubmissionResult
from sim51.grade.similarity import alike_groups
from sim51.grade.spool import Spool
from sim51.grade.summary import Summary

_STYLE = """
:root { color-scheme: light dark; }
body { font: 15px/1.5 system-ui, sans-serif; max-width: 60rem; margin: 2rem auto; padding: 0 1rem; }
table { border-collapse: collapse; } td, th { padding: .2rem 1.2rem .2rem 0; text-align: left; }
meter { width: 12rem; } h2 { margin-top: 2rem; border-bottom: 1px solid #8885; }
pre { background: #8882; padding: .6rem; white-space: pre-wrap; margin: .2rem 0 .8rem; }
details { border-bottom: 1px solid #8883; padding: .25rem 0; } summary { cursor: pointer; }
summary span { float: right; margin-left: 1rem; min-width: 4rem; text-align: right; }
i { font-style: normal; } .passed { color: #2e8b3d; } .failed { color: #d23b3b; }
.skipped { color: #888; } .error { color: #c77700; font-weight: bold; }
"""
_POLICY = "default-src 'none'; style-src 'unsafe-inline'"
_MARKS = {"passed": "✓", "failed": "✗", "skipped": "–", "error": "!"}


def _text(text: str) -> str:
    return html.escape("\n".join(map(printable, text.split("\n"))))


def class_report(lab: Lab, results: Spool) -> Iterator[str]:
    yield (
        '<!doctype html><html lang="en"><meta charset="utf-8">'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">'
        f"<title>{_text(lab.title)}</title><style>{_STYLE}</style><h1>{_text(lab.title)}</h1>"
    )
    yield from (f"\n{piece}" for piece in _sections(lab, results))


def _sections(lab: Lab, results: Spool) -> Iterator[str]:
    summary = Summary(results)
    yield "<p>This page is for the teacher: it shows the hidden tests.</p>"
    if summary.doubtful:
        names = _text(", ".join(summary.doubtful))
        yield f'<p class="error">Check by hand, and left out of the figures: {names}</p>'
    if summary.marked:
        yield from _figures(lab, summary)
    yield "<h2>Same code</h2>"
    yield "<p>Apart from names, comments and the template. A lead to look at, not a verdict.</p><ul>"
    yield from [f"<li>{_text(', '.join(names))}" for names in alike_groups(results)] or ["<li>None."]
    yield "</ul><h2>Submissions</h2>"
    yield from map(_submission, results)


def _figures(lab: Lab, summary: Summary) -> Iterator[str]:
    scores, total = summary.scores, summary.marked
    averages = f"mean {statistics.mean(scores):.3g} and median {statistics.median(scores):.3g}"
    yield f"<p>{total} marked, with {averages} out of {lab.max_score:g}.</p>"
    yield "<h2>Pass rates</h2><table>"
    for test in lab.tests:
        passed = summary.passes[test["name"]]
        yield f"<tr><td>{_text(test['name'])}{' (hidden)' * test.get('hidden', False)}"
        yield f'<td><meter max="{total}" value="{passed}"></meter>'
        yield f"<td>{passed / total:.0%}<td>{passed} of {total}"
    yield "</table><h2>Commonest warnings</h2>" + ("<table>" if summary.warnings else "<p>None.</p><table>")
    for code, count in summary.warnings.most_common(10):
        yield f"<tr><td><code>{_text(code)}</code><td>{count} of {total}"
    yield "</table>"


def _submission(result: SubmissionResult) -> str:
    marks = " ".join(f'<i class="{test.status}">{_MARKS[test.status]}</i>' for test in result.tests)
    score = "check by hand" if result.needs_attention else f"{result.score:g} / {result.max_score:g}"
    summary = f"{_text(result.name)}<span>{score}</span><span>{marks * (not result.is_ambiguous)}</span>"
    tests = (
        f'<div class="{test.status}">{_MARKS[test.status]} {_text(test.name)}</div>'
        + (f"<pre>{_text(message)}</pre>" if (message := test.message(result.arguments)) else "")
        for test in result.tests
    )
    body = f"<pre>{_text(result.problem)}</pre>" if result.problem else "".join(tests)
    return f"<details><summary>{summary}</summary>{body}</details>"
