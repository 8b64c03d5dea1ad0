"""Random programs, made from raw opcodes, must end as they do in ucsim."""

import random

import pytest
from intelhex import IntelHex

from asm import Program, isa
from sim51 import Machine, load_board
from tests.support import needs, observable, ucsim

ACC, B, PSW, SP, DPL, DPH = 0xE0, 0xF0, 0xD0, 0x81, 0x82, 0x83
# ucsim does not switch banks on a bit write to RS0 or RS1.
BITS = [*range(0x80), *range(ACC, ACC + 8), *range(B, B + 8), 0xD7, 0xD6, 0xD5, 0xD2]
MARK = bytes([0x05, 0x7F])  # INC 7Fh, which a jump that is taken skips


# ucsim keeps a written P until A is next written, where the chip refreshes it every cycle.
REFRESH_P = bytes([0x64, 0x00])
FOLD_PSW = bytes(
    [0xC0, PSW, 0xC0, ACC, 0xE5, PSW, 0x25, 0x7E, 0x23, 0xF5, 0x7E, 0xD0, ACC, 0xD0, PSW]
)  # into 7Eh


def random_program(seed):
    rng = random.Random(seed)
    code = bytearray()
    for address in range(0xFF, 0, -1):
        code += bytes([0x78, address, 0x76, rng.randrange(256)])
    code += bytes([0x75, 0xA0, 0x00, 0x78, 0x00, 0xE8, 0xF2, 0xD8, 0xFC])  # fill page 0 of external RAM
    opcodes = [*isa.BY_OPCODE] * 2
    rng.shuffle(opcodes)
    for opcode in opcodes:
        code += random_instruction(rng, opcode, len(code))
        code += REFRESH_P + FOLD_PSW + REFRESH_P
    image = IntelHex()
    image.frombytes(code + b"\x80\xfe")
    return Program("random", image, is_compiled=True), len(code)


def random_instruction(rng, opcode, address):
    form = isa.BY_OPCODE[opcode]
    before = b""
    if form.mnemonic in ("RET", "RETI"):
        low, high = (address + 13).to_bytes(2, "little")
        before = bytes([0x75, 0x7D, low, 0xC0, 0x7D, 0x75, 0x7D, high, 0xC0, 0x7D])
    elif form.mnemonic == "JMP":
        offset = rng.randrange(256)
        before = bytes([0x74, offset, 0x90, *(address + 8 - offset).to_bytes(2, "big")])
    elif "@DPTR" in form.operands:
        before = bytes([0x75, DPH, 0])
    elif form.mnemonic == "MOVC":  # stay inside the program: ucsim's unused code is not FFh
        before = bytes([0x54, 0x0F, 0x53, DPH, 0x03])
    elif "addr11" in form.operands:  # pad until the target's page bits are those of this opcode
        landing = next(
            at for at in range(address + 3, 0x10000) if (at + 4) >> 8 & 7 == opcode >> 5 and at % 256 < 250
        )
        landing = landing if landing - address < 300 else address + 3
        before = bytes([0x02, *landing.to_bytes(2, "big")]).ljust(landing - address, b"\0")
        before += b"\0" * 4 * ((landing + 2) >> 11 != (landing + 4) >> 11)
    here = address + len(before)
    values = {
        "Rn": opcode - form.opcode,
        "@Ri": opcode - form.opcode,
        "#data": rng.choice([0, 1, 0x7F, 0x80, 0xFF, rng.randrange(256)]),
        "#data16": rng.randrange(0x10000),
        "bit": rng.choice(BITS),
        "/bit": rng.choice(BITS),
        **dict.fromkeys(("rel", "addr11", "addr16"), here + form.size + len(MARK)),
    }
    directs = [ACC, B, DPL, DPH, PSW, *(rng.randrange(0x80) for _ in range(5))]
    operands = tuple(
        rng.choice(directs) if kind == "direct" else values.get(kind, 0) for kind in form.operands
    )
    return before + isa.encode(isa.Instruction(form, operands, here)) + MARK


@needs("s51")
@pytest.mark.parametrize("seed", range(12))
def test_same_ram_flags_and_cycles(seed, tmp_path):
    program, end = random_program(seed)
    machine = Machine(program, load_board("bare").changed(chip="8052"))
    assert machine.run() == "halted"
    theirs = ucsim(program, tmp_path, end)
    assert (machine.pc, machine.cycles) == (theirs.pc, theirs.cycles)
    assert machine.ram == theirs.ram
    assert machine.read_bytes("xram:0", 256) == theirs.xram
    for address in (ACC, B, PSW, SP, DPL, DPH):
        assert machine.chip.peek(address) == theirs.sfrs[address]


def test_the_random_programs_run_every_opcode():
    ran = set()
    for seed in range(12):
        program, _ = random_program(seed)
        code = program.image.tobinarray(0, 0xFFFF)
        machine = Machine(program, load_board("bare").changed(chip="8052"))
        machine.run()
        ran |= {code[address] for address in machine.cpu.visited}
    assert ran == set(range(256)) - {0xA5}


def test_compiled_runs_equal_single_steps():
    program, end = random_program(0)
    program.image.frombytes(bytes([0x02, 0x04, 0x05]), end)  # go round, so that the code gets compiled
    fast, slow = (Machine(program, load_board("bare").changed(chip="8052")) for _ in range(2))
    fast.run("80ms")
    while slow.clock.now < fast.clock.now:
        slow.step()
    slow.stop = fast.stop
    assert observable(fast) == observable(slow)
