"""Marks one submission, in a scratch folder that holds only what it may include."""

from __future__ import annotations

import os
import shutil
import tempfile
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from asm import Diagnostic, InputError, Program
from asm.diagnostics import printable
from sim51.checks.memory import IF_AN_INPUT
from sim51.grade.choosing import Ambiguous, NoProgram, choose_sources
from sim51.grade.lab import Lab, Table
from sim51.grade.results import Status, SubmissionResult, TestResult
from sim51.grade.similarity import fingerprint
from sim51.grade.submissions import Submission
from sim51.grade.trial import Trial
from sim51.loading import load_program
from sim51.locations import UnknownName

_MESSAGES_SHOWN = 10
_GRADER_LACKS = ("no-compiler",)


def mark(lab: Lab, submission: Submission, template: Sequence[str] = ()) -> SubmissionResult:
    try:
        if submission.problem:
            return unmarked(lab, submission, "failed", submission.problem)
        with tempfile.TemporaryDirectory(prefix="sim51-") as scratch:
            return _mark_in(Path(scratch), lab, submission, template)
    except NoProgram as error:
        return replace(
            unmarked(lab, submission, "failed", str(error)), is_ambiguous=isinstance(error, Ambiguous)
        )
    except Exception as error:  # whatever it is, it must not touch the rest of the class
        return unmarked(lab, submission, "error", graders_fault(error))


def graders_fault(error: BaseException) -> str:
    return f"The grader failed, which is not the student's doing: {type(error).__name__}: {error}"


def unmarked(lab: Lab, submission: Submission, status: Status, problem: str) -> SubmissionResult:
    tests = [_result(test, status, problem) for test in lab.tests]
    return SubmissionResult(submission.name, tests, submission.lms_id, problem=problem)


def _result(test: Table, status: Status, details: str = "") -> TestResult:
    return TestResult(test["name"], status, test.get("points", 1), test.get("hidden", False), details)


def _mark_in(scratch: Path, lab: Lab, submission: Submission, template: Sequence[str]) -> SubmissionResult:
    own, given = scratch / "own", scratch / "given"
    names = choose_sources(
        submission.files, lab.settings.get("source", ()), [path.name for path in lab.includes]
    )
    _lay_out(own, submission.files)
    given.mkdir()
    for path in lab.includes:
        shutil.copyfile(path, given / path.name)

    def tidy(text: str) -> str:
        return text.replace(f"{own}{os.sep}", "").replace(f"{given}{os.sep}", "")

    # A student's version of a handed-out file is the one to mark, in whichever folder it lies.
    handed_out = {path.name.lower() for path in lab.includes}
    versions = [name for name in submission.files if Path(name).name.lower() in handed_out]
    folders = [*((own / name).parent for name in versions), given]
    try:
        program = load_program(
            [own / name for name in names], include_dirs=folders, allowed_dirs=[own, given]
        )
    except InputError as error:
        errors = [each for each in error.diagnostics if each.severity == "error"]
        problem = "The program does not build:\n" + "\n".join(map(str, errors[:_MESSAGES_SHOWN]))
        return unmarked(
            lab, submission, "error" if errors[0].code in _GRADER_LACKS else "failed", tidy(problem)
        )
    tests = [replace(each, details=tidy(each.details)) for each in mark_program(lab, program)]
    arguments = [_as_argument(str(submission.paths.get(name, name))) for name in names]
    theirs = [submission.paths.get(name, Path(name)) for name in versions]
    arguments += _include_options([*theirs, *lab.includes], Path(arguments[0]).parent)
    files = tuple(map(_as_argument, names))
    return SubmissionResult(
        submission.name,
        tests,
        submission.lms_id,
        files,
        tuple(arguments),
        fingerprint=fingerprint(program, template),
    )


def _as_argument(name: str) -> str:
    return f"./{name}" if name.startswith("-") else name


def _include_options(files: Sequence[Path], source_folder: Path) -> list[str]:
    folders = dict.fromkeys(path.parent for path in files if path.parent != source_folder)
    return [word for folder in folders for word in ("-I", str(folder))]


def _lay_out(folder: Path, files: Mapping[str, bytes]) -> None:
    for name, data in files.items():
        try:
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(data)
        except (FileExistsError, NotADirectoryError, IsADirectoryError):
            raise NoProgram(
                f"The submission has a file and a folder of the same name, on the way to {name}."
            ) from None


def mark_program(lab: Lab, program: Program) -> list[TestResult]:
    results: dict[str, TestResult] = {}
    explained: set[Hashable] = set()
    for test in lab.tests:
        unmet = [results[name] for name in test.get("needs", ()) if results[name].status != "passed"]
        if unmet:
            needed = "a hidden test" if unmet[0].is_hidden else repr(unmet[0].name)
            results[test["name"]] = _result(test, "skipped", f"Skipped until {needed} passes.")
            continue
        try:
            results[test["name"]] = _mark_test(lab, test, program, explained)
        except UnknownName as error:
            results[test["name"]] = _result(test, "failed", error.reason[0].upper() + error.reason[1:])
        except Exception as error:
            results[test["name"]] = _result(test, "error", graders_fault(error))
    return list(results.values())


def _mark_test(lab: Lab, test: Table, program: Program, explained: set[Hashable]) -> TestResult:
    """It passes if every case does, or with `any_case` if one does. The first that fails is the one shown."""
    outcomes = []
    for case in lab.cases(test):
        trial = Trial(lab.setup(case), case, program)
        failures, warnings = trial.judge()
        outcomes.append((case, failures, warnings, trial.first_failure_time))
        if bool(failures) != test.get("any_case", False):
            break
    case, failures, warnings, time = outcomes[0 if failures and test.get("any_case") else -1]
    lines = [*_inputs(case), *failures] if failures else []
    lines += _warning_texts(warnings, set() if test.get("hidden") else explained)
    lines += [f"Hint: {test['hint']}"] if failures and "hint" in test else []
    return replace(
        _result(test, "failed" if failures else "passed", "\n".join(lines)),
        warnings=tuple(each.code for each in warnings),
        replay=tuple(lab.setup(case).flags() if failures else ()),
        replay_time=time,
    )


def _inputs(case: Table) -> list[str]:
    inputs = [
        f"{name} = {' '.join(f'{value:02X}h' if 0 <= value < 256 else str(value) for value in values)}"
        for name, values in case["set"].items()
    ]
    return [f"With {', '.join(inputs)}:"] if inputs else []


def _warning_texts(warnings: Sequence[Diagnostic], explained: set[Hashable]) -> Iterator[str]:
    """One that an earlier test has explained takes a single line."""
    for each in warnings[:_MESSAGES_SHOWN]:
        if (each.code, each.place) in explained:
            yield printable(f"{each.severity}[{each.code}]: {each.message} ({each.place}, as above)")
        else:
            explained.add((each.code, each.place))
            yield str(replace(each, hint=each.hint.partition(IF_AN_INPUT)[0].rstrip()))
