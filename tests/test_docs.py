"""Runs the manual: its commands, its Python, and the files that it shows."""

import html
import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from sim51.board.parts import KINDS
from tests.support import ROOT, needs

PAGES = [
    path
    for path in sorted((ROOT / "docs").glob("*.md"))
    if re.search("```(sh|python)", path.read_text(encoding="utf-8"))
]


def plain(text):
    """Lines may be wrapped anywhere, and an old Windows console has square corners."""
    return " ".join(text.translate(str.maketrans("╭╮╰╯", "┌┐└┘")).split())


@pytest.mark.parametrize(
    "page",
    [pytest.param(page, marks=[needs("sdcc")] * (page.stem == "c-programs"), id=page.stem) for page in PAGES],
)
def test_page(page, cli):
    """A diff changes the last file shown, and an output block quotes the last command, with ... for gaps."""
    out = cli("examples", ".").out
    for language, block in re.findall(r"^```(\w+)\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S):
        if language in ("asm", "toml"):
            shown = Path(re.match(r"[;#] ([\w.]+)", block)[1])
            shown.write_text(block, encoding="utf-8")
        elif language == "diff":
            before, after = (re.sub(rf"(?m)^[{other}].*\n|^.", "", block) for other in "+-")
            shown.write_text(shown.read_text(encoding="utf-8").replace(before, after), encoding="utf-8")
        elif language == "output":
            for quoted in block.split("...\n"):
                assert plain(quoted) in plain(out)
        elif language == "python":
            Path("example.py").write_text(block, encoding="utf-8")
            runner = ["-m", "pytest", "-p", "no:cacheprovider"] if "def test_" in block else []
            subprocess.run(
                [sys.executable, *runner, "example.py"],
                check=True,
                env={**os.environ, "PYTHONPATH": str(ROOT)},
            )
        elif language == "sh":
            for words in (shlex.split(line) for line in block.splitlines() if line.startswith("sim51 ")):
                if "--terminal" not in words:  # which has a test of its own, with a pipe
                    status, out, err = cli(*words[1:])
                    assert status == 0 or "not-a-terminal" in err, err


@pytest.mark.parametrize(
    "page", [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))], ids=lambda page: page.stem
)
def test_links(page):
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = target or page.name
        assert (page.parent / target).exists()
        if anchor:
            headings = re.findall("^#+ (.*)", (page.parent / target).read_text(encoding="utf-8"), re.M)
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings]


def test_the_pictures_show_what_the_walk_through_says(tmp_path):
    subprocess.run([sys.executable, ROOT / "docs/make_pictures.py", tmp_path], check=True)
    for name, words in (("busy", "drives 80h"), ("ready", "JB does not jump"), ("over", "15 polls")):
        assert words in html.unescape(
            (tmp_path / f"wait_lcd_{name}.svg").read_text(encoding="utf-8")
        ).replace("\xa0", " ")


def test_the_workflow_runs_the_lines_for_installing():
    section = (ROOT / "docs/installing.md").read_text(encoding="utf-8").partition("## From a copy")[2]
    lines = re.findall("^    (.+)", section, re.M)
    workflow = (ROOT / ".github/workflows/tests.yml").read_text(encoding="utf-8")
    assert len(lines) == 6
    assert [line for line in lines if f" {line}\n" not in workflow or "&&" in line] == []


def test_every_kind_of_part_has_its_row():
    rows = re.findall(r"(?m)^\| (`.*?) \|", (ROOT / "docs/boards.md").read_text(encoding="utf-8"))
    assert set(KINDS) <= set(re.findall(r"`(\w+)`", " ".join(rows)))
