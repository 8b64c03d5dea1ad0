"""Where the teacher reviews a class: one HTML page that loads nothing, and runs no script but its own."""

from __future__ import annotations

import base64
import hashlib
import html
import re
import statistics
import textwrap
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from asm.diagnostics import printable
from sim51.grade.classes.roll import Roll
from sim51.grade.results import SubmissionResult, TestResult, question_heading
from sim51.grade.similarity import alike_groups
from sim51.grade.writers.summary import Summary

_FOLDER = Path(__file__).parent
_MARKS = {"passed": "✓", "failed": "✗", "skipped": "–", "error": "!"}
_BARS = 10
_GROUPS_SHOWN = 30
_GIST_CHARACTERS = 90
_OTHER_FILES_SHOWN = 60
_SOURCE_LINES_SHOWN = 1500
_LINE_CHARACTERS_SHOWN = 300


def _text(text: str) -> str:
    return html.escape("\n".join(map(printable, text.split("\n"))))


def _link(roll: Roll, index: int) -> str:
    return f'<a href="#s{index}">{_text(roll.names[index])}</a>'


def _links(roll: Roll, indexes: Iterable[int]) -> str:
    return ", ".join(_link(roll, index) for index in indexes)


def class_report(roll: Roll) -> Iterator[str]:
    style, script = ((_FOLDER / name).read_text(encoding="utf-8") for name in ("report.css", "report.js"))
    allowed = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    policy = f"default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-{allowed}'"
    title, summary = _text(roll.lab.title), Summary(roll)
    yield (
        '<!doctype html><html lang="en"><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f'<meta http-equiv="Content-Security-Policy" content="{policy}">'
        f"<title>{title}</title><style>{style}</style><main><h1>{title}</h1>"
        '<p class="quiet">This page is for the teacher: it shows the hidden tests.</p>'
    )
    for section in (
        _attention(roll, summary),
        _figures(roll, summary),
        _table(roll),
        _alike(roll),
        _students(roll),
    ):
        yield from (f"\n{piece}" for piece in section)
    yield f"</main><script>{script}</script>\n"


def _attention(roll: Roll, summary: Summary) -> Iterator[str]:
    yield '<h2 id="attention">Needs attention</h2>'
    remarks = [*roll.remarks, *summary.advice]
    if not (summary.doubtful or remarks):
        yield "<p>Nothing. Every submission has a sure mark.</p>"
    if summary.doubtful:
        yield (
            f"<p>Check by hand: {len(summary.doubtful)}, left out of the figures and the gradebook. Put your "
        )
        yield "decisions in <code>corrections.csv</code>, and run <code>sim51 grade</code> again. "
        yield "A <code>mark</code> settles one; an <code>extra</code> or a penalty does not.</p>"
        yield '<div class="scroll attention" tabindex="0"><table><thead><tr><th>Submission<th>Why<tbody>'
        by_reason = defaultdict[str, list[int]](list)
        for index, result in enumerate(roll):
            for doubt in result.doubts:
                by_reason[doubt].append(index)
        # What the whole class waits for, such as a viva, comes after what is one student's own.
        for doubt, indexes in sorted(by_reason.items(), key=lambda each: len(each[1])):
            yield f"<tr><td>{_links(roll, indexes)}<td>{_text(doubt)}"
        yield "</table></div>"
    yield from (f'<p class="remark">{_text(remark)}</p>' for remark in remarks)
    if roll.left_out:
        yield f"<details><summary>Files left out: {len(roll.left_out)}</summary><ul>"
        yield from (f"<li><code>{_text(file)}</code>: {_text(reason)}" for file, reason in roll.left_out)
        yield "</ul></details>"


