"""What happens when a student's files are given a second time, and what the teacher is told of it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from pathlib import PurePosixPath

from sim51.formats.notation import listed
from sim51.grade.classes.corrections import Correction
from sim51.grade.classes.ledger import Ledger, Line, digest, digest_of
from sim51.grade.intake.submissions import Bundle, Submission
from sim51.grade.lab import Lab


class Resubmissions:
    def __init__(self, ledger: Ledger, bundles: Sequence[Bundle]) -> None:
        self._ledger, self._lines = ledger, {line.number: line for line in ledger.lines()}
        self._renewed: dict[int, str] = {}  # by number, with what they now lack
        self._outdated: list[int] = []
        self._is_download = len(bundles) > 1
        self._downloaded: dict[str, str] = ledger.get("downloaded") or {}  # by number, the latest digest
        earlier = ledger.get("downloads") or []
        whole = digest(piece for each in bundles for piece in (each.student, digest_of(each.read())))
        self._is_old = self._is_download and whole in earlier
        self.numbers = [self._add(each.read()) for each in bundles]
        ledger.put("downloads", list(dict.fromkeys([*earlier, whole])))
        ledger.put("downloaded", self._downloaded)

    def _add(self, submission: Submission) -> int:
        """A download that is old, or has nothing new of theirs, does not undo a student's later files."""
        number, files = self._ledger.number_of(submission.student), digest_of(submission)
        earlier = self._lines[number].files_digest if number in self._lines else None
        is_known = self._is_old or (self._is_download and self._downloaded.get(str(number)) == files)
        if earlier and earlier != files and is_known:
            self._outdated.append(number)
            return number
        if earlier and earlier != files:
            self._renewed[number] = self._lacking(number, submission)
        if self._is_download:
            self._downloaded[str(number)] = files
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


def outdated_corrections(
    lab: Lab, ledger: Ledger, lines: Sequence[Line], corrections: Mapping[int, Correction]
) -> list[int]:
    """Places in `lines`. A row is about the files and points that there were when it last changed."""
    earlier, seen, outdated = ledger.get("corrected") or {}, {}, []
    points = [test.get("points", 1) for test in lab.tests]
    for index, correction in corrections.items():
        key = digest([lines[index].number, correction])
        files = lines[index].files_digest if correction.is_about_the_files(lab) else None
        now = digest([files, points if correction.is_in_points else None])
        seen[key] = earlier.get(key, now)
        outdated += [index] * (seen[key] != now)
    ledger.put("corrected", seen)
    return outdated
