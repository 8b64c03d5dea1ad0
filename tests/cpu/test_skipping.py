"""Speed changes no result: skipped loops, slices and snapshots all equal plain stepping."""

import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sim51 import Part
from sim51.cpu import loops
from tests.support import build, observable

BODIES = [
    "",
    "NOP | NOP",
    "CPL P1.4",
    "CPL P1.7",
    "INC 38h",
    "LCALL PAUSE",
    "PUSH ACC | LCALL NESTED | POP ACC",
    "JB P1.0,$+5 | INC 39h",
    "MOV 3Ah,TL0",
    "MOV 3Bh,3Ch",
    "MOV A,50h | ADD A,51h | MOV B,#0 | DIV AB",
    "MOV C,20h.1 | MOV 21h.0,C",
    "XRL PSW,#08h | XRL PSW,#08h",
    "JBC TF1,$+5 | INC 3Dh",
]
LOOPS = [
    "MOV R{r},#{n} | {L}: {body} | DJNZ R{r},{L}",
    "MOV 3{r}h,#{n} | {L}: {body} | DJNZ 3{r}h,{L}",
    "MOV R{r},#0 | {L}: {body} | INC R{r} | CJNE R{r},#{n},{L}",
    "MOV 3{r}h,#{n} | {L}: {body} | DEC 3{r}h | MOV A,3{r}h | JNZ {L}",
    "{L}: {body} | DJNZ R{r},{L}",
    "MOV R{r},#{n} | SJMP {L}T | {L}: {body} | {L}T: DJNZ R{r},{L}",
    "MOV R{r},#0 | {L}: CLR C | MOV A,R{r} | SUBB A,#{n} | JNC {L}X | {body} | INC R{r} | SJMP {L} | {L}X:",
    "MOV DPTR,#-{n}*3 | {L}: INC DPTR | MOV A,DPL | ORL A,DPH | JNZ {L} | {body}",
    "MOV R1,#4{r}h | MOV @R1,#{n} | {L}: DEC @R1 | CJNE @R1,#0,{L} | {body}",
    "MOV A,#{n} | DJNZ ACC,$ | {body}",
    "{L}: {body} | JNB TF1,{L} | CLR TF1",
    "MOV 3Eh,#0 | {L}: {body} | MOV A,3Eh | JZ {L}",
    "{L}: {body} | JB P1.1,{L}",
]
FRAME = """
        LJMP MAIN
        ORG 03h
        INC 3Fh | RETI
        ORG 0Bh
        MOV TH0,#{reload} | INC 3Eh | CPL 20h.1 | CPL P1.5 | RETI
MAIN:   MOV SP,#5Fh | MOV CKCON0,#{x2} | MOV TMOD,#21h | MOV TH0,#{reload} | MOV TCON,#51h | MOV IE,#{enables}
AGAIN:  {loops}
        CPL P1.6 | LJMP AGAIN
NESTED: LCALL PAUSE
PAUSE:  MOV R7,#9 | DJNZ R7,$ | RET
"""


class PinTrace(Part):
    def start(self):
        self.changes = []
        self.watch("P1.5-7")

    def pins_changed(self, before, after):
        self.changes.append((self.seconds, after))


def generated(seed):
    rng = random.Random(seed)

    def loop(depth, label):
        body = loop(depth - 1, label + "I") if depth and rng.random() < 0.8 else rng.choice(BODIES)
        return rng.choice(LOOPS).format(
            r=2 + depth, n=rng.choice([1, 2, 7, 30, 100, 255]), L=label, body=body
        )

    source = FRAME.format(
        reload=rng.choice([0xFF, 0xFC, 0xF0, 0xC0]),
        x2=int(rng.random() < 0.2),
        enables=rng.choice([0, 0x82, 0x83, 0x83]),
        loops=" | ".join(loop(rng.randrange(3), f"L{index}") for index in range(2)),
    )
    machine = build(source, seed=seed)
    for _ in range(12):
        machine.at(rng.randrange(50_000) / 1e6, rng.choice(["P1.0", "P1.1", "P3.2"]), rng.choice([0, 1]))
    return machine, machine.add(PinTrace()), rng


def state(machine, trace):
    machine.stop = "time"
    return observable(machine), trace.changes


@settings(max_examples=120)
@given(st.integers(0, 10**6))
def test_full_speed_equals_stepping(seed):
    fast, fast_trace, rng = generated(seed)
    slow, slow_trace, _ = generated(seed)
    end = rng.randrange(200_000, 700_000)
    fast.run_to(end)
    slow.cpu.run(end, stepping=True)
    assert state(fast, fast_trace) == state(slow, slow_trace)


@settings(max_examples=40)
@given(st.integers(0, 10**6))
def test_slices_and_snapshots_equal_an_unbroken_run(seed):
    whole, whole_trace, rng = generated(seed)
    cut, cut_trace, _ = generated(seed)
    end = 900_000
    whole.run_to(end)
    for time in sorted(rng.randrange(end) for _ in range(15)):
        cut.run_to(time)
        if rng.random() < 0.3:
            snapshot = cut.snapshot()
            cut.run_to(time + rng.randrange(100_000))
            cut.restore(snapshot)
    cut.run_to(end)
    assert state(cut, cut_trace) == state(whole, whole_trace)


@pytest.mark.parametrize("seed", range(10))
def test_results_survive_the_memory_limit(seed, monkeypatch):
    monkeypatch.setattr(loops, "MAX_STATES", 150)
    fast, fast_trace, _ = generated(seed)
    slow, slow_trace, _ = generated(seed)
    fast.run_to(600_000)
    slow.cpu.run(600_000, stepping=True)
    assert state(fast, fast_trace) == state(slow, slow_trace)


def test_a_four_level_delay_gives_its_exact_cycles():
    # Some 25 000 million cycles, which stepping could not finish.
    source = "A4: MOV R4,#0 | A3: MOV R3,#0 | A2: MOV R2,#0 | A1: NOP | DJNZ R2,A1 | DJNZ R3,A2 | DJNZ R4,A3"
    machine = build(f"MOV R5,#0 | {source} | DJNZ R5,A4 | SJMP $")
    assert machine.run(10**5) == "halted"
    assert machine.cycles == 1 + 256 * (3 + 256 * (3 + 256 * (3 + 256 * 3)))
