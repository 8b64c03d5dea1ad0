"""Reads a lab file, checks it, and has the teacher's solution answer its random tests."""

from __future__ import annotations

import random
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache
from os import PathLike
from pathlib import Path

from asm import InputError, Program
from asm.diagnostics import did_you_mean, with_hint
from sim51.formats.notation import BadValue
from sim51.formats.tomlfile import TomlFile
from sim51.grade.judging.expectations import controls
from sim51.grade.judging.scoring import Scorer
from sim51.grade.judging.trial import Trial
from sim51.grade.lab import NO_PROGRAM, Lab, Table
from sim51.grade.labs import schema
from sim51.grade.labs.displays import with_texts_placed
from sim51.machine import Machine

Keys = Sequence[str | int]

DEFAULT_TRIALS = 8
_KEY_OF_OPTION = {"part": "parts", "serial-in": "serial_in"}
_BUDGET_OVER_SOLUTION = 10


def load_lab(path: str | PathLike[str], *, draw: str = "marking") -> Lab:
    """Each value of `draw` gives other random inputs."""
    file = TomlFile(Path(path), "bad-lab")
    lab = Lab(file.path, file.read(schema.LAB))
    if faults := list(_faults(lab)):
        raise InputError(file.diagnostic(keys, message) for keys, message in faults)
    tests, build, solutions = lab.tests, cache(lab.build), lab.files("solution")
    for index, test in enumerate(tests):
        with suppress(KeyError, InputError):  # with no solution to go by, each submission decides
            test = with_texts_placed(test, lab, build(solutions[test.get("question", "")]))
        solution = build(solutions[test.get("question", "")]) if "compare" in test else None
        try:
            tests[index] = _drawn(lab, test, solution, draw)
        except BadValue as error:
            raise InputError(
                [file.diagnostic(["test", index, "compare"], f"with the solution: {error.reason}")]
            ) from None
    return _tried(lab.changed(test=tests), build)


def _tried(lab: Lab, build: Callable[[Path], Program]) -> Lab:
    """Notes what the solution fails, and keeps each budget far above its work. It need not be there."""
    failed, budgets = list[str](), dict[str, int]()
    for question, path in lab.files("solution").items():
        try:
            scorer = Scorer(lab, build(path), is_trusted=True)
        except InputError:
            failed += [test["name"] for test in lab.questions[question] if path.is_file()]
            continue
        failed += [test.name for test in scorer.score(lab.questions[question]) if test.status == "failed"]
        budgets |= {name: int(share * _BUDGET_OVER_SOLUTION) for name, share in scorer.budgets_used.items()}
    tests = [
        {"budget": budgets[test["name"]] + 1} | test if budgets.get(test["name"]) else test
        for test in lab.tests
    ]
    return replace(lab.changed(test=tests), failed_by_solution=tuple(failed))


def _faults(lab: Lab) -> Iterator[tuple[Keys, str]]:
    """What is wrong between keys, where each is right alone."""
    named = [("template", path) for path in dict.fromkeys(lab.files("template").values())]
    named += [("include", path) for path in lab.includes]
    solutions = [path.read_bytes() for path in lab.files("solution").values() if path.is_file()]
    for key, path in named:
        if not path.is_file():
            yield [key], f"there is no file {path.name}"
        elif path.read_bytes() in solutions:
            yield [key], "this would give the solution to the students"
    for key in ("solution", "template"):
        for question in lab.files(key).keys() - lab.questions.keys():
            yield (
                [key, question],
                with_hint("no test has this question", did_you_mean(question, lab.questions)),
            )
    if not lab.tests:
        yield ["test"], "a lab needs at least one [[test]]"
    try:
        board = Machine.from_setup(lab.base_setup, NO_PROGRAM)
    except BadValue as error:
        yield [_KEY_OF_OPTION.get(error.setting, error.setting)], error.reason
        return
    names: list[str] = []
    for index, test in enumerate(lab.tests):
        yield from (
            (["test", index, *keys], message) for keys, message in _test_faults(lab, test, names, board)
        )
        names.append(test["name"])
        try:
            for case in {str((case["at"], case.get("serial_in"))): case for case in lab.cases(test)}.values():
                Machine.from_setup(replace(lab.setup(case), assignments=(), call=None), NO_PROGRAM)
        except BadValue as error:
            yield ["test", index, _KEY_OF_OPTION.get(error.setting, error.setting)], error.reason


