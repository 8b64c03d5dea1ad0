"""A class's submissions and results, in an SQLite file.

Each result is kept with a digest of all that it came from. So a run marks just what is new or out of date,
a stopped run loses nothing, and memory does not grow with the class.
"""

from __future__ import annotations

import dataclasses
import hashlib
import json
import sqlite3
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from sim51.grade.intake.lms import Student
from sim51.grade.intake.submissions import Submission
from sim51.grade.results import Annotation, SubmissionResult, TestResult

FORMAT = 1
_TABLES = """
CREATE TABLE IF NOT EXISTS settings (name TEXT PRIMARY KEY, value);
CREATE TABLE IF NOT EXISTS submissions (
    number INTEGER PRIMARY KEY, key TEXT UNIQUE, student TEXT, details TEXT,
    files_digest TEXT, basis TEXT, result TEXT
);
CREATE TABLE IF NOT EXISTS files (number INTEGER, name TEXT, data BLOB);
CREATE INDEX IF NOT EXISTS files_by_number ON files (number);
"""


class Line(NamedTuple):
    number: int
    student: Student
    files_digest: str | None  # None for a result that came without its files
    basis: str | None  # the digest of what its result came from


def digest(pieces: Iterable[object]) -> str:
    hasher = hashlib.sha256()
    for piece in pieces:
        hasher.update(hashlib.sha256(piece if isinstance(piece, bytes) else ascii(piece).encode()).digest())
    return hasher.hexdigest()[:32]


def digest_of(submission: Submission) -> str:
    """A zip and the folder that it unpacks to list their files in different orders."""
    pieces = (piece for pair in sorted(submission.files.items()) for piece in pair)
    return digest([*pieces, sorted(submission.unread), submission.problem])


def _key(student: Student) -> str:
    return json.dumps([student.name.casefold(), student.lms_id])


class Ledger:
    """Changes are kept only by `commit`. With no path, nothing outlasts it. Raises sqlite3.Error."""

    def __init__(self, path: Path | None) -> None:
        self._database = database = sqlite3.connect(path or "", timeout=0)
        try:
            # It is held against a second run. A crash of the process cannot spoil it, even unsynchronised.
            database.executescript(
                "PRAGMA locking_mode = EXCLUSIVE; PRAGMA synchronous = OFF; PRAGMA cache_size = 100"
            )
            if database.execute("PRAGMA user_version").fetchone()[0] > FORMAT:
                raise sqlite3.DatabaseError("a newer sim51 wrote it")
            database.executescript(f"{_TABLES} PRAGMA user_version = {FORMAT};")
        except sqlite3.Error:
            database.close()
            raise

    def close(self) -> None:
        self._database.close()

    def commit(self) -> None:
        self._database.commit()

    def get(self, name: str) -> Any:
        row = self._database.execute("SELECT value FROM settings WHERE name = ?", [name]).fetchone()
        return row and (row[0] if isinstance(row[0], bytes) else json.loads(row[0]))

    def put(self, name: str, value: object) -> None:
        stored = value if isinstance(value, bytes) else json.dumps(value)
        self._database.execute("REPLACE INTO settings VALUES (?, ?)", [name, stored])

    def lines(self) -> list[Line]:
        rows = self._database.execute(
            "SELECT number, student, files_digest, basis FROM submissions ORDER BY number"
        )
        return [Line(number, Student(*json.loads(student)), *digests) for number, student, *digests in rows]

    def store(self, number: int, submission: Submission) -> None:
        """In place of any earlier files, which are kept under minus its number until the next time."""
        student, files, *details = submission
        files_digest = digest_of(submission)
        query = "SELECT 1 FROM submissions WHERE number = ? AND files_digest = ?"
        has_them = self._database.execute(query, [number, files_digest]).fetchone()
        self._database.execute(
            "UPDATE submissions SET student = ?, details = ?, files_digest = ? WHERE number = ?",
            [json.dumps(student), json.dumps(details), files_digest, number],
        )
        if has_them:
            return
        self._database.execute("DELETE FROM files WHERE number = ?", [-number])
        self._database.execute("UPDATE files SET number = ? WHERE number = ?", [-number, number])
        rows = ([number, json.dumps(name), data] for name, data in files.items())
        self._database.executemany("INSERT INTO files VALUES (?, ?, ?)", rows)

    def rename(self, number: int, student: Student) -> None:
        self._database.execute("UPDATE submissions SET key = ? WHERE number = ?", [_key(student), number])

    def remove(self, number: int) -> None:
        self._database.execute("DELETE FROM submissions WHERE number = ?", [number])
        self._database.execute("DELETE FROM files WHERE number IN (?, ?)", [number, -number])

    def carry_over(self, result: SubmissionResult, student: Student) -> None:
        self.record(self.number_of(student), None, result)

    def number_of(self, student: Student) -> int:
        """A newcomer is given a line."""
        key = _key(student)
        self._database.execute(
            "INSERT OR IGNORE INTO submissions (key, student) VALUES (?, ?)", [key, json.dumps(student)]
        )
        return int(
            self._database.execute("SELECT number FROM submissions WHERE key = ?", [key]).fetchone()[0]
        )

    def submission(self, line: Line) -> Submission:
        [details] = self._database.execute(
            "SELECT details FROM submissions WHERE number = ?", [line.number]
        ).fetchone()
        return Submission(line.student, dict(self.files(line.number)), *json.loads(details or "[{}]"))

    def files(self, number: int) -> Iterator[tuple[str, bytes]]:
        rows = self._database.execute(
            "SELECT name, data FROM files WHERE number = ? ORDER BY rowid", [number]
        )
        return ((json.loads(name), data) for name, data in rows)

    def replaced_files(self, number: int) -> dict[str, bytes]:
        return dict(self.files(-number))

    def record(self, number: int, basis: str | None, result: SubmissionResult) -> None:
        text = json.dumps(
            result,
            default=lambda each: {
                field.name: getattr(each, field.name) for field in dataclasses.fields(each)
            },
        )
        self._database.execute(
            "UPDATE submissions SET basis = ?, result = ? WHERE number = ?", [basis, text, number]
        )

    def result(self, number: int) -> SubmissionResult:
        [text] = self._database.execute(
            "SELECT result FROM submissions WHERE number = ?", [number]
        ).fetchone()
        fields = _with_tuples(json.loads(text))
        fields["tests"] = list(map(_test_result, fields["tests"]))
        return SubmissionResult(**fields)


def _test_result(fields: dict[str, Any]) -> TestResult:
    fields["annotations"] = [Annotation(*each) for each in fields["annotations"]]
    return TestResult(**_with_tuples(fields))


def _with_tuples(fields: dict[str, Any]) -> dict[str, Any]:
    return {name: tuple(value) if isinstance(value, list) else value for name, value in fields.items()}
