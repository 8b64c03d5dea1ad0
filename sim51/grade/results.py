"""Marks and feedback, as every output format takes them."""

from __future__ import annotations

import json
import re
import shlex
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from asm.diagnostics import printable
from sim51.output import JSON_SCHEMA

Status = Literal["passed", "failed", "skipped", "error"]


@dataclass(frozen=True, slots=True)
class TestResult:
    name: str
    status: Status  # "error" is the grader's own fault
    max_score: float
    is_hidden: bool = False
    details: str = ""
    warnings: tuple[str, ...] = ()  # their codes
    replay: tuple[str, ...] = ()  # the debugger's options for the failing case
    replay_time: str | None = None  # when it fails, if before the end

    @property
    def score(self) -> float:
        return self.max_score if self.status == "passed" else 0

    def message(self, files: Sequence[str]) -> str:
        command = f"\nTo step through this case:\n  {command_line(['sim51', 'debug', *files, *self.replay])}"
        command += f"\n  and in it, to reach the failure, type :for {self.replay_time}" * bool(
            self.replay_time
        )
        return self.details + command * bool(self.replay)


@dataclass(frozen=True)
class SubmissionResult:
    name: str
    tests: list[TestResult]
    lms_id: str | None = None
    files: tuple[str, ...] = ()  # what was built, by the student's own names
    arguments: tuple[str, ...] = field(default=(), compare=False)  # the same, as the teacher reaches them
    problem: str = ""  # why nothing could be run
    is_ambiguous: bool = False
    fingerprint: str | None = None

    @property
    def score(self) -> float:
        return round(sum(test.score for test in self.tests), 6)

    @property
    def max_score(self) -> float:
        return round(sum(test.max_score for test in self.tests), 6)

    @property
    def needs_attention(self) -> bool:
        """Whether the mark is not the student's doing, and should not be entered unseen."""
        return self.is_ambiguous or any(test.status == "error" for test in self.tests)

    @property
    def note(self) -> str:
        """One line for a table."""
        return "Check by hand. " * self.needs_attention + self.problem.partition("\n")[0].rstrip(":")

    def for_student(self) -> list[TestResult]:
        """The tests, with nothing left of a hidden one but its mark."""
        numbers = iter(range(1, len(self.tests) + 1))
        return [
            TestResult(f"Hidden test {next(numbers)}", test.status, test.max_score, True)
            if test.is_hidden
            else test
            for test in self.tests
        ]

    def to_json(self) -> dict[str, Any]:
        tests = [
            {
                "name": test.name,
                "status": test.status,
                "score": test.score,
                "max_score": test.max_score,
                "message": test.message(self.arguments),
                "hidden": test.is_hidden,
                "warnings": list(test.warnings),
            }
            for test in self.tests
        ]
        marks = {"name": self.name, "score": self.score, "max_score": self.max_score}
        return marks | {
            "id": self.lms_id,
            "files": list(self.files),
            "needs_attention": self.needs_attention,
            "tests": tests,
        }


def json_pieces(results: Iterable[SubmissionResult]) -> Iterator[str]:
    yield f'{{"schema": {JSON_SCHEMA}, "submissions": ['
    yield from (",\n" * bool(index) + json.dumps(result.to_json()) for index, result in enumerate(results))
    yield "]}\n"


def command_line(words: Iterable[str]) -> str:
    """Double quotes where they do, since every shell takes those."""

    def quoted(word: str) -> str:
        if re.fullmatch(r"[\w./:=+-]+", word):
            return word
        return shlex.quote(word) if re.search(r"""["$`!%]|\\(\\|$)""", word) else f'"{word}"'

    return printable(" ".join(map(quoted, words)))


def feedback_text(title: str, result: SubmissionResult) -> str:
    """All that a student receives."""
    mark = f"{result.score:g} of {result.max_score:g}"
    mark = "no mark yet; it has to be checked by hand" if result.needs_attention else mark
    return f"{printable(title)}\n{printable(result.name)}: {mark}\n\n{feedback_on_tests(result)}"


def feedback_on_tests(result: SubmissionResult, *, is_for_teacher: bool = False) -> str:
    lines = [result.problem, ""] if result.problem else []
    tests = result.tests if is_for_teacher else result.for_student()
    for test in () if result.is_ambiguous else tests:
        lines.append(f"[{test.status}] {test.name} ({test.score:g} of {test.max_score:g})")
        message = "" if result.problem else test.message(result.arguments if is_for_teacher else result.files)
        lines += [*(f"    {line}" for line in message.split("\n")), ""] if message else []
    return "".join(printable(line).rstrip() + "\n" for line in "\n".join(lines).split("\n"))
