"""The page's files: reading those that are opened, and laying a program's out in a folder."""

from __future__ import annotations

import base64
import io
import re
import shutil
import tempfile
import zipfile
from collections.abc import Iterator, Mapping
from pathlib import Path, PurePosixPath
from typing import TypedDict

from asm import InputError
from asm.text import read_text, stored_encoding
from sim51.build.neighbours import ASSEMBLY_SUFFIXES, HEADER_SUFFIXES, HEX_SUFFIXES
from sim51.formats.notation import BadValue
from sim51.grade.intake.archives import ZIP_ERRORS, safe_name, zip_entries

MAX_FILES, MAX_BYTES = 100, 1_000_000  # in one program; a browser stores some 5 MB for a site
_READ = (*ASSEMBLY_SUFFIXES, *HEADER_SUFFIXES, *HEX_SUFFIXES, ".c", ".toml")


class File(TypedDict):
    text: str
    encoding: str  # it is written back in this, since that decides the bytes of a string


Files = Mapping[str, File]


def opened(uploads: Mapping[str, str]) -> dict[str, File]:
    """From base64, by path. Zips are unpacked, and a folder that holds everything is left out."""
    contents: dict[PurePosixPath, bytes] = {}
    for name, encoded in uploads.items():
        for path, data in _unpacked(_safe(name), base64.b64decode(encoded)):
            contents[path] = data
            _check_size(len(contents), sum(map(len, contents.values())))
    if not contents:
        raise BadValue(f"there is no file here that ends in {', '.join(_READ)}")
    while len({path.parts[0] for path in contents}) == 1 and all(path.parent.parts for path in contents):
        contents = {PurePosixPath(*path.parts[1:]): data for path, data in contents.items()}
    return {str(path): _decoded(path.name, data) for path, data in contents.items()}


def saved(files: Files) -> dict[str, str]:
    """In base64, by path."""
    return {name: base64.b64encode(_encoded(file)).decode() for name, file in files.items()}


def lay_out(files: Files, folder: Path) -> None:
    """They replace all that is there."""
    _check_size(len(files), sum(len(each["text"]) for each in files.values()))
    folder.mkdir(exist_ok=True)
    for old in folder.iterdir():
        shutil.rmtree(old) if old.is_dir() else old.unlink()
    for name, file in files.items():
        if str(_safe(name)) != name:
            raise BadValue(f"{name!r} cannot be the name of a file")
        try:
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(_encoded(file))
        except OSError:
            raise BadValue(f"{name!r} cannot be the name of both a file and a folder") from None


def _safe(name: str) -> PurePosixPath:
    return PurePosixPath(*map(safe_name, re.split(r"[/\\]+", name.strip("/\\"))))


def _check_size(count: int, size: int) -> None:
    if count > MAX_FILES or size > MAX_BYTES:
        raise BadValue(
            f"a program here can have at most {MAX_FILES} files, and {MAX_BYTES // 10**6} MB in all"
        )


def _unpacked(path: PurePosixPath, data: bytes) -> Iterator[tuple[PurePosixPath, bytes]]:
    if path.suffix.lower() != ".zip":
        yield path, data
        return
    try:
        for entry in zip_entries(zipfile.ZipFile(io.BytesIO(data))):
            if entry.suffix in _READ and not entry.why_unread:
                with entry.open() as stream:
                    yield _safe("/".join(entry.parts)), stream.read(MAX_BYTES + 1)
    except ZIP_ERRORS as error:
        raise BadValue(f"{path.name} cannot be unpacked: {error}") from None


def _decoded(name: str, data: bytes) -> File:
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, name)).write_bytes(data)
        try:
            text, encoding = read_text(path)
        except InputError as error:
            raise BadValue(f"{error.diagnostics[0].message}. {error.diagnostics[0].hint}") from None
    return {"text": text, "encoding": encoding}


def _encoded(file: File) -> bytes:
    """What has since been typed may not fit the file's own encoding."""
    try:
        return file["text"].encode(stored_encoding(file["encoding"]))
    except UnicodeError:
        return file["text"].encode("utf-8", "replace")
