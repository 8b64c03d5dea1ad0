"""Seeded random set-ups of the timers, interrupts and UART, held against ucsim."""

import random

import pytest

from tests.support import build, needs, ucsim

pytestmark = needs("s51")
SEEDS = range(25)
CLEAR_RAM = "MOV R0,#0FFh | WIPE: MOV @R0,#0 | DJNZ R0,WIPE"


def both(source, tmp_path, chip="8052"):
    machine = build(source, chip=chip)
    assert machine.run(until="DONE") == "until"
    theirs = ucsim(machine.program, tmp_path, machine.pc, chip)
    assert theirs.pc == machine.pc
    return machine, theirs


def wait(rng, label):
    return (
        f"MOV R3,#{rng.randrange(1, 30)} | {label}: "
        f"MOV R2,#{rng.randrange(256)} | DJNZ R2,$ | DJNZ R3,{label}"
    )


def load(rng, *names):
    return " | ".join(f"MOV {name},#{rng.choice([0xFF, 0xF0, rng.randrange(256)])}" for name in names)


@pytest.mark.parametrize("seed", SEEDS)
def test_timers_0_and_1(seed, tmp_path):
    rng = random.Random(seed)
    mode0 = rng.randrange(4)
    mode1 = 3 if mode0 == 3 else rng.randrange(4)
    source = f"""MOV TMOD,#{mode1 << 4 | mode0} | {load(rng, "TL0", "TH0", "TL1", "TH1")}
        SETB TR0 | NOP | SETB TR1 | {wait(rng, "W")} | CLR TR1 | CLR TR0 | DONE: SJMP $"""
    machine, theirs = both(source, tmp_path)
    masks = {0x88: 0xFF, 0x8A: 0xFF if mode0 else 0x1F, 0x8B: 0xFF if mode1 else 0x1F, 0x8C: 0xFF, 0x8D: 0xFF}
    assert {at: machine.chip.peek(at) & mask for at, mask in masks.items()} == {
        at: theirs.sfrs[at] & mask for at, mask in masks.items()
    }


@pytest.mark.parametrize("seed", SEEDS)
def test_timer_2(seed, tmp_path):
    rng = random.Random(seed)
    source = f"""{load(rng, "TL2", "TH2", "RCAP2L", "RCAP2H")} | MOV T2CON,#{rng.randrange(2)}
        SETB TR2 | {wait(rng, "W")} | CLR TR2 | DONE: SJMP $"""
    machine, theirs = both(source, tmp_path)
    assert [machine.chip.peek(at) for at in (0xC8, 0xCC, 0xCD)] == [
        theirs.sfrs[at] for at in (0xC8, 0xCC, 0xCD)
    ]


@pytest.mark.parametrize("seed", SEEDS)
def test_nesting_and_order_of_interrupts(seed, tmp_path):
    """Each handler logs its entry and exit, and raises one other request in between."""
    rng = random.Random(seed)
    flags = {0x03: "IE0", 0x0B: "TF0", 0x13: "IE1", 0x1B: "TF1"}
    chain = rng.sample(list(flags), 4)[: rng.randrange(2, 5)]
    vectors = " | ".join(f"ORG {vector} | LJMP H{vector}" for vector in flags)
    raises = dict(zip(chain, (f"SETB {flags[vector]}" for vector in chain[1:]), strict=False))
    handlers = " | ".join(
        f"H{v}: MOV @R1,#{v} | INC R1 | {raises.get(v, '')} | NOP | NOP | "
        f"NOP | MOV @R1,#{v + 128} | INC R1 | RETI"
        for v in flags
    )
    source = f"""LJMP MAIN | {vectors} | {handlers}
        MAIN: {CLEAR_RAM} | MOV R1,#40h | MOV TCON,#5 | MOV IP,#{rng.randrange(16)} | MOV IE,#8Fh | NOP
        SETB {flags[chain[0]]} | {wait(rng, "W")} | DONE: SJMP $"""
    machine, theirs = both(source, tmp_path)
    assert machine.read("R1") == 0x40 + 2 * len(chain)
    assert machine.ram[0x40:] == theirs.ram[0x40:]


@pytest.mark.parametrize("seed", SEEDS)
def test_count_of_timer_interrupts(seed, tmp_path):
    rng = random.Random(seed)
    source = f"""LJMP MAIN | ORG 0Bh | INC 40h | RETI
        MAIN: {CLEAR_RAM} | MOV TMOD,#12h | MOV TH0,#{rng.randrange(200)} | MOV IE,#82h | MOV TCON,#50h
        WAIT: MOV A,TH1 | CJNE A,#{rng.randrange(4, 40)},WAIT | CLR EA | DONE: SJMP $"""
    machine, theirs = both(source, tmp_path)
    assert machine.read("40h") > 0
    assert machine.read("40h") == pytest.approx(theirs.ram[0x40], abs=1)


@pytest.mark.parametrize("seed", range(10))
def test_time_to_send_serial_bytes(seed, tmp_path):
    """ucsim raises TI after the stop bit, and the manual at its start; back to back, frames are as long."""
    rng = random.Random(seed)
    divisor, smod, count = rng.choice([2, 3, 6, 12, 24]), rng.randrange(2), rng.randrange(5, 20)
    source = f"""MOV TMOD,#20h | MOV TH1,#-{divisor} | MOV TL1,#-{divisor} | MOV PCON,#{smod << 7}
        MOV SCON,#40h | SETB TR1
        MOV R2,#{count} | SEND: MOV SBUF,R2 | JNB TI,$ | CLR TI | DJNZ R2,SEND | DONE: SJMP $"""
    machine, theirs = both(source, tmp_path, "8051")  # its 8052 ignores SMOD
    bit_cycles = divisor * (32 >> smod)
    assert machine.cycles == pytest.approx(theirs.cycles, abs=bit_cycles + 8 * count)
