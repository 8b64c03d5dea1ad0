"""Assembles each file in cases/. `;= 74 01` gives a line's bytes, and `;! code: words` its diagnostic."""

import re
from collections import defaultdict
from pathlib import Path

import pytest

import asm

CASES = sorted((Path(__file__).parent / "cases").glob("*.asm"))


@pytest.mark.parametrize("path", CASES, ids=lambda path: path.stem)
def test_case(path):
    lines = dict(enumerate(path.read_text(encoding="utf-8").splitlines(), 1))
    wanted_bytes = {
        n: bytes.fromhex(m[1]) for n, line in lines.items() if (m := re.search(";= ([^;]*)", line))
    }
    wanted = {n: m for n, line in lines.items() if (m := re.search(r";! ([\w-]+):? ?(.*)", line))}
    try:
        program = asm.assemble_file(path)
        items, diagnostics = program.items, program.diagnostics
    except asm.AssemblyError as error:
        items, diagnostics = [], error.diagnostics
    emitted = defaultdict(bytes)
    for item in items:
        emitted[item.place.line] += item.data
    assert [(each.line, each.code) for each in diagnostics] == [(n, match[1]) for n, match in wanted.items()]
    assert emitted == wanted_bytes
    for diagnostic in diagnostics:
        advice = [row for role, row in diagnostic.rows() if role != "source"]
        assert wanted[diagnostic.line][2] in "\n".join(advice)
