"""Reading what was never written, and reaching for RAM that the chip lacks."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace

from asm.isa import Instruction
from asm.names import SFRS, bit_name, byte_of_bit, hex_literal
from asm.source import without_comment
from sim51.checks.check import Check, Finding, Hint
from sim51.checks.effects import OVERRUNS
from sim51.checks.watcher import Run, Watcher
from sim51.cpu.cells import (
    PORTS,
    PSW,
)
from sim51.cpu.facts import Fact
from sim51.engine import flow

UNWRITTEN = Check(
    "unwritten-memory",
    "RAM is used before anything is put in it",
    """RAM and R0 to R7 start as noise on a real chip. Often a # is missing, so that a number is taken as an
    address. If the byte is an input that is typed in at the bench, give it with --set.""",
    """
    -         MOV A,30h
    +         MOV A,#30h
              ADD A,#1
              SJMP $
    """,
    leads_to={"division-by-zero", "lcd-raw-number", "lcd-text-hidden", "lcd-command-as-text", *OVERRUNS},
    note_leads_too=True,
)
MISSING_RAM = Check(
    "missing-ram",
    "This chip has no RAM at that address",
    """The 8051 has 128 bytes of RAM, and the AT89C5131A has 1 KB for MOVX. Beyond those there is nothing to
    hold a value.""",
    """
    -         MOV DPTR,#4000h
    +         MOV DPTR,#0300h
              MOVX @DPTR,A
              SJMP $
    """,
    options="--board pt51",
)
IF_AN_INPUT = "If it is an input, give it with --set"  # the grader leaves this out
_SETTINGS = {
    SFRS[name] for name in ("TMOD", "TCON", "SCON", "IE", "IP", "SP", "PCON", "T2CON", "SPCON", "PSW")
}
_LCD_COMMANDS = (0x01, 0x06, 0x0C, 0x0E, 0x0F, 0x28, 0x38)
_NOT_ON_INPUTS = ("INC", "DEC", "DJNZ", "MOVC")  # a register there is a counter or an index
_RUNS_SHOWN = 8


def _name(byte: int) -> str:
    return f"R{byte}" if byte < 8 else hex_literal(byte)


class MemoryUse(Watcher):
    def __init__(self, run: Run) -> None:
        super().__init__(run)
        self.blamed: set[int] = set()  # the unwritten bytes that have a finding
        self.inputs: dict[int, Finding] = {}  # those that show no sign of a slip

    def _fact(self, fact: Fact) -> None:
        chip = self._machine.chip.variant.name.upper()
        if fact.kind == "unwritten" and not self._machine.program.is_compiled:
            self._unwritten(fact)
        elif fact.kind == "no-ram":
            advice = "Keep pointers and the stack below {}, or use --chip 8052, which has 256 bytes."
            hint = Hint(advice.format("80h"), advice.format("0x80"))
            self._add_for(fact, MISSING_RAM, "this reaches above 7Fh, where the 8051 has no RAM", hint)
        elif fact.kind == "no-xram":
            advice = "Its own external RAM is 0 to {}. For 64 KB, use --chip 8052."
            hint = Hint(advice.format("3FFh"), advice.format("0x3FF"))
            self._add_for(fact, MISSING_RAM, f"MOVX reaches an address where the {chip} has no memory", hint)

    def _unwritten(self, fact: Fact) -> None:
        user, byte = self._cpu.instruction(fact.address), int(fact.details[0])
        if byte in self.blamed or user.form.mnemonic in ("RET", "RETI"):
            return
        ran = flow.executed(self._machine)
        readers = [
            each for each in ran if ("direct", byte) in flow.sources(each) and flow.could_take_a_number(each)
        ]
        origin = user if byte in flow.bytes_named(user) or not readers else readers[-1]
        self.blamed.add(byte)
        name = self._as_written(origin, byte)
        bits = [bit for bit in flow.operands(origin, "bit", "/bit") if byte_of_bit(bit) == byte]
        hint = f"If you meant the number, write #{name}. " * (origin in readers)
        after = self._cpu.instruction(origin.next_address)
        if origin.form.mnemonic in ("ADD", "ADDC") and flow.destination(after) == ("direct", byte):
            hint = "A running total has to be set to 0 first. "
        is_register = byte >> 3 == self._cpu.cells[PSW] >> 3 & 3 and origin not in readers
        if is_register and (
            byte > 7 or user.form.mnemonic in _NOT_ON_INPUTS or byte in flow.operands(user, "@Ri")
        ):
            name, hint = f"R{byte & 7}", "Give it a value first. On a real chip it starts as noise."
        elif bits:
            name, hint = bit_name(bits[0]), "Clear or set it first. On a real chip it starts as noise."
        elif self._is_slip(byte, name, origin, user):
            hint += "On a real chip it starts as noise." + f" {IF_AN_INPUT} {name}=..." * (
                name[0] not in "'\""
            )
        else:
            self.inputs[byte] = replace(self._now(UNWRITTEN, origin.address, "", hint), facts=(fact,))
            return
        is_unclear = name.isdecimal() or name.startswith("'")
        message = f"{'address ' * is_unclear}{name} is used, but nothing has been written there"
        self._add_for(fact, UNWRITTEN, message, hint, origin.address)

    def _as_written(self, instruction: Instruction, byte: int) -> str:
        place = self._machine.program.place_of(instruction.address)
        code = without_comment(place.text) if place else ""
        spelling = re.search(rf"[\s,]({byte if byte > 9 else '(?!)'}\b|'.'|[01]{{4,}}[Bb]\b)", code)
        return spelling[1] if spelling and byte in flow.bytes_named(instruction) else hex_literal(byte)

    def _is_slip(self, byte: int, name: str, origin: Instruction, user: Instruction) -> bool:
        """Signs that it is a number that lacks its #, or a variable that was never cleared."""
        target = (flow.destination(user) or ("", 0))[1]
        ran = flow.executed(self._machine)
        is_named = byte in flow.operands(origin, "direct")
        is_setting = target in _SETTINGS or (target in PORTS and (byte in _LCD_COMMANDS or origin is user))
        is_digit_offset = (origin.form.mnemonic, byte) in (("ADD", 0x30), ("ORL", 0x30)) and not self.inputs
        is_mask = origin.form.mnemonic == "ANL" and byte == 0x0F
        is_counter = user.form.mnemonic in ("INC", "DEC") and origin is user
        is_constant = any(
            byte in flow.operands(each, "#data") and "Rn" not in each.form.operands for each in ran
        )
        has_own_name = flow.own_name(self._machine.program, origin, byte) is not None
        signs = (
            is_setting,
            is_digit_offset,
            is_mask,
            is_counter,
            is_constant and has_own_name,
            name[-1] != "h",
        )
        return is_named and (byte < 0x20 or any(signs))

    def findings(self, run: Run) -> Iterator[Finding]:
        yield from self.found.values()
        if not self.inputs:
            return
        starts = [byte for byte in sorted(self.inputs) if byte - 1 not in self.inputs][:_RUNS_SHOWN]
        runs = [
            range(start, next(end for end in range(start, 0x101) if end not in self.inputs))
            for start in starts
        ]
        names = ", ".join("-".join(map(_name, sorted({each[0], each[-1]}))) for each in runs)
        values = " --set ".join(f"{_name(each[0])}={','.join('0' * len(each))}" for each in runs)
        first, *others = self.inputs.values()
        yield replace(
            first,
            message=f"{names} {'are' if others else 'is'} used, but nothing has been written there",
            hint=f"{first.hint}On a real chip it starts as noise. {IF_AN_INPUT} {values}",
            severity="note",
            facts=tuple(fact for each in self.inputs.values() for fact in each.facts),
        )
