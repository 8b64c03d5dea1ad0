"""What each instruction means, written once, as Python templates.

Source: Atmel 8051 Microcontrollers Hardware Manual (4316), "Instruction Definitions".
Where it is silent: DIV by zero leaves A and B alone, and opcode A5h does nothing for one cycle.

{x} and {y} are the first and second operand; `a` and `c` are the accumulator and the carry; `m` is the list
of cells, with names such as {SP} for their numbers. {here} and {next} are this instruction's address and the
one after it. `t` and `s` are scratch.
"""

from __future__ import annotations

from typing import NamedTuple


class Meaning(NamedTuple):
    does: str = ""
    jumps_if: str = ""  # to the target operand, or without one to `pc`
    on_jump: str = ""


_ALWAYS = "True"
_DPTR = "m[{DPH}] * 256 + m[{DPL}]"
_GROW = """
s = m[{SP}] = NEXT[m[{SP}]]
if s > m[{STACK_PEAK}]: stack_grows({here}, s)
"""
_CALL = f"""
{_GROW}
m[s] = {{next}} & 255
m[{{FRAMES}} + s] = {{NOTHING}}
{_GROW}
m[s] = {{next}} >> 8
m[{{FRAMES}} + s] = {{next}}
"""
_RETURN = """
s = m[{SP}]
pc = m[s] * 256 + m[PREVIOUS[s]]
if m[{FRAMES} + s] != %s and stack_is_empty({here}, pc): pc = {here}; room += {clocks}; break
m[{FRAMES} + s] = m[{FRAMES} + PREVIOUS[s]] = {NOTHING}
m[{SP}] = PREVIOUS[PREVIOUS[s]]
"""
# Plain RAM is used in place. Anything else is a device, and may move a deadline.
_MOVX = """
if t < m[{PLAIN_XRAM_TOP}] and m[{P0}] == 255 or t < m[{ON_CHIP_XRAM_TOP}]: %s
else: %s; pc = {next}; break
"""
_PAGED = "t = (m[{P2}] & m[{XRAM_PAGE_MASK}]) * 256 + m[{Ri}]"

