"""What a class's results add up to."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable

from sim51.grade.results import SubmissionResult


class Summary:
    """A submission that needs checking by hand has no sure mark, so it is in none of the figures."""

    def __init__(self, results: Iterable[SubmissionResult]) -> None:
        self.scores: list[float] = []
        self.doubtful: list[str] = []
        self.passes = Counter[str]()  # by test
        self.warnings = Counter[str]()  # how many submissions have each
        for result in results:
            if result.needs_attention:
                self.doubtful.append(result.name)
                continue
            self.scores.append(result.score)
            self.passes.update(test.name for test in result.tests if test.status == "passed")
            self.warnings.update(sorted({code for test in result.tests for code in test.warnings}))

    @property
    def marked(self) -> int:
        return len(self.scores)
