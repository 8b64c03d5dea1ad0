"""Works out whose files are whose, in folders, zips and the downloads of Moodle and Canvas."""

from __future__ import annotations

import re
import zipfile
from collections.abc import Collection, Iterator, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import NamedTuple

from asm.diagnostics import Place, input_error
from sim51.grade.archives import (
    UNOPENED_SUFFIXES,
    ZIP_ERRORS,
    Entry,
    Refused,
    Unpacker,
    file_entry,
    folder_entries,
    zip_entries,
)

SOURCE_SUFFIXES = (".asm", ".a51", ".c")
_PROGRAM_SUFFIXES = (*SOURCE_SUFFIXES, ".hex", ".ihx")
_MOODLE = re.compile(r"(?P<name>.*?)_(?P<id>\d+)_assignsubmission_[a-z]+_?(?P<file>.*)", re.S)
_CANVAS = re.compile(
    r"(?P<name>(?:LATE_)?anon|[^\W\d]\w*?)(?:_LATE)?_(?P<id>\d+|(?<=anon_)[^_]+)_(?:\d+_(?P<file>.+)|(?:text|link)\.html)"
)
_FLAT_CLASS_SIZE = 3


class Submission(NamedTuple):
    name: str
    lms_id: str | None
    files: dict[str, bytes]
    paths: dict[str, Path]  # where those that are ordinary files lie
    problem: str = ""


class Bundle(NamedTuple):
    """One student's files, not read yet."""

    name: str
    entries: list[Entry]
    lms_id: str | None = None

    def read(self) -> Submission:
        unpacker = Unpacker()
        try:
            unpacker.take(self.entries)
        except Refused as refusal:
            return Submission(
                self.name, self.lms_id, {}, {}, f"The submission cannot be unpacked: {refusal}."
            )
        paths = {"/".join(entry.parts): entry.path for entry in self.entries if entry.path}
        return Submission(self.name, self.lms_id, unpacker.files, paths)


def find_bundles(
    paths: Sequence[Path], open_zips: ExitStack, excluded: Collection[Path] = (), *, is_one: bool = False
) -> list[Bundle]:
    """`excluded` are the lab's own files. With `is_one`, each path is one student's, whatever it holds."""
    own = {path.resolve() for path in excluded}
    bundles: list[Bundle] = []
    loose: list[Entry] = []
    for path in paths:
        if not path.exists():
            raise input_error(
                "cannot-read", f"cannot read {path}: there is no such file or folder", place=Place(str(path))
            )
        entries = _entries(path, open_zips)
        if entries is None:
            loose.append(file_entry(path, (path.name,)))
            continue
        entries = [entry for entry in entries if not (entry.path and entry.path.resolve() in own)]
        name = path.resolve().name if path.is_dir() else path.stem
        if is_one:
            bundles.append(Bundle(name, entries))
        else:
            bundles += _by_lms(entries, path.name) or _by_layout(name, entries, may_be_class=len(paths) == 1)
    bundles += _by_lms(loose) + [
        Bundle(Path(entry.parts[0]).stem, [entry]) for entry in loose if not _lms_match(entry.parts)
    ]
    return list(_with_distinct_names(bundles))


def _entries(path: Path, open_zips: ExitStack) -> list[Entry] | None:
    if path.is_dir():
        return list(folder_entries(path))
    try:
        return (
            list(zip_entries(open_zips.enter_context(zipfile.ZipFile(path))))
            if path.suffix.lower() == ".zip"
            else None
        )
    except ZIP_ERRORS:
        return None  # it fails again when it is read, as that one submission's problem


def _lms_match(parts: Sequence[str]) -> tuple[re.Match[str], Sequence[str]] | None:
    """The part of a path that names a student, and the parts below it."""
    for depth, part in enumerate(parts):
        is_flat_file = depth == len(parts) - 1 and depth <= 2
        if match := _MOODLE.fullmatch(part) or (_CANVAS.fullmatch(part) if is_flat_file else None):
            return match, parts[depth + 1 :]
    return None


def _by_lms(entries: list[Entry], *above: str) -> list[Bundle]:
    bundles: dict[str, Bundle] = {}
    is_moodle = any(_MOODLE.fullmatch(part) for entry in entries for part in (*above, *entry.parts))
    for entry in entries:
        found = _lms_match((*above, *entry.parts))
        if found is None or (is_moodle and found[0].re is not _MOODLE):
            continue
        match, below = found
        inner = match["file"] or ""
        if not is_moodle:  # Canvas numbers a name that has been used before, which would break includes
            inner = re.sub(r"-\d{1,2}(\.\w+)$", r"\1", inner)
        bundle = bundles.setdefault(match["id"], Bundle(match["name"], [], match["id"]))
        parts = tuple(filter(None, (inner, *below)))
        if any(each.parts == parts for each in bundle.entries[-50:]) and match["file"]:
            parts = (match["file"],)
        bundle.entries.extend([entry._replace(parts=parts)] if parts else [])
    return list(bundles.values())


def _by_layout(name: str, entries: list[Entry], may_be_class: bool) -> list[Bundle]:
    """A folder with a program at its top is one student's. One that has only folders and zips is a class."""
    top = [entry for entry in entries if len(entry.parts) == 1]
    programs = [entry for entry in top if entry.suffix in _PROGRAM_SUFFIXES]
    is_project = any(
        entry.suffix in (".uvproj", ".inc", ".h") or entry.parts[0].lower() == "startup.a51" for entry in top
    )
    is_flat_class = (
        len({Path(entry.parts[0]).stem for entry in programs}) >= _FLAT_CLASS_SIZE and not is_project
    )
    groups: dict[str, list[Entry]] = {}
    for entry in entries:
        if len(entry.parts) > 1:
            groups.setdefault(entry.parts[0], []).append(entry._replace(parts=entry.parts[1:]))
    if not may_be_class or (programs and not is_flat_class) or is_project:
        return [Bundle(name, entries)]
    singles = [
        Bundle(Path(entry.parts[0]).stem, [entry])
        for entry in top
        if entry in programs or entry.suffix in (".zip", *UNOPENED_SUFFIXES)
    ]
    if len(groups) == 1 and not singles:
        return _by_layout(*next(iter(groups.items())), may_be_class)
    return [*(Bundle(*group) for group in groups.items()), *singles] or [Bundle(name, entries)]


def _with_distinct_names(bundles: list[Bundle]) -> Iterator[Bundle]:
    counts: dict[str, int] = {}
    for bundle in bundles:
        name = bundle.name.encode(errors="replace").decode()
        count = counts[name.lower()] = counts.get(name.lower(), 0) + 1
        yield bundle._replace(name=name if count == 1 else f"{name} ({bundle.lms_id or count})")
