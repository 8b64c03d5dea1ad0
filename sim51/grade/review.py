"""Checks that a lab is fair: its solution gets full marks, and an empty program none."""

from __future__ import annotations

from pathlib import Path

import asm
from asm.diagnostics import Diagnostic, InputError
from sim51.grade.lab import Lab, load_lab
from sim51.grade.marking import mark_program
from sim51.tomlfile import TomlFile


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
        keys = ["test", index, "name"]
        if solved.status in ("failed", "error"):
            why = " ".join(" ".join(solved.details.split("\n")[:8]).split())
            faults.append(file.diagnostic(keys, f"the solution fails this test. {why}"))
        if idle.score:
            faults.append(
                file.diagnostic(
                    keys, "an empty program passes this test; make it expect more, or give it needs"
                )
            )
    if faults:
        raise InputError(faults)
    return lab
