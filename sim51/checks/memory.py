"""Reading what was never written, and addresses that are not what they seem."""

from __future__ import annotations

import re
from collections.abc import Iterator

from asm.isa import Instruction
from asm.names import SFR_NAMES, bit_name, hex_literal
from sim51.checks import flow
from sim51.checks.findings import Finding
from sim51.checks.watcher import Watcher
from sim51.cpu.bus import Fact
from sim51.cpu.cells import PORTS, PSW
from sim51.cpu.translator import instruction_at
from sim51.machine import Machine
from sim51.notation import BadValue, parse_number

_MISTAKEN_FOR_RAM = (0x80, 0x81, 0x82, 0x83, 0x90)
_UPPER_RAM_HINT = "RAM from 80h up is reached only through a pointer: MOV R0,#{0} and then @R0."
_TAKES_IMMEDIATE = ("MOV", "ADD", "ADDC", "SUBB", "ANL", "ORL", "XRL", "CJNE")


class MemoryChecks(Watcher):
    def __init__(self, machine: Machine) -> None:
        super().__init__(machine)
        self.unwritten: dict[int, int] = {}  # for each byte, the instruction blamed for it
        machine.chip.bus.on_fact.append(self._fact)

    def _fact(self, fact: Fact) -> None:
        chip = self._machine.chip.variant.name.upper()
        if fact.kind == "unwritten" and not self._machine.program.is_compiled:
            self._unwritten(fact.address, int(fact.details[0]))
        elif fact.kind == "no-ram":
            hint = "Keep pointers and the stack below 80h, or use --chip 8052, which has 256 bytes."
            self._add("missing-ram", fact.address, "this reaches above 7Fh, where the 8051 has no RAM", hint)
        elif fact.kind == "no-xram":
            hint = "Its own external RAM is 0 to 3FFh. For 64 KB, use --chip 8052."
            self._add(
                "missing-ram", fact.address, f"MOVX reaches an address where the {chip} has no memory", hint
            )

    def _unwritten(self, here: int, byte: int) -> None:
        user = instruction_at(self._cpu.code, here)
        if byte in self.unwritten or user.form.mnemonic in ("RET", "RETI"):
            return
        ran = flow.executed(self._machine)
        readers = [
            each
            for each in ran
            if ("direct", byte) in flow.sources(each) and each.form.mnemonic in _TAKES_IMMEDIATE
        ]
        origin = user if byte in flow.bytes_named(user) or not readers else readers[-1]
        self.unwritten[byte] = origin.address
        if byte >> 3 == self._cpu.cells[PSW] >> 3 & 3 and origin not in readers:
            name, hint = f"R{byte & 7}", "Give it a value first. On a real chip it starts as noise."
        else:
            name = hex_literal(byte)
            hint = f"On a real chip it starts as noise. If it is an input, give it with --set {name}=..."
            if origin in readers:
                hint = f"If you meant the number, write #{name}. {hint}"
            if bits := flow.operands(origin, "bit", "/bit"):
                name, hint = bit_name(bits[0]), "Clear or set it first. On a real chip it starts as noise."
        self._add(
            "unwritten-memory", origin.address, f"{name} is used, but nothing has been written there", hint
        )

    def findings(self, is_over: bool) -> Iterator[Finding]:
        yield from self.found.values()
        machine, variant = self._machine, self._machine.chip.variant
        if len(machine.program.image) and machine.program.image.maxaddr() >= variant.flash_bytes:
            first = min(
                address for address in machine.program.image.addresses() if address >= variant.flash_bytes
            )
            message = f"the program goes beyond this chip's {variant.flash_bytes // 1024} KB of flash"
            yield Finding("missing-flash", first, message, "Lower the ORG, or use --chip 8052.", 0)
        ran, reported = flow.executed(machine), set()
        for instruction in ran:
            for finding in self._addresses(instruction, ran):
                if finding.message not in reported:
                    reported.add(finding.message)
                    yield finding

    def _addresses(self, instruction: Instruction, ran: list[Instruction]) -> Iterator[Finding]:
        variant, here = self._machine.chip.variant, instruction.address
        time = self._cpu.visited[here]
        is_read = instruction.form.mnemonic in _TAKES_IMMEDIATE and flow.sources(instruction)
        upper_ram_hint = "If you meant the number, write #{0}. " * bool(is_read) + _UPPER_RAM_HINT
        for address in flow.bytes_named(instruction):
            name = hex_literal(address)
            if address >= 0x80 and address not in variant.sfrs:
                known = SFR_NAMES.get(address)
                message = f"the {variant.name.upper()} has no {known or 'SFR at ' + name}"
                hint = "Choose the chip with --chip." if known else upper_ram_hint.format(name)
                yield Finding("missing-sfr", here, message, hint, time)
            elif address in _MISTAKEN_FOR_RAM and self._is_used_as_ram(instruction, address):
                message = f"{name} here is the register {SFR_NAMES[address]}, not RAM"
                yield Finding("sfr-used-as-ram", here, message, upper_ram_hint.format(name), time)
        if str(instruction.form) == "CLR bit" and self._is_written_as_number(
            instruction, bit := instruction.values[0]
        ):
            is_flag = any(
                bit in flow.operands(each, "bit", "/bit") and each.form.mnemonic != "CLR" for each in ran
            )
            if (
                bit < 0x80
                and not is_flag
                and (bit >= 0x30 or any(bit in flow.operands(each, "direct") for each in ran))
            ):
                message = (
                    f"CLR {hex_literal(bit)} clears one bit, {bit_name(bit)}, "
                    f"not the byte at {hex_literal(bit)}"
                )
                yield Finding("clr-of-byte", here, message, f"Write MOV {hex_literal(bit)},#0.", time)

    def _is_used_as_ram(self, instruction: Instruction, address: int) -> bool:
        if instruction.form.mnemonic in ("PUSH", "POP") or address not in flow.operands(
            instruction, "direct"
        ):
            return False
        return self._is_written_as_number(instruction, address, names_too=address not in PORTS)

    def _is_written_as_number(self, instruction: Instruction, value: int, names_too: bool = True) -> bool:
        """Whether the source spells this operand as a plain number, or as a name that EQU gave one."""
        program = self._machine.program
        place = None if program.is_compiled else program.place_of(instruction.address)
        code = re.split(";|//", place.text)[0] if place else ""
        for word in re.findall(r"(?<![#\w.])\w+(?![\w.:])", re.sub(r"#\s+", "#", code)):
            symbol = program.symbols.get(word.upper())
            if names_too and symbol and (symbol.kind, symbol.value) == ("number", value):
                return word.upper() not in SFR_NAMES.values()
            try:
                if word[0].isdigit() and parse_number(word) == value:
                    return True
            except BadValue:
                continue
        return False
