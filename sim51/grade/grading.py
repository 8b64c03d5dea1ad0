"""Spreads a class's submissions over workers."""

from __future__ import annotations

import os
import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Executor, Future, ProcessPoolExecutor
from contextlib import ExitStack
from multiprocessing import get_context

from asm.includes import AnyPath, as_paths
from sim51.grade.lab import Lab, load_lab
from sim51.grade.marking import graders_fault, mark, unmarked
from sim51.grade.results import SubmissionResult
from sim51.grade.similarity import instruction_words
from sim51.grade.submissions import Bundle, Submission, find_bundles

_WORTH_A_POOL = 12  # submissions; fewer are done before workers could start
_NO_WORKERS = (
    'workers cannot start, so one process marks all; does the script lack `if __name__ == "__main__":`?'
)
_AHEAD = 32  # submissions read but not yet marked, so that a class's files are never all in memory


def grade(
    lab: Lab | AnyPath,
    submissions: AnyPath | Iterable[AnyPath],
    *,
    executor: Executor | None = None,
    progress: Callable[[int, int], None] = lambda done, total: None,
    one_each: bool = False,
) -> list[SubmissionResult]:
    """Marks files, folders and zips. With `one_each`, no folder or zip is taken for a whole class."""
    return list(grade_each(lab, submissions, executor=executor, progress=progress, one_each=one_each))


def grade_each(
    lab: Lab | AnyPath,
    submissions: AnyPath | Iterable[AnyPath],
    *,
    executor: Executor | None = None,
    progress: Callable[[int, int], None] = lambda done, total: None,
    one_each: bool = False,
) -> Iterator[SubmissionResult]:
    """As `grade`, but gives each result when it is ready, and keeps none."""
    lab = lab if isinstance(lab, Lab) else load_lab(lab)
    template = instruction_words(lab.build("template")) if "template" in lab.settings else []
    own_files = [lab.file(lab.settings["solution"])] if "solution" in lab.settings else []
    with ExitStack() as stack:
        bundles = find_bundles(as_paths(submissions), stack, own_files, is_one=one_each)
        if executor is None and len(bundles) >= _WORTH_A_POOL and (os.cpu_count() or 1) > 1:
            executor = _new_pool(min(os.cpu_count() or 1, len(bundles) // 4, 32))
            stack.callback(executor.shutdown, cancel_futures=True)
            if executor.submit(int).exception():
                warnings.warn(_NO_WORKERS, RuntimeWarning, stacklevel=2)
                executor = None
        marked = (
            _spread(lab, bundles, template, executor)
            if executor
            else (mark(lab, each.read(), template) for each in bundles)
        )
        for done, result in enumerate(marked, 1):
            progress(done, len(bundles))
            yield result


def _new_pool(workers: int) -> ProcessPoolExecutor:
    # Forking is unsafe beside the progress bar's thread, and spawning is all that Windows has.
    return ProcessPoolExecutor(workers, get_context("spawn"))


def _spread(
    lab: Lab, bundles: list[Bundle], template: Sequence[str], executor: Executor
) -> Iterator[SubmissionResult]:
    waiting: deque[tuple[Submission, Future[SubmissionResult] | None]] = deque()
    for number, bundle in enumerate(bundles, 1):
        submission = bundle.read()
        try:
            waiting.append((submission, executor.submit(mark, lab, submission, template)))
        except BrokenExecutor:
            waiting.append((submission, None))
        while len(waiting) > (_AHEAD if number < len(bundles) else 0):
            yield _collect(lab, *waiting.popleft(), template)


def _collect(
    lab: Lab, submission: Submission, future: Future[SubmissionResult] | None, template: Sequence[str]
) -> SubmissionResult:
    try:
        if future and not isinstance(future.exception(), BrokenExecutor):
            return future.result()
        # A worker that dies takes its whole pool with it, so the rest are each given a process of their own.
        with _new_pool(1) as alone:
            return alone.submit(mark, lab, submission, template).result()
    except Exception as error:
        return unmarked(lab, submission, "error", graders_fault(error))
