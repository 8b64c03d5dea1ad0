"""Fills in an instruction's template with Python for its operands. Only numbers go into the text."""

from __future__ import annotations

import re
from typing import NamedTuple

from asm.isa import Instruction
from asm.names import byte_of_bit
from sim51.cpu import cells
from sim51.cpu.bus import Layout
from sim51.cpu.cells import ACC, CARRIES, CARRY, OUTSIDE, PORTS, PSW, PSW_STORED_BITS, SFR, SP, WATCHED
from sim51.cpu.semantics import MEANINGS

_CELL_NAMES = {name: value for name, value in vars(cells).items() if name.isupper()}
_CELL_NAMES |= {"P0": cells.LATCHES[0], "P2": cells.LATCHES[2]}
_CARRY_BIT = 0xD7


class Mode(NamedTuple):
    """What translated code takes as fixed."""

    bank: int
    clocks_per_cycle: int


class Statements(NamedTuple):
    """One instruction as Python. A line that leaves the run sets `pc` and breaks."""

    does: list[str]
    jumps_if: str
    on_jump: list[str]
    clocks: int


class _Access(NamedTuple):
    name: str
    load: tuple[str, ...] = ()
    store: tuple[str, ...] = ()  # {leave} is where to go on if the store ends the run


def translate(instruction: Instruction, mode: Mode, bus: Layout, *, anywhere: bool = False) -> Statements:
    """With `anywhere`, addresses are left as the variables `here`, `following` and `target`."""
    form = instruction.form
    addresses = instruction.address, instruction.next_address, instruction.target
    here, following, target = ("here", "following", "target") if anywhere else map(str, addresses)
    meaning = MEANINGS.get(str(form)) or MEANINGS[form.mnemonic]
    does, jumps_if, on_jump = meaning
    operands = _Operands(here, form.cycles * mode.clocks_per_cycle, mode, bus)
    fields = {**_CELL_NAMES, "here": here, "next": following}
    fields["clocks"] = operands.clocks
    loads: list[str] = []
    stores: list[str] = []
    for name, kind, value in zip("xy", form.operands, instruction.values, strict=False):
        text = "\n".join(meaning)
        writes, uses = len(re.findall(rf"^{{{name}}} = ", text, re.M)), text.count(f"{{{name}}}")
        if uses:
            # Only a destination that is also read takes a port's latch. XCH reads the pins.
            access = operands.access(name, kind, value, uses > writes > 0 and name == "x")
            fields[name] = access.name
            loads += access.load if uses > writes or kind == "@Ri" else ()
            stores += access.store if writes else ()
        fields |= {"Ri": mode.bank * 8 + value} if kind == "@Ri" else {"direct": value}
    leave = following
    if on_jump:
        leave = target
    elif jumps_if:
        leave = f"{target} if {jumps_if.format_map(fields)} else {leave}"
    stores = [line.format(leave=leave) for line in stores]
    lines = [*loads, *filter(None, does.format_map(fields).split("\n"))]
    if bus.ram_bytes < 256:
        lines += _beyond_ram(lines, here, bus.ram_bytes)
    if on_jump:
        return Statements(
            lines, jumps_if.format_map(fields), [on_jump.format_map(fields), *stores], operands.clocks
        )
    return Statements(lines + stores, jumps_if.format_map(fields), [], operands.clocks)


def _beyond_ram(lines: list[str], here: str, ram_bytes: int) -> list[str]:
    pointers = sorted(set(re.findall(r"m\[([is])\]", "".join(lines))))
    return [f"if {pointer} > {ram_bytes - 1}: ram_is_missing({here})" for pointer in pointers]


class _Operands:
    def __init__(self, here: str, clocks: int, mode: Mode, bus: Layout) -> None:
        self.here, self.clocks, self.mode, self.bus = here, clocks, mode, bus

    def access(self, name: str, kind: str, value: int, modifies: bool) -> _Access:
        match kind:
            case "A" | "C":
                return _Access(kind.lower())
            case "Rn":
                return _Access(f"m[{self.mode.bank * 8 + value}]")
            case "@Ri":
                return _Access("m[i]", (f"i = m[{self.mode.bank * 8 + value}]",))
            case "direct":
                return self._byte(name, value, modifies, 0 if modifies else 0xFF)
            case "bit":
                return self._bit(name, value, modifies)
            case "/bit":
                bit = self._bit(name, value, modifies)
                return bit._replace(name=f"(1 - {bit.name})")
        return _Access(str(value))

    def _byte(self, name: str, address: int, modifies: bool, bits: int) -> _Access:
        """`bits` are those that the instruction is about. A store leaves a device free to change the rest."""
        cell = address if address < 0x80 else SFR + address
        if cell == ACC:
            return _Access("a")
        if cell == PSW:
            return self._psw(name)
        is_read_hooked = address in self.bus.read_hooked
        if not (is_read_hooked or address in self.bus.write_hooked):
            return _Access(f"m[{cell}]")
        load = (
            f"{name} = read({address}, room + {self.clocks})" if is_read_hooked else f"{name} = m[{cell}]",
        )
        write = f"write({address}, +{name}, {bits}, room, {self.here}); pc = {{leave}}; break"
        if address in self.bus.ports:
            port = PORTS.index(address)
            store = (f"if ({name} ^ m[{cell}]) & m[{WATCHED + port}]: {write}", f"m[{cell}] = +{name}")
            return _Access(name, load if modifies else self._pins(name, port, bits), store)
        if cell == SP:  # PUSH SP reads it after moving it
            return _Access(f"m[{SP}]", (), (write.replace(f"+{name}", f"+m[{SP}]"),))
        return _Access(name, load, (write,))

    def _pins(self, name: str, port: int, bits: int) -> tuple[str, ...]:
        latch = f"m[{cells.LATCHES[port]}]"
        load = f"{name} = {latch} & m[{OUTSIDE + port}]"
        inputs = self.bus.input_pins >> 8 * port & bits
        held_low = f"{inputs} & ~{latch}"
        return (
            (load, f"if {held_low}: report('latch-low', {self.here}, {port}, {held_low})")
            if inputs
            else (load,)
        )

    def _psw(self, name: str) -> _Access:
        switch = f"switch_bank(room, {self.here})"
        return _Access(
            name,
            (f"{name} = compose_psw(m[{PSW}], c, m[{CARRIES}], a)",),
            (
                f"{name} = +{name}; c = {name} >> 7; m[{CARRIES}] = carries_for({name})",
                f"m[{PSW}] = {name} & {PSW_STORED_BITS}",
                f"if {name} >> 3 & 3 != {self.mode.bank}: {switch}; pc = {{leave}}; break",
            ),
        )

    def _bit(self, name: str, bit: int, modifies: bool) -> _Access:
        if bit == _CARRY_BIT:
            return _Access("c")
        mask, address = 1 << (bit & 7), byte_of_bit(bit)
        byte = self._byte(f"{name}_byte", address, modifies, mask)
        latch = self._byte(f"{name}_byte", address, True, mask)
        whole = byte.name
        load = (*byte.load, f"{name} = 1 if {whole} & {mask} else 0")
        merge = f"{whole} = {whole} | {mask} if {name} else {whole} & {0xFF ^ mask}"
        return _Access(name, load, (*(() if modifies else latch.load), merge, *latch.store))


LOAD_REGISTERS = f"a = m[{ACC}]; c = m[{CARRY}]"
SAVE_REGISTERS = f"m[{ACC}] = a; m[{CARRY}] = c"
