"""A lab file, checked, with its random tests drawn and answered by the teacher's solution."""

from __future__ import annotations

import random
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any

from intelhex import IntelHex

from asm import InputError, Program
from asm.diagnostics import did_you_mean
from asm.includes import find_include
from sim51.board.description import is_built_in
from sim51.grade import schema
from sim51.grade.expectations import controls
from sim51.grade.trial import Trial
from sim51.machine import DEFAULT_DURATION, Machine
from sim51.notation import BadValue
from sim51.setups import Setup, Sources
from sim51.tomlfile import TomlFile

Table = dict[str, Any]
Keys = Sequence[str | int]

DEFAULT_TRIALS = 8
_KEY_OF_OPTION = {"part": "parts", "serial-in": "serial_in"}


@dataclass(frozen=True)
class Lab:
    path: Path
    settings: Table  # the file's keys, as the schema gives them

    @property
    def title(self) -> str:
        return str(self.settings.get("title", self.path.stem))

    @property
    def tests(self) -> list[Table]:
        return list(self.settings["test"])

    @property
    def max_score(self) -> float:
        return round(float(sum(test.get("points", 1) for test in self.tests)), 6)

    def file(self, name: str) -> Path:
        return find_include(name, [self.path.parent]) or self.path.parent / name

    @property
    def includes(self) -> list[Path]:
        return [self.file(name) for name in self.settings.get("include", ())]

    @property
    def board_file(self) -> Path | None:
        name = self.settings.get("board", "pt51")
        return self.file(name) if Path(name).suffix and not is_built_in(name) else None

    def build(self, key: str) -> Program:
        """The solution or the template."""
        return Sources(
            [self.file(self.settings[key])], include_dirs=[path.parent for path in self.includes]
        ).build()

    @cached_property
    def base_setup(self) -> Setup:
        given = {
            key: self.settings[key]
            for key in ("chip", "clock", "lcd", "parts", "baud", "timing")
            if key in self.settings
        }
        return Setup(Sources(()), str(self.board_file or self.settings.get("board", "pt51")), **given)

    def cases(self, test: Table) -> list[Table]:
        """The test once for each of its cases."""
        cases: list[Table] = test.get("cases") or [{}]
        return [
            {"for": self.settings.get("for", DEFAULT_DURATION), **test, "case": number}
            | {key: test.get(key, {}) | case.get(key, {}) for key in ("set", "expect")}
            | {"at": [*test.get("at", ()), *case.get("at", ())]}
            for number, case in enumerate(cases)
        ]

    def setup(self, case: Table) -> Setup:
        """Everything that a case does to the machine, as the options that repeat it in the debugger."""
        moments = [(each["time"], name, value) for each in case.get("at", ()) for name, value in each.items()]
        return replace(
            self.base_setup,
            seed=zlib.crc32(f"{self.settings.get('seed', 0)} {case['name']} {case['case']}".encode())
            % 100_000,
            assignments=[f"{name}={','.join(map(str, values))}" for name, values in case["set"].items()],
            stimuli=[
                f"{time}:{name}={_spelt(value)}"
                for time, name, value in moments
                if name not in ("time", "expect")
            ],
            serial_in=_spelt(case["serial_in"]) if "serial_in" in case else None,
            call=case.get("call"),
        )


def _spelt(value: object) -> str:
    text = str(int(value) if isinstance(value, bool) else value).replace("\\", "\\\\")
    escapes = {"\r": "\\r", "\n": "\\n"}
    return "".join(escapes.get(char) or (f"\\x{ord(char):02x}" if char < " " else char) for char in text)


def load_lab(path: str | PathLike[str], *, draw: str = "marking") -> Lab:
    """Each value of `draw` gives other random inputs."""
    file = TomlFile(Path(path), "bad-lab")
    lab = Lab(file.path, file.read(schema.LAB))
    if faults := list(_faults(lab)):
        raise InputError(file.diagnostic(keys, message) for keys, message in faults)
    tests = lab.tests
    solution = lab.build("solution") if any("compare" in test for test in tests) else None
    for index, test in enumerate(tests):
        try:
            tests[index] = _drawn(lab, test, solution, draw)
        except BadValue as error:
            raise InputError(
                [file.diagnostic(["test", index, "compare"], f"with the solution: {error.reason}")]
            ) from None
    return Lab(lab.path, lab.settings | {"test": tests})


def _faults(lab: Lab) -> Iterator[tuple[Keys, str]]:
    """What is wrong between keys, where each is right alone."""
    settings, nothing = lab.settings, Program("", IntelHex())
    named = [("template", settings["template"])] if "template" in settings else []
    named += [("include", name) for name in settings.get("include", ())]
    yield from (([key], f"there is no file {name}") for key, name in named if not lab.file(name).is_file())
    solution = lab.file(settings.get("solution", ""))
    for key, name in named if solution.is_file() else ():
        if lab.file(name).is_file() and lab.file(name).read_bytes() == solution.read_bytes():
            yield [key], "this would give the solution to the students"
    if not lab.tests:
        yield ["test"], "a lab needs at least one [[test]]"
    try:
        board = lab.base_setup.machine_for(nothing)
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
            for case in {str(case["at"]): case for case in lab.cases(test)}.values():
                replace(lab.setup(case), assignments=(), call=None).machine_for(nothing)
        except BadValue as error:
            yield ["test", index, _KEY_OF_OPTION.get(error.setting, error.setting)], error.reason


def _test_faults(lab: Lab, test: Table, earlier: list[str], board: Machine) -> Iterator[tuple[Keys, str]]:
    if test["name"] in earlier:
        yield ["name"], "another test has this name"
    for name in set(test.get("needs", ())) - set(earlier):
        yield ["needs"], f"no earlier test is named {name!r}. {did_you_mean(name, earlier)}".rstrip(". ")
    checks = {
        key for key in test.keys() & schema.CHECKING_KEYS - {"call", "at"} if test[key] or key == "max_stack"
    }
    if not checks and not any("expect" in moment for moment in test.get("at", ())):
        yield ["name"], "this test checks nothing; give it an expect"
    if "compare" in test and "solution" not in lab.settings:
        yield ["compare"], "this needs the lab's solution"
    if "random" in test and "cases" in test:
        yield ["random"], "a test has either random or cases"
    for holder in (test, *test.get("at", ()), *test.get("cases", ())):
        expect, reports = holder.get("expect", {}), board.part_reports
        if not board.display and any(key.startswith(("lcd", "glyphs")) for key in expect):
            yield ["expect"], "the lab's board has no LCD"
        for name in (
            name for name, wanted in expect.items() if wanted in ("on", "off") and name[-1].isdigit()
        ):
            if name.upper() not in controls(board):
                yield (
                    ["expect", name],
                    f"the board's LEDs and switches are {', '.join(controls(board)) or 'none'}",
                )
        known = [f"{name}.{key}" for name in reports for key in reports[name]]
        for wanted in (f"{name}.{key}" for name, keys in expect.get("parts", {}).items() for key in keys):
            if wanted not in known:
                yield ["expect", "parts"], f"no part shows {wanted}; there are {', '.join(known) or 'none'}"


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
        answers = [
            Trial(lab.setup(case), case, solution).answers(test["compare"]) for case in lab.cases(plain)
        ]
        pairs = zip(plain.get("cases") or [{}], answers, strict=True)
        plain["cases"] = [case | {"expect": case.get("expect", {}) | answer} for case, answer in pairs]
    return plain