def _test_faults(lab: Lab, test: Table, earlier: list[str], board: Machine) -> Iterator[tuple[Keys, str]]:
    if test["name"] in earlier:
        yield ["name"], "another test has this name"
    for name in set(test.get("needs", ())) - set(earlier):
        yield ["needs"], with_hint(f"no earlier test is named {name!r}", did_you_mean(name, earlier))
    questions = list(lab.questions)
    later = questions[questions.index(test.get("question", "")) + 1 :]
    if any(each["name"] in test.get("needs", ()) for question in later for each in lab.questions[question]):
        yield ["needs"], "a test can need only those of its own question, or of one that began before it"
    checks = {key for key in test.keys() & schema.CHECKING_KEYS if test[key] or key == "max_stack"}
    if test.get("manual") and len(checks) > 1:
        yield ["manual"], "a test that is marked by hand checks nothing itself"
    if any(each.get("manual") and each["name"] in test.get("needs", ()) for each in lab.tests):
        yield ["needs"], "a test cannot wait for one that is marked by hand"
    if not checks and not any("expect" in moment for moment in test.get("at", ())):
        yield ["name"], "this test checks nothing; give it an expect"
    if "compare" in test and test.get("question", "") not in lab.files("solution"):
        yield ["compare"], "this needs the lab's solution"
    if "random" in test and "cases" in test:
        yield ["random"], "a test has either random or cases"
    for holder in (test, *test.get("at", ()), *test.get("cases", ())):
        expect, reports = holder.get("expect", {}), board.part_reports
        subjects = [*expect, *(each["of"] for each in holder.get("sequence", ()))]
        yield from _unknown_pins(holder, board)
        if not board.display and any(key.startswith(("lcd", "glyphs")) for key in subjects):
            yield ["expect"], "the lab's board has no LCD"
        for name in (
            name for name, wanted in expect.items() if wanted in ("on", "off") and name[-1].isdigit()
        ):
            if name.upper() not in controls(board):
                own = ", ".join(controls(board)) or "none"
                yield ["expect", name], f"the board's LEDs and switches are {own}; others go under `parts`"
        known = [f"{name}.{key}" for name in reports for key in reports[name]]
        for name, key in ((name, key) for name, keys in expect.get("parts", {}).items() for key in keys):
            if not any(name.upper() == own.upper() and key in reports[own] for own in reports):
                yield (
                    ["expect", "parts"],
                    f"no part shows {name}.{key}; there are {', '.join(known) or 'none'}",
                )


def _unknown_pins(holder: Table, board: Machine) -> Iterator[tuple[Keys, str]]:
    named = [("measure", each["pin"]) for each in holder.get("measure", ()) if "pin" in each]
    named += [("sequence", each["of"]) for each in holder.get("sequence", ()) if each["of"] != "lcd"]
    for key, name in named:
        try:
            board.pins_named(name)
        except BadValue as error:
            yield [key], error.reason


def _drawn(lab: Lab, test: Table, solution: Program | None, draw: str) -> Table:
    """Turns `random` and `compare` into plain cases, so that marking never needs the solution."""
    plain = {key: value for key, value in test.items() if key not in ("random", "trials", "compare")}
    if "random" in test:
        rng = random.Random(f"{draw} {lab.settings.get('seed', 0)} {test['name']}")
        inputs = test["random"].items()
        plain["cases"] = [
            {
                "set": {
                    name: [rng.randint(each["min"], each["max"]) for _ in range(each["count"])]
                    for name, each in inputs
                }
            }
            for _ in range(test.get("trials", DEFAULT_TRIALS))
        ]
    if solution and "compare" in test:
        answers = [Trial(lab, case, solution).answers(test["compare"]) for case in lab.cases(plain)]
        pairs = zip(plain.get("cases") or [{}], answers, strict=True)
        plain["cases"] = [case | {"expect": case.get("expect", {}) | answer} for case, answer in pairs]
    return plain