def _figures(roll: Roll, summary: Summary) -> Iterator[str]:
    scores, total, most = summary.scores, summary.marked, roll.lab.max_score
    if not total:
        return
    averages = f"mean {statistics.mean(scores):.3g} and median {statistics.median(scores):.3g}"
    yield f'<h2>Marks</h2><p>{total} marked, with {averages} out of {most:g}.</p><div class="pair">'
    yield from _histogram(scores, most)
    yield "<table><thead><tr><th>#<th>Test<th colspan=2>Passed<tbody>"
    for number, test in enumerate(roll.lab.tests, 1):
        passed, question = summary.passes[test["name"]], test.get("question", "")
        name = f"{question}: " * bool(question) + test["name"] + " (hidden)" * test.get("hidden", False)
        yield (
            f'<tr><td>{number}<td>{_text(name)}<td><meter max="{total}" value="{passed}"'
            ' aria-label="passed"></meter>'
        )
        yield f'<td class="number">{passed} of {total}'
    yield "</table></div>"
    if summary.warnings:
        commonest = (
            f"<code>{_text(code)}</code> ({count})" for code, count in summary.warnings.most_common(10)
        )
        yield f"<p>Commonest warnings: {', '.join(commonest)}.</p>"


def _histogram(scores: Sequence[float], most: float) -> Iterator[str]:
    """Each bar is named by its lowest mark, so that full marks have a bar of their own."""
    step = 1 if 1 <= most <= 2 * _BARS and most.is_integer() else most / _BARS or 1
    counts = Counter(int(score / step + 1e-9) for score in scores)
    yield '<figure><div class="histogram" role="list">'
    for bar in range(int(most / step + 1e-9) + 1):
        count, label = counts[bar], f"{bar * step:.3g}"
        yield f'<div role="listitem" aria-label="from {label}: {count}"><span>{count or ""}</span>'
        yield f'<i style="height:{8 * count / max(counts.values()):.2f}rem"></i><small>{label}</small></div>'
    yield '</div><figcaption class="quiet">Students by mark</figcaption></figure>'


def _table(roll: Roll) -> Iterator[str]:
    yield '<h2 id="class">Class</h2><p><input type="search" id="search" aria-label="Search the class" '
    yield (
        'placeholder="Search names, files, warnings"> <span id="count" class="quiet"'
        ' role="status"></span></p>'
    )
    yield '<div class="scroll" tabindex="0"><table id="marks"><thead><tr>'
    tests = (f"{number}. {test['name']}" for number, test in enumerate(roll.lab.tests, 1))
    for kind, headers in (
        ("", ("Name", "Id")),
        ("number", ("Mark",)),
        ("test", tests),
        ("", ("Files", "Note")),
    ):
        yield from (
            f'<th scope="col" class="{kind}"><button title="{each}">{each}</button>'
            for each in map(_text, headers)
        )
    yield "<tbody>"
    for index, result in enumerate(roll):
        mark = (
            '<td class="number error" data-key="-1">by hand'
            if result.needs_attention
            else f'<td class="number">{result.score:g}'
        )
        warnings = dict.fromkeys(code for test in result.tests for code in test.warnings)
        yield (
            f'<tr><th scope="row">{_link(roll, index)}<td>{_text(result.lms_id or "")}{mark}'
            + "".join(map(_cell, result.tests))
            + f'<td class="long">{_text(", ".join(result.files))}<td'
            f' class="long">{_text(" ".join([result.note, *warnings]))}'
        )
    yield "</table></div>"


def _cell(test: TestResult) -> str:
    sign = (
        "?" if test.doubt else f"{test.score:g}" if 0 < test.score < test.max_score else _MARKS[test.status]
    )
    return (
        f'<td class="test {"error" if test.doubt else test.status}"'
        f' data-key="{-1 if test.doubt else test.score:g}">{sign}'
    )


def _gist(failure: str) -> str:
    """Its words, without a screen's frame or the marks under a difference."""
    return textwrap.shorten(
        re.sub(r"[\u2500-\u257f^]|[-+|]{3,}|\|", " ", failure), _GIST_CHARACTERS, placeholder=" ..."
    )


