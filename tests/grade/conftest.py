"""A small class that has been marked once."""

from pathlib import Path

import pytest

from tests.grade.support import (
    ADDS,
    GOOD,
    SHEET,
    WRONG,
    lay_out,
    moodle,
)


@pytest.fixture
def regrade(cli):
    """A class of two has been marked, with 4 and 0 of 4."""
    lay_out(moodle({"S 1_1": GOOD, "S 2_2": WRONG}), Path("class"))
    lay_out({"lab.toml": ADDS, "sheet.csv": SHEET, **moodle({"late/S 3_3": GOOD})})
    assert cli("grade", "lab.toml", "class", "--out", "out", "--gradebook", "sheet.csv").status == 0
    return lambda *arguments: cli("grade", "lab.toml", *arguments, "--out", "out")
