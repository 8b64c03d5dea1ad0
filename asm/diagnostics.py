"""What is wrong, where, and what to do about it, as data."""

from __future__ import annotations

import difflib
import unicodedata
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

Severity = Literal["error", "warning", "note"]
Span = tuple[int, int]

_EXCERPT_COLUMNS = 100


class Place(NamedTuple):
    """A file, and where known a line, its text and the columns to underline."""

    file: str
    line: int | None = None
    text: str = ""
    span: Span | None = None

    def __str__(self) -> str:
        return f"{self.file}:{self.line}" if self.line else self.file


class Note(NamedTuple):
    """Another place that bears on a diagnostic."""

    message: str
    place: Place


class Fix(str):
    """A hint that an editor can carry out: `new` replaces the word `old`, or else what is underlined."""

    new = old = ""

    @classmethod
    def of(cls, hint: str, new: str, old: str = "") -> Fix:
        fix = cls(hint)
        fix.new, fix.old = new, old
        return fix


@dataclass(frozen=True)
class Diagnostic:
    code: str
    severity: Severity
    message: str
    hint: str = ""
    place: Place | None = None
    notes: tuple[Note, ...] = ()
    count: int = 1  # how often it happened
    consequences: tuple[Diagnostic, ...] = ()

    @property
    def file(self) -> str | None:
        return self.place.file if self.place else None

    @property
    def line(self) -> int | None:
        return self.place.line if self.place else None

    @property
    def column(self) -> int | None:
        return self.place.span[0] + 1 if self.place and self.place.span else None

    def to_json(self) -> dict[str, Any]:
        return {
            "code": self.code,
            "severity": self.severity,
            "file": self.file,
            "line": self.line,
            "column": self.column,
            "message": self.message,
            "hint": self.hint,
            "notes": [{"file": at.file, "line": at.line, "message": text} for text, at in self.notes],
            "count": self.count,
            "consequences": [each.to_json() for each in self.consequences],
        }

    def rows(self) -> Iterator[tuple[str, str]]:
        """Each printed row with its role: title, place, source, caret, note, hint or more."""
        times = f" ({self.count} times)" if self.count > 1 else ""
        yield "title", printable(f"{self.severity}[{self.code}]: {self.message}{times}")
        if self.place:
            yield "place", printable(f"  --> {self.place}")
            yield from _excerpt(self.place)
        for message, place in self.notes:
            yield "note", printable(f"  note: {message} ({place})")
            yield from _excerpt(place._replace(span=None))
        for each in self.consequences:
            yield "note", printable(f"  as a result: {each.message} [{each.code}]")
        if self.hint:
            first, *others = self.hint.split("\n")
            yield "hint", printable(f"  hint: {first}")
            yield from (("more", printable(f"        {row}")) for row in others)

    def __str__(self) -> str:
        return "\n".join(row for _, row in self.rows())


class InputError(Exception):
    """A file or setting that cannot be used. The diagnostics say why."""

    def __init__(self, diagnostics: Iterable[Diagnostic]) -> None:
        self.diagnostics = list(diagnostics)
        super().__init__(self.diagnostics)

    def __str__(self) -> str:
        return "\n\n".join(map(str, self.diagnostics))


class AssemblyError(InputError):
    """The source has errors. `diagnostics` holds them all, with any warnings."""


def input_error(code: str, message: str, hint: str = "", place: Place | None = None) -> InputError:
    return InputError([Diagnostic(code, "error", message, hint, place)])


def printable(text: str) -> str:
    """Text that cannot act on a terminal: control characters are spelt out."""
    if text.isprintable():
        return text
    return "".join(
        char if char.isprintable() else " " if unicodedata.category(char) == "Zs" else ascii(char)[1:-1]
        for char in text
    )


def nearest(word: str, candidates: Iterable[str]) -> str | None:
    """The candidate that `word` is most likely a misspelling of."""
    by_upper = {candidate.upper(): candidate for candidate in candidates}
    matches = difflib.get_close_matches(word.upper()[:60], by_upper, n=1, cutoff=0.66)
    return by_upper[matches[0]] if matches else None


def did_you_mean(word: str, candidates: Iterable[str], otherwise: str = "") -> str:
    match = nearest(word, candidates)
    return Fix.of(f"Did you mean {match}?", match) if match else otherwise


def with_hint(message: object, hint: str) -> str:
    """For an error that is one line of text. The hint may be empty."""
    return f"{message}. {hint}".rstrip(". ")


def _excerpt(place: Place) -> Iterator[tuple[str, str]]:
    if not place.text.strip():
        return
    start, end = place.span or (0, 0)
    left = max(0, start - _EXCERPT_COLUMNS * 2 // 3)
    text = place.text[left : left + _EXCERPT_COLUMNS]
    yield "source", f"{place.line or '':>5} | {_shown(text)}".rstrip()
    if place.span:
        indent = _columns(text[: start - left])
        yield "caret", f"{'':>5} | {' ' * indent}{'^' * max(1, _columns(text[: end - left]) - indent)}"


def _shown(text: str) -> str:
    return printable(text.expandtabs(4))


def _columns(text: str) -> int:
    return sum(2 if unicodedata.east_asian_width(char) in "WF" else 1 for char in _shown(text))
