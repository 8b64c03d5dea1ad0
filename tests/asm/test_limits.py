"""Any bytes give an image or diagnostics."""

import random
import re
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import asm

SAMPLES = [
    path.read_text(encoding="utf-8") for path in sorted((Path(__file__).parent / "cases").glob("*.asm"))
]
WORDS = sorted({word for sample in SAMPLES for word in re.findall(r"[\w?]+|\S", re.sub(";.*", "", sample))})


def outcome(build):
    try:
        program = build()
    except asm.InputError as error:
        assert any(each.severity == "error" and each.message for each in error.diagnostics)
        return str(error)
    return program.hex_text() + asm.listing(program)


@pytest.mark.parametrize(
    "source",
    [
        "M MACRO\nM\nENDM\nM",
        "REPT 60000\nREPT 60000\nENDM\nENDM",
        "M MACRO X\nM X&X&X&X\nENDM\nM A",
        "".join(f"#define N{n} N{n + 1} N{n + 1}\n" for n in range(40)) + "DB N0",
        "DB " + "(" * 500 + "1" + ")" * 500,
        "DB " + "1," * 20_000,
    ],
    ids=range(6),
)
def test_what_would_never_end_is_refused(source):
    with pytest.raises(asm.AssemblyError) as caught:
        asm.assemble(source)
    assert [each.code for each in caught.value.diagnostics] == ["limit"]


def test_a_file_that_includes_itself_or_is_huge(tmp_path):
    path = tmp_path / "a.asm"
    for text, words in (("$INCLUDE (a.asm)", "64 deep"), (" " * 4_000_001, "4 MB")):
        path.write_text(text)
        with pytest.raises(asm.AssemblyError, match=words):
            asm.assemble_file(path)


def test_jumps_that_each_push_the_next_out_of_reach_still_settle():
    steps = "".join(f"JMP T{n}\nDS 123\nT{n - 1}: DS 2\n" for n in range(1, 200))
    program = asm.assemble(f"{steps}DS 5000\nT199:")
    code = program.image.tobinarray(0, 0xFFFF)
    targets = [asm.isa.decode(code, item.address).target for item in program.items]
    assert targets == [program.symbols[f"T{n}"].value for n in range(1, 200)]


@settings(max_examples=400)
@given(st.integers(0, 10**9))
def test_mutated_sources(seed):
    rng = random.Random(seed)
    pieces = re.findall(r"[\w?]+|\s+|.", re.sub(";.*", "", rng.choice(SAMPLES)))
    for _ in range(rng.randrange(1, 12)):
        at = rng.randrange(len(pieces))
        pieces[at : at + rng.randrange(3)] = rng.choices(
            [*WORDS, "\n", " ", "\0", "é", "{"], k=rng.randrange(1, 3)
        )
    assert outcome(lambda: asm.assemble("".join(pieces)))


@settings(max_examples=200)
@given(
    st.binary(max_size=200)
    | st.from_regex(rb"(:0[0-4][0-9A-F]{4}0[0-6][0-9A-F]{2,10}\n){1,3}", fullmatch=True)
)
def test_any_bytes(tmp_path_factory, data):
    path = tmp_path_factory.getbasetemp() / "fuzzed"
    path.write_bytes(data)
    assert outcome(lambda: asm.assemble_file(path))
    assert outcome(lambda: asm.load_hex(path))
