"""Fills the marks into the teacher's own Moodle worksheet or Canvas gradebook.

The csv module would requote every cell, so the file is cut into cells that keep their exact text.
"""

from __future__ import annotations

import re
from collections.abc import Iterable
from pathlib import Path

from asm.diagnostics import InputError, Place, input_error
from asm.text import read_bytes, read_text
from sim51.grade.results import SubmissionResult

_GRADE_HEADERS = ("grade", "bewertung", "note", "calificación", "nota", "valutazione", "cijfer", "ocena")
_ID_COLUMNS = ("identifier", "id")
_NUMBER = re.compile(r"\d+(?:[.,]\d+)?(?:e[+-]?\d{1,2})?")


def _plain(cell: str) -> str:
    return " ".join(cell.strip("\ufeff \t").strip('"').replace('""', '"').split()).casefold()


class Gradebook:
    def __init__(self, path: Path, title: str, column: str | None = None) -> None:
        self._path = path
        data, self._encoding = read_bytes(path), read_text(path).encoding
        if self._encoding in ("utf-16", "utf-32"):  # keep the byte order, and its mark
            self._encoding += "-le" if data.startswith(b"\xff\xfe") else "-be"
        try:
            text = data.decode(self._encoding, "surrogateescape")
        except UnicodeDecodeError as error:
            raise self._error(f"it is not valid {self._encoding}: {error.reason}") from None
        unquoted = re.sub(r'"[^"]*"', "", text[:20_000])
        first_full_line = max(
            unquoted.splitlines()[:6] or [""], key=lambda line: len(re.findall("[,;\t|]", line))
        )
        self._separator = max("\t;,|", key=first_full_line.count)
        self._rows, self._ends = self._split(text)
        self._header_row = next(
            (n for n, row in enumerate(self._rows) if sum(bool(_plain(cell)) for cell in row) > 2), 0
        )
        self._headers = [_plain(cell) for cell in self._rows[self._header_row]]
        self._column = self._find_column(title, column)

    def _split(self, text: str) -> tuple[list[list[str]], list[str]]:
        separator = re.escape(self._separator)
        cell = re.compile(rf'((?:[\ufeff ]*"(?:[^"]|"")*")?[^{separator}\r\n]*)({separator}|\r\n|\r|\n|\Z)')
        rows: list[list[str]] = [[]]
        ends = []
        for match in cell.finditer(text):
            rows[-1].append(match[1])
            if match[2] != self._separator:
                ends.append(match[2])
                rows.append([])
            if not match[2]:
                break
        return rows[:-1], ends

    def _error(self, message: str, hint: str = "") -> InputError:
        return input_error("bad-gradebook", f"{self._path.name}: {message}", hint, Place(str(self._path)))

    def _find_column(self, title: str, column: str | None) -> int:
        titles = [re.sub(r"\s*\(\d+\)$", "", header) for header in self._headers]
        if column:
            tries = [
                [
                    n
                    for n, pair in enumerate(zip(self._headers, titles, strict=True))
                    if _plain(column) in pair
                ]
            ]
        else:
            tries = [
                [n for n, each in enumerate(titles) if each == _plain(title)],
                [n for n, header in enumerate(self._headers) if header in _GRADE_HEADERS],
                [n for n, header in enumerate(self._headers) if header != titles[n]],
            ]
        found = next((each for each in tries if len(each) == 1), None)
        if found is None:
            listed = ", ".join(cell.strip('\ufeff"') for cell in self._rows[self._header_row][:30])
            raise self._error(
                "it is not clear which column takes the marks", f"Name one with --column: {listed}"
            )
        return found[0]

    def filled(self, results: Iterable[SubmissionResult]) -> tuple[bytes, dict[str, list[str]]]:
        """The new file, with marks scaled to its maximum, and for each remark the submissions it is about."""
        rows = [list(row) for row in self._rows]
        id_column = next((n for n, header in enumerate(self._headers) if header in _ID_COLUMNS), 0)
        by_id: dict[str, list[int]] = {}
        by_cell: dict[str, list[int]] = {}
        for index, row in enumerate(rows):
            if index > self._header_row and len(row) > max(self._column, id_column):
                by_id.setdefault(re.sub(r"^\D+(?=\d+$)", "", _plain(row[id_column])), []).append(index)
                for cell in {_plain(cell).partition("@")[0] for cell in row[: self._column]}:
                    by_cell.setdefault(cell, []).append(index)
        remarks: dict[str, list[str]] = {}
        for result in results:
            matches = by_id.get(result.lms_id, []) if result.lms_id else by_cell.get(_plain(result.name), [])
            if remark := self._enter(result, [rows[index] for index in matches]):
                remarks.setdefault(remark, []).append(result.name)
        text = "".join(self._separator.join(row) + end for row, end in zip(rows, self._ends, strict=True))
        return text.encode(self._encoding, "surrogateescape"), remarks

    def _enter(self, result: SubmissionResult, rows: list[list[str]]) -> str | None:
        """Returns what the teacher should know about it."""
        if len(rows) != 1:
            return f"Not entered in the gradebook, which has {'several rows' if rows else 'no row'} for"
        if result.needs_attention:
            return "Not entered in the gradebook, until checked by hand"
        if (mark := self._mark(result, rows[0])) is None:
            return "Not entered in the gradebook, whose maximum cannot be read"
        earlier, rows[0][self._column] = _plain(rows[0][self._column]), mark
        is_changed = _NUMBER.fullmatch(earlier) and earlier != _plain(mark)
        return "Entered in the gradebook in place of an earlier mark" if is_changed else None

    def _mark(self, result: SubmissionResult, row: list[str]) -> str | None:
        """None if the sheet has a maximum that cannot be read, since the mark could not be scaled."""
        # Canvas has a row of maximums, and Moodle a column.
        possible = [
            each[self._column]
            for each in self._rows[:6]
            if len(each) > self._column and "points possible" in _plain(each[0])
        ]
        beside = [
            cell
            for header, cell in zip(self._headers, row, strict=False)
            if re.search("m[aá]x|massim|best", header)
        ]
        maximum = _plain(next(iter(possible or beside), "none"))
        if maximum != "none" and not _NUMBER.fullmatch(maximum):
            return None
        scale = 1 if maximum == "none" else float(maximum.replace(",", ".")) / (result.max_score or 1)
        mark = f"{result.score * (scale or 1):.2f}".replace(".", "," if "," in maximum else ".")
        return f'"{mark}"' if self._separator in mark or row[self._column].startswith('"') else mark
