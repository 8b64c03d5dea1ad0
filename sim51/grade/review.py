"""Checks that a lab is fair: its solution gets full marks, and an empty program none."""

from __future__ import annotations

from pathlib import Path

import asm
from asm.diagnostics import Diagnostic, InputError
from sim51.grade.lab import Lab, load_lab
from sim51.grade.marking import mark_program
from sim51.tomlfile import TomlFile


def _fault(file: TomlFile, index: int, message: str, hint: str) -> Diagnostic:
    return Diagnostic(
        file.code, "error", f"test {index + 1}: {message}", hint, file.place_of(["test", index, "name"])
    )


def failed_by_solution(lab: Lab) -> list[str]:
    """For marking, which goes ahead anyway, and does not need the solution to be there."""
    if "solution" not in lab.settings or not lab.file(lab.settings["solution"]).is_file():
        return []
    try:
        return [test.name for test in mark_program(lab, lab.build("solution")) if test.status == "failed"]
    except InputError:
        return [test["name"] for test in lab.tests]


def check_lab(path: Path) -> Lab:
    lab, file = load_lab(path), TomlFile(path, "bad-lab")
    if "solution" not in lab.settings:
        raise InputError([file.diagnostic(["solution"], "this key is missing, so the lab cannot be tried")])
    if "template" in lab.settings:
        lab.build("template")
    solution = lab.build("solution")
    # The empty program has the solution's routines, each of which just returns.
    routines = {test["call"] for test in lab.tests if "call" in test and not test["call"][0].isdigit()}
    empty = asm.assemble(
        "SJMP $\n" + "".join(f"{name}: RET\n" for name in {name.upper() for name in routines})
    )
    faults: list[Diagnostic] = []
    for index, (solved, idle) in enumerate(
        zip(mark_program(lab, solution), mark_program(lab, empty), strict=True)
    ):
        if solved.status in ("failed", "error"):
            faults.append(_fault(file, index, "the solution fails this test", solved.details))
        elif "unwritten-memory" in solved.warnings:
            faults.append(
                _fault(file, index, "the solution reads memory that this test does not set", solved.details)
            )
        if idle.score:
            faults.append(
                _fault(
                    file, index, "an empty program passes this test", "Make it expect more, or give it needs."
                )
            )
    if faults:
        raise InputError(faults)
    return lab
