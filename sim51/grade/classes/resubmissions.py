"""What happens when a student's files are given a second time, and what the teacher is told of it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from pathlib import PurePosixPath

from sim51.formats.notation import listed
from sim51.grade.classes.corrections import Correction
from sim51.grade.classes.ledger import Ledger, Line, digest, digest_of
from sim51.grade.intake.submissions import Submission
from sim51.grade.lab import Lab


class Resubmissions:
    def __init__(self, ledger: Ledger) -> None:
        self._ledger, self._lines = ledger, {line.number: line for line in ledger.lines()}
        self._replaced: dict[str, list[str]] = ledger.get("replaced") or {}  # digests, by number
        self._renewed: dict[int, str] = {}  # by number, with what they now lack
        self._outdated: list[int] = []

    def add(self, submission: Submission, *, is_alone: bool) -> int:
        """Returns its number. An old download that is given again does not undo a resubmission."""
        number, files = self._ledger.number_of(submission.student), digest_of(submission)
        earlier = self._lines[number].files_digest if number in self._lines else None
        if earlier and earlier != files:
            if files in self._replaced.get(str(number), ()) and not is_alone:
                self._outdated.append(number)
                return number
            self._replaced.setdefault(str(number), []).append(earlier)
            self._ledger.put("replaced", self._replaced)
            self._renewed[number] = self._lacking(number, submission)
        self._ledger.store(number, submission)
        return number

    def _lacking(self, number: int, submission: Submission) -> str:
        """Someone who hands in one question again may think that the others stay."""
        old = [PurePosixPath(name).name for name, _ in self._ledger.files(number)]
        new = {PurePosixPath(name).name for name in submission.files}
        gone = [name for name in old if name not in new]
        return f" (now without {listed(gone)})" * bool(gone)

    def remarks(self, names: Mapping[int, str]) -> Iterator[str]:
        if renewed := ", ".join(names[number] + lack for number, lack in self._renewed.items()):
            yield f"New files take the place of earlier ones from: {renewed}"
        if outdated := ", ".join(names[number] for number in self._outdated):
            yield (
                f"Later files stay in place of those just given, from: {outdated}."
                " To go back to a student's old files, give them alone."
            )


def corrected_before_new_files(
    lab: Lab, ledger: Ledger, lines: Sequence[Line], corrections: Mapping[int, Correction]
) -> list[int]:
    """Places in `lines`. A row is taken to be about the files that were there when it last changed."""
    earlier, seen = ledger.get("corrected") or {}, {}
    corrections = {index: each for index, each in corrections.items() if each.is_about_the_files(lab)}
    for index, correction in corrections.items():
        key = digest([lines[index].number, correction])
        seen[key] = earlier.get(key) or lines[index].files_digest
    ledger.put("corrected", seen)
    return [
        index
        for index, files in zip(corrections, seen.values(), strict=True)
        if files != lines[index].files_digest
    ]
