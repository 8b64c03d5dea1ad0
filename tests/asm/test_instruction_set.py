import random
import subprocess

import pytest
from intelhex import IntelHex

import asm
from asm import isa
from tests.support import needs

SPELLINGS = {
    "direct": "0x5A",
    "#data": "#0xC3",
    "#data16": "#0x1234",
    "bit": "0x21",
    "/bit": "/0x21",
    "rel": "0x0010",
}


def line_for(opcode):
    form = isa.BY_OPCODE[opcode]
    number = opcode - form.opcode
    spellings = {
        **SPELLINGS,
        "Rn": f"R{number}",
        "@Ri": f"@R{number}",
        "addr16": "0xABCD",
        "addr11": hex(number * 8 + 0x45),
    }
    operands = [spellings.get(kind, kind) for kind in form.operands]
    operands[-1:] = ["0x6B"] if form.operands == ("direct", "direct") else operands[-1:]
    return f"{form.mnemonic} {','.join(operands)}".replace("0x0010", "*-5")


def test_the_table_has_255_opcodes():
    assert set(isa.BY_OPCODE) == set(range(256)) - {0xA5}
    assert sum(len(form.opcodes()) for form in isa.FORMS) == 255


@needs("as31")
def test_every_opcode_agrees_with_as31(tmp_path):
    path = tmp_path / "all.asm"
    path.write_text(".org 0x20\n" + "".join(line_for(opcode) + "\n" for opcode in isa.BY_OPCODE))
    subprocess.run(["as31", path.name], cwd=tmp_path, check=True, capture_output=True)
    program = asm.assemble_file(path)
    assert program.image.todict() == IntelHex(str(tmp_path / "all.hex")).todict()
    assert [item.data[0] for item in program.items] == list(isa.BY_OPCODE)


@pytest.mark.parametrize("seed", range(20))
def test_any_image_disassembles_to_source_for_the_same_bytes(seed):
    rng, image = random.Random(seed), IntelHex()
    for start in (0, 0x7C0, rng.randrange(0x1000, 0xF000), 0xFF00):
        image.frombytes(rng.randbytes(rng.choice([1, 2, 70, 256])), start)
    again = asm.assemble(asm.disassemble(image))
    assert (again.image.todict(), again.diagnostics) == (image.todict(), [])


def test_mov_direct_direct_is_disassembled_destination_first():
    image = IntelHex()
    image.frombytes(bytes.fromhex("85 40 30"))
    assert "MOV   30h, 40h" in asm.disassemble(image)