# By form, or else by mnemonic.
MEANINGS = {
    "NOP": Meaning(),
    "ADD": Meaning("t = a + {y}\nm[{CARRIES}] = a ^ {y} ^ t\na, c = SPLIT[t]"),
    "ADDC": Meaning("t = a + {y} + c\nm[{CARRIES}] = a ^ {y} ^ t\na, c = SPLIT[t]"),
    "SUBB": Meaning("t = a - {y} - c + 512\nm[{CARRIES}] = a ^ {y} ^ t\na, c = SPLIT[t]"),
    "INC": Meaning("{x} = NEXT[{x}]"),
    "DEC": Meaning("{x} = PREVIOUS[{x}]"),
    "INC DPTR": Meaning("m[{DPL}], t = SPLIT[m[{DPL}] + 1]\nif t: m[{DPH}] = NEXT[m[{DPH}]]"),
    "MUL": Meaning("""
m[{B}], a = divmod(a * m[{B}], 256)
c = 0
m[{CARRIES}] = m[{CARRIES}] & 0x10 | (0x80 if m[{B}] else 0)
"""),
    "DIV": Meaning("""
c = 0
m[{CARRIES}] &= 0x10
if m[{B}]: a, m[{B}] = divmod(+a, +m[{B}])
else: m[{CARRIES}] |= 0x80; report('division-by-zero', {here})
"""),
    "DA": Meaning("""
t = +a
if t & 15 > 9 or m[{CARRIES}] & 0x10: t += 6
if t > 0x9F or c: t += 0x60; c = 1
a = t & 255
"""),
    "ANL": Meaning("{x} = {x} & {y}"),
    "ORL": Meaning("{x} = {x} | {y}"),
    "XRL": Meaning("{x} = {x} ^ {y}"),
    "CLR": Meaning("{x} = 0"),
    "SETB": Meaning("{x} = 1"),
    "CPL A": Meaning("a = a ^ 255"),
    "CPL": Meaning("{x} = 1 - {x}"),
    "RL": Meaning("a = (a << 1 | a >> 7) & 255"),
    "RR": Meaning("a = (a >> 1 | a << 7) & 255"),
    "RLC": Meaning("a, c = ROTATED_LEFT[c][a]"),
    "RRC": Meaning("a, c = ROTATED_RIGHT[c][a]"),
    "SWAP": Meaning("a = (a << 4 | a >> 4) & 255"),
    "MOV": Meaning("{x} = {y}"),
    "MOV DPTR,#data16": Meaning("m[{DPH}] = {y} >> 8\nm[{DPL}] = {y} & 255"),
    "MOVC A,@A+DPTR": Meaning(f"a = code[a + {_DPTR} & 0xFFFF]"),
    "MOVC A,@A+PC": Meaning("a = code[a + {next} & 0xFFFF]"),
    "MOVX A,@DPTR": Meaning(f"t = {_DPTR}" + _MOVX % ("a = xram[t]", "a = movx(t, None, room, {here})")),
    "MOVX A,@Ri": Meaning(_PAGED + _MOVX % ("a = xram[t]", "a = movx(t, None, room, {here})")),
    "MOVX @DPTR,A": Meaning(f"t = {_DPTR}" + _MOVX % ("xram[t] = int(a)", "movx(t, +a, room, {here})")),
    "MOVX @Ri,A": Meaning(_PAGED + _MOVX % ("xram[t] = int(a)", "movx(t, +a, room, {here})")),
    "XCH": Meaning("t = {y}\n{y} = a\na = t"),
    "XCHD": Meaning("t = {y}\n{y} = t & 0xF0 | a & 0x0F\na = a & 0xF0 | t & 0x0F"),
    "PUSH": Meaning(_GROW + "m[s] = {x}\nm[{FRAMES} + s] = {PUSHED} - {direct}"),
    "POP": Meaning("""
s = m[{SP}]
if m[{FRAMES} + s] != {PUSHED} - {direct}: report('other-pop', {here}, m[{FRAMES} + s])
m[{FRAMES} + s] = {NOTHING}
m[{SP}] = PREVIOUS[s]
{x} = m[s]
"""),
    **dict.fromkeys(("ACALL", "LCALL"), Meaning(_CALL, _ALWAYS)),
    **dict.fromkeys(("AJMP", "LJMP", "SJMP"), Meaning(jumps_if=_ALWAYS)),
    "JMP": Meaning(f"pc = a + {_DPTR} & 0xFFFF", _ALWAYS),
    "RET": Meaning(_RETURN % "pc", _ALWAYS),
    "RETI": Meaning(
        _RETURN % "pc + {INTERRUPTED} and m[{FRAMES} + s] != pc"
        + "m[{ACC}] = a; m[{CARRY}] = c\nend_interrupt(room, {here}, pc)",
        _ALWAYS,
    ),
    "JZ": Meaning(jumps_if="not a"),
    "JNZ": Meaning(jumps_if="a"),
    "JC": Meaning(jumps_if="c"),
    "JNC": Meaning(jumps_if="not c"),
    "JB": Meaning(jumps_if="{x}"),
    "JNB": Meaning(jumps_if="not {x}"),
    "JBC": Meaning(jumps_if="{x}", on_jump="{x} = 0"),
    "CJNE": Meaning("c = 1 if {x} < {y} else 0", "{x} != {y}"),
    "DJNZ": Meaning("{x} = PREVIOUS[{x}]", "{x}"),
}

# Looking these up is quicker in Python than shifting and masking.
TABLES = {
    "NEXT": tuple((value + 1) & 255 for value in range(256)),
    "PREVIOUS": tuple((value - 1) & 255 for value in range(256)),
    "ROTATED_LEFT": tuple(tuple((a << 1 & 255 | c, a >> 7) for a in range(256)) for c in (0, 1)),
    "ROTATED_RIGHT": tuple(tuple((a >> 1 | c << 7, a & 1) for a in range(256)) for c in (0, 1)),
    "SPLIT": tuple((value & 255, value >> 8 & 1) for value in range(768)),  # a sum's byte and its carry
}
