"""Lists and reads the files of folders and zips that cannot be trusted."""

from __future__ import annotations

import io
import os
import re
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from pathlib import Path
from typing import IO, NamedTuple

from asm.text import MAX_FILE_BYTES

MAX_FILES = 2000  # in one submission
MAX_SUBMISSION_BYTES = 32_000_000
MAX_ZIP_DEPTH = 3
UNOPENED_SUFFIXES = (".rar", ".7z", ".tar", ".gz", ".tgz", ".bz2", ".xz")

_READ_SUFFIXES = (".asm", ".a51", ".inc", ".mcu", ".c", ".h", ".hex", ".ihx", ".uvproj", ".zip", ".s", ".txt")
_UNSAFE = re.compile(r'[<>:"|?*\x00-\x1f]')
_RESERVED_ON_WINDOWS = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.I)
ZIP_ERRORS = (
    zipfile.BadZipFile,
    zlib.error,
    OSError,
    RuntimeError,
    NotImplementedError,
    EOFError,
    ValueError,
)


class Refused(Exception):
    """A submission cannot be unpacked. The message is for its author."""


class Entry(NamedTuple):
    parts: tuple[str, ...]
    open: Callable[[], IO[bytes]]
    path: Path | None = None  # if it is an ordinary file

    @property
    def suffix(self) -> str:
        return Path(self.parts[-1]).suffix.lower()


def safe_name(name: str) -> str:
    """A file name that means nothing special on any system."""
    name = _UNSAFE.sub("_", re.sub(r"[/\\]", "_", name)).strip(" .") or "_"
    name = name if len(name.encode(errors="replace")) <= 150 else name[:30] + name[-10:]
    return "_" + name if _RESERVED_ON_WINDOWS.match(name) else name


def _is_clutter(parts: Iterable[str]) -> bool:
    return any(part.startswith((".", "~$")) or part == "__MACOSX" for part in parts)


def file_entry(path: Path, parts: tuple[str, ...]) -> Entry:
    return Entry(parts, lambda: path.open("rb"), path)


def folder_entries(folder: Path) -> Iterator[Entry]:
    """Links are left out, since they could lead to a solution or to a classmate's work."""
    for root, folders, names in os.walk(folder):
        folders[:] = sorted(name for name in folders if not _is_clutter([name]))
        for path in (Path(root, name) for name in sorted(names) if not _is_clutter([name])):
            if path.is_file() and not path.is_symlink():
                yield file_entry(path, path.relative_to(folder).parts)


def zip_entries(archive: zipfile.ZipFile) -> Iterator[Entry]:
    for member in archive.infolist():
        parts = [part for part in re.split(r"[/\\]", member.filename) if part.strip(".")]
        if parts and not member.is_dir() and not _is_clutter(parts):
            yield Entry(tuple(parts), partial(archive.open, member))


class Unpacker:
    """Reads one submission's files into memory, within the limits."""

    def __init__(self) -> None:
        self.files: dict[str, bytes] = {}
        self._count = self._bytes = 0

    def take(self, entries: list[Entry], prefix: tuple[str, ...] = (), depth: int = 1) -> None:
        self._count += len(entries)
        if self._count > MAX_FILES:
            raise Refused(f"it has more than {MAX_FILES} files")
        for entry in entries:
            parts = (*prefix, *map(safe_name, entry.parts))[-12:]
            if entry.suffix in UNOPENED_SUFFIXES:
                self.files["/".join(parts)] = b""  # only its name is needed, to say why nothing was marked
                continue
            if entry.suffix not in _READ_SUFFIXES and len(entries) > 1:
                continue
            try:
                data = self._read(entry)
                if entry.suffix != ".zip":
                    self.files["/".join(parts)] = data
                elif depth >= MAX_ZIP_DEPTH:
                    raise Refused(f"it has zips inside zips more than {MAX_ZIP_DEPTH - 1} deep")
                else:
                    inner = list(zip_entries(zipfile.ZipFile(io.BytesIO(data))))
                    self.take(
                        inner, parts[:-1] if len(entries) == 1 else (*parts[:-1], parts[-1][:-4]), depth + 1
                    )
            except ZIP_ERRORS as error:
                raise Refused(f"{parts[-1]} cannot be read: {error}") from None

    def _read(self, entry: Entry) -> bytes:
        limit = MAX_SUBMISSION_BYTES if entry.suffix == ".zip" else MAX_FILE_BYTES
        with entry.open() as stream:
            if getattr(stream, "_compress_type", 0) not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                # Python's readers for the other methods do not bound what one read expands to.
                raise Refused(f"{entry.parts[-1]} is compressed in an unusual way; make an ordinary zip")
            data = stream.read(limit + 1)  # a zip's own record of the size may lie
        self._bytes += len(data)
        if len(data) > limit:
            raise Refused(f"{entry.parts[-1]} is larger than {limit // 10**6} MB")
        if self._bytes > MAX_SUBMISSION_BYTES:
            raise Refused(f"it is larger than {MAX_SUBMISSION_BYTES // 10**6} MB in all")
        return data
