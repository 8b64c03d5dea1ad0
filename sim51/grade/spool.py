"""Keeps a class's results in a scratch file, so that memory does not grow with the class."""

from __future__ import annotations

import os
import pickle
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import IO

from sim51.grade.results import SubmissionResult


class Spool:
    """Can be gone through any number of times."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file

    def __iter__(self) -> Iterator[SubmissionResult]:
        position, end = 0, self._file.seek(0, os.SEEK_END)
        while position < end:
            self._file.seek(position)
            result = pickle.load(self._file)
            position = self._file.tell()
            yield result


@contextmanager
def spooled(results: Iterable[SubmissionResult]) -> Iterator[Spool]:
    with tempfile.TemporaryFile(prefix="sim51-") as file:
        for result in results:
            pickle.dump(result, file)
        yield Spool(file)
