"""Writes files whole or not at all."""

from __future__ import annotations

import errno
import os
import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import IO, Any

from asm.diagnostics import Place, input_error

JSON_SCHEMA = 1  # of every command's JSON


def is_closed_pipe(error: OSError) -> bool:
    """As when the output goes to `head`. Windows calls that an invalid argument."""
    is_so_on_windows = error.errno == errno.EINVAL and error.filename is None
    return isinstance(error, BrokenPipeError) or (sys.platform == "win32" and is_so_on_windows)


@contextmanager
def replacing(path: Path, mode: str = "wb", *, make_folder: bool = False) -> Iterator[IO[Any]]:
    """A stream to a scratch file, which takes the place of `path` once it is complete."""
    is_special = path.exists() and not path.is_file()  # such as /dev/null, which must not be replaced
    target = path.resolve()
    scratch = path if is_special else target.with_name(f".{target.name[:100]}.{os.getpid()}.tmp")
    try:
        if make_folder:
            target.parent.mkdir(parents=True, exist_ok=True)
        with scratch.open(mode, encoding=None if "b" in mode else "utf-8") as stream:
            yield stream
        if not is_special:
            scratch.replace(target)
    except OSError as error:
        if is_closed_pipe(error):
            raise
        reason = "its folder does not exist" if isinstance(error, FileNotFoundError) else error.strerror
        raise input_error("cannot-write", f"cannot write {path}: {reason}", place=Place(str(path))) from None
    finally:
        if not is_special:
            with suppress(OSError):
                scratch.unlink()


def write_file(path: Path, content: str | bytes, *, make_folder: bool = False) -> None:
    with replacing(path, make_folder=make_folder) as stream:
        stream.write(content.encode("utf-8", errors="replace") if isinstance(content, str) else content)


def write_pieces(path: Path, pieces: Iterable[str]) -> None:
    """For text too large to hold at once."""
    with replacing(path, make_folder=True) as stream:
        stream.writelines(piece.encode("utf-8", errors="replace") for piece in pieces)


def write_together(files: Mapping[Path, str]) -> None:
    """If one cannot be written, none is."""
    with ExitStack() as stack:
        for path, content in files.items():
            stack.enter_context(replacing(path)).write(content.encode("utf-8", errors="replace"))


def refuse_to_overwrite(
    outputs: Iterable[Path | None], inputs: Iterable[str | Path], hint: str = "Choose another name."
) -> None:
    taken = {Path(each).resolve(): "one of the input files" for each in inputs}
    for path in filter(None, outputs):
        if path.resolve() in taken and not (path.exists() and not path.is_file()):
            message = f"cannot write {path}: it is {taken[path.resolve()]}"
            raise input_error("cannot-write", message, hint, Place(str(path)))
        taken[path.resolve()] = "named for two outputs"