def _alike(roll: Roll) -> Iterator[str]:
    groups: dict[tuple[str, str], list[int]] = defaultdict(list)
    for index, result in enumerate(roll):
        failed = (test for test in result.tests if test.failure and not test.doubt)
        # The same fault is on other lines in each program.
        keys = (
            (test.name * (not result.problem), re.sub(r"\blines? \d+", "a line", test.failure))
            for test in failed
        )
        for key in dict.fromkeys(keys):
            groups[key].append(index)
    # Students who fail several tests in the same way are one group.
    failures: dict[tuple[int, ...], list[tuple[str, str]]] = defaultdict(list)
    for key, indexes in groups.items():
        failures[tuple(indexes)].append(key)
    shared = sorted((each for each in failures if len(each) > 1), key=len, reverse=True)[:_GROUPS_SHOWN]
    yield "<h2>Same failure</h2>" + "<p>No two fail in the same way.</p>" * (not shared)
    for members in shared:
        tests = "; ".join(name or failure for name, failure in failures[members])
        first = next((_gist(failure) for name, failure in failures[members] if name), "")
        yield (
            f"<details><summary><b>{len(members)}</b> {_text(tests)} <span"
            f" class='quiet'>{_text(first)}</span></summary>"
        )
        texts = dict.fromkeys(failure for name, failure in failures[members] if name and failure != first)
        yield from (f"<pre>{_text(failure)}</pre>" for failure in list(texts)[:3])
        yield f"<p>{_links(roll, members)}</p></details>"
    places = {name: index for index, name in enumerate(roll.names)}
    yield (
        '<h2>Same code</h2><p class="quiet">Apart from names, comments and the template. A lead, not a'
        " verdict.</p><ul>"
    )
    alike = alike_groups(roll)
    for names, questions in alike.items():
        subject = f"{_text(', '.join(sorted(filter(None, questions))))}: " * any(questions)
        yield f"<li>{subject}{_links(roll, map(places.__getitem__, names))}"
    yield "<li>None." * (not alike) + "</ul>"


def _students(roll: Roll) -> Iterator[str]:
    """The style sheet shows only the one that a link has led to."""
    for index, result in enumerate(roll):
        mark = "check by hand" if result.needs_attention else f"{result.score:g} of {result.max_score:g}"
        neighbours = ((max(index - 1, 0), "Previous"), (min(index + 1, len(roll) - 1), "Next"))
        links = "".join(f'<a href="#s{other}">{word}</a>' for other, word in neighbours if other != index)
        yield (
            f'<section class="student" id="s{index}" tabindex="-1"><header><h2>{_text(result.name)}:'
            f" {mark}</h2>"
        )
        yield f'<p>{links}<a href="#closed">Close</a></p></header><div class="pair"><div>'
        yield from _feedback(result)
        yield "</div><div>"
        for name, text in roll.sources(index, result.sources).items():
            yield from _source(name, text, result)
        if others := [name for name in roll.file_names(index) if name not in result.sources]:
            yield f'<p class="quiet">Also handed in: {_text(", ".join(others[:_OTHER_FILES_SHOWN]))}</p>'
        yield "</div></div></section>"


def _feedback(result: SubmissionResult) -> Iterator[str]:
    doubts = (each for each in result.doubts if each != result.problem)
    yield from (f'<p class="remark">{_text(each)}</p>' for each in (*doubts, *result.corrections))
    if result.problem:
        yield f"<pre>{_text(result.problem)}</pre>"
        return
    question = ""
    for test in result.tests:
        if test.question != question:
            question = test.question
            yield f"<h3>{_text(question_heading(test))}</h3>"
        points = f'<span class="quiet">{test.score:g} of {test.max_score:g}</span>'
        yield f'<p><b class="{test.status}">{_MARKS[test.status]}</b> {_text(test.name)} {points}</p>'
        yield f"<pre>{_text(message)}</pre>" if (message := test.message()) else ""


def _source(name: str, text: str, result: SubmissionResult) -> Iterator[str]:
    notes: dict[int, dict[str, None]] = defaultdict(dict)
    for each in (each for test in result.tests for each in test.annotations if each.file == name):
        notes[each.line][each.text] = None
    lines = text.rstrip().split("\n")
    yield f'<h3>{_text(name)}</h3><ol class="source">'
    yield "".join(
        ('<li class="noted">' if number in notes else "<li>")
        + _text(line.expandtabs(4).rstrip()[:_LINE_CHARACTERS_SHOWN])
        + "".join(f"<mark>{_text(note)}</mark>" for note in notes.get(number, ()))
        for number, line in enumerate(lines[:_SOURCE_LINES_SHOWN], 1)
    )
    more = len(lines) - _SOURCE_LINES_SHOWN
    yield "</ol>" + f'<p class="quiet">And {more} more lines.</p>' * (more > 0)
