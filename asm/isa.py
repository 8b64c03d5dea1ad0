"""The 8051 instruction set: the one table behind the assembler, the disassembler and the CPU.

Source: Atmel 8051 Microcontrollers Hardware Manual (4316), "Instruction Set".
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

# Bytes that each kind of operand adds after the opcode. Registers add none.
OPERAND_BYTES = {
    "direct": 1, "#data": 1, "bit": 1, "/bit": 1, "rel": 1, "addr11": 1, "#data16": 2, "addr16": 2,
}  # fmt: skip

# First opcode, machine cycles, form. Rn takes 8 opcodes in a row, @Ri 2, and addr11 one in every 32.
_TABLE = """
00 1 NOP              | 01 2 AJMP addr11      | 02 2 LJMP addr16      | 03 1 RR A
04 1 INC A            | 05 1 INC direct       | 06 1 INC @Ri          | 08 1 INC Rn
10 2 JBC bit,rel      | 11 2 ACALL addr11     | 12 2 LCALL addr16     | 13 1 RRC A
14 1 DEC A            | 15 1 DEC direct       | 16 1 DEC @Ri          | 18 1 DEC Rn
20 2 JB bit,rel       | 22 2 RET              | 23 1 RL A
24 1 ADD A,#data      | 25 1 ADD A,direct     | 26 1 ADD A,@Ri        | 28 1 ADD A,Rn
30 2 JNB bit,rel      | 32 2 RETI             | 33 1 RLC A
34 1 ADDC A,#data     | 35 1 ADDC A,direct    | 36 1 ADDC A,@Ri       | 38 1 ADDC A,Rn
40 2 JC rel           | 42 1 ORL direct,A     | 43 2 ORL direct,#data
44 1 ORL A,#data      | 45 1 ORL A,direct     | 46 1 ORL A,@Ri        | 48 1 ORL A,Rn
50 2 JNC rel          | 52 1 ANL direct,A     | 53 2 ANL direct,#data
54 1 ANL A,#data      | 55 1 ANL A,direct     | 56 1 ANL A,@Ri        | 58 1 ANL A,Rn
60 2 JZ rel           | 62 1 XRL direct,A     | 63 2 XRL direct,#data
64 1 XRL A,#data      | 65 1 XRL A,direct     | 66 1 XRL A,@Ri        | 68 1 XRL A,Rn
70 2 JNZ rel          | 72 2 ORL C,bit        | 73 2 JMP @A+DPTR
74 1 MOV A,#data      | 75 2 MOV direct,#data | 76 1 MOV @Ri,#data    | 78 1 MOV Rn,#data
80 2 SJMP rel         | 82 2 ANL C,bit        | 83 2 MOVC A,@A+PC     | 84 4 DIV AB
85 2 MOV direct,direct                        | 86 2 MOV direct,@Ri   | 88 2 MOV direct,Rn
90 2 MOV DPTR,#data16 | 92 2 MOV bit,C        | 93 2 MOVC A,@A+DPTR
94 1 SUBB A,#data     | 95 1 SUBB A,direct    | 96 1 SUBB A,@Ri       | 98 1 SUBB A,Rn
A0 2 ORL C,/bit       | A2 1 MOV C,bit        | A3 2 INC DPTR         | A4 4 MUL AB
A6 2 MOV @Ri,direct   | A8 2 MOV Rn,direct
B0 2 ANL C,/bit       | B2 1 CPL bit          | B3 1 CPL C            | B4 2 CJNE A,#data,rel
B5 2 CJNE A,direct,rel                        | B6 2 CJNE @Ri,#data,rel | B8 2 CJNE Rn,#data,rel
C0 2 PUSH direct      | C2 1 CLR bit          | C3 1 CLR C            | C4 1 SWAP A
C5 1 XCH A,direct     | C6 1 XCH A,@Ri        | C8 1 XCH A,Rn
D0 2 POP direct       | D2 1 SETB bit         | D3 1 SETB C           | D4 1 DA A
D5 2 DJNZ direct,rel  | D6 1 XCHD A,@Ri       | D8 2 DJNZ Rn,rel
E0 2 MOVX A,@DPTR     | E2 2 MOVX A,@Ri       | E4 1 CLR A
E5 1 MOV A,direct     | E6 1 MOV A,@Ri        | E8 1 MOV A,Rn
F0 2 MOVX @DPTR,A     | F2 2 MOVX @Ri,A       | F4 1 CPL A
F5 1 MOV direct,A     | F6 1 MOV @Ri,A        | F8 1 MOV Rn,A
"""

MOV_DIRECT_DIRECT = 0x85  # the one instruction that stores its operands source first
RESERVED_OPCODE = 0xA5
ERASED = 0xFF  # which is MOV R7,A


class Form(NamedTuple):
    """One row of the table, such as `ADD A,Rn`."""

    mnemonic: str
    operands: tuple[str, ...]
    opcode: int
    cycles: int
    size: int

    def __str__(self) -> str:
        return f"{self.mnemonic} {','.join(self.operands)}".strip()

    def opcodes(self) -> range:
        if "addr11" in self.operands:
            return range(self.opcode, 0x100, 0x20)
        count = 8 if "Rn" in self.operands else 2 if "@Ri" in self.operands else 1
        return range(self.opcode, self.opcode + count)


class Instruction(NamedTuple):
    """A form at an address, with a number for each operand. Jump targets are absolute."""

    form: Form
    values: tuple[int, ...]
    address: int

    @property
    def next_address(self) -> int:
        return (self.address + self.form.size) & 0xFFFF

    @property
    def target(self) -> int | None:
        """Where it jumps or calls to, if the instruction itself says."""
        jumps = self.form.operands[-1:] in (("rel",), ("addr11",), ("addr16",))
        return self.values[-1] if jumps else None


def _read_table() -> Iterator[Form]:
    for cell in _TABLE.strip().replace("\n", "|").split("|"):
        opcode, cycles, mnemonic, *rest = cell.split()
        operands = tuple(rest[0].split(",")) if rest else ()
        size = 1 + sum(OPERAND_BYTES.get(kind, 0) for kind in operands)
        yield Form(mnemonic, operands, int(opcode, 16), int(cycles), size)


FORMS = tuple(_read_table())
BY_OPCODE = {opcode: form for form in FORMS for opcode in form.opcodes()}
BY_MNEMONIC: dict[str, list[Form]] = {}
for _form in FORMS:
    BY_MNEMONIC.setdefault(_form.mnemonic, []).append(_form)


def signed_distance(origin: int, target: int) -> int:
    """Bytes from `origin` to `target` in a code space that wraps at 64 KB."""
    return (target - origin + 0x8000) % 0x10000 - 0x8000


def encode(instruction: Instruction) -> bytes:
    """The bytes of an instruction whose values are known to be in range."""
    form = instruction.form
    opcode, tail = form.opcode, []
    for kind, value in zip(form.operands, instruction.values, strict=True):
        if kind in ("Rn", "@Ri"):
            opcode += value
        elif kind == "rel":
            tail.append(value - instruction.next_address)
        elif kind == "addr11":
            opcode += value >> 3 & 0xE0
            tail.append(value)
        else:
            tail += [value >> 8, value][2 - OPERAND_BYTES.get(kind, 0) :]
    if opcode == MOV_DIRECT_DIRECT:
        tail.reverse()
    return bytes([opcode, *(byte & 0xFF for byte in tail)])


def flash_bytes(programmed: Mapping[int, int]) -> bytes:
    """All 64 KB of code. IntelHex's own way takes 10 ms."""
    code = bytearray([ERASED]) * 0x10000
    for address, byte in programmed.items():
        code[address] = byte
    return bytes(code)


def decode(code: Sequence[int], address: int) -> Instruction | None:
    """The instruction at `address` of a 64 KB code space, or None for the reserved opcode."""
    opcode = code[address]
    form = BY_OPCODE.get(opcode)
    if form is None:
        return None
    tail = [code[(address + offset) & 0xFFFF] for offset in range(1, form.size)]
    if opcode == MOV_DIRECT_DIRECT:
        tail.reverse()
    following = (address + form.size) & 0xFFFF
    values = []
    for kind in form.operands:
        value = 0
        for _ in range(OPERAND_BYTES.get(kind, 0)):
            value = value << 8 | tail.pop(0)
        if kind in ("Rn", "@Ri"):
            value = opcode - form.opcode
        elif kind == "rel":
            value = (following + (value ^ 0x80) - 0x80) & 0xFFFF
        elif kind == "addr11":
            value |= following & 0xF800 | opcode >> 5 << 8
        values.append(value)
    return Instruction(form, tuple(values), address)
