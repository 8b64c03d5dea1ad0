"""Misuse of the chip's devices and of the parts on its pins."""

from __future__ import annotations

from collections.abc import Iterator

from asm.isa import Instruction
from asm.names import SFRS
from sim51.checks import flow
from sim51.checks.findings import Finding
from sim51.checks.waits import latch_low
from sim51.checks.watcher import Watcher
from sim51.cpu.cells import PORTS
from sim51.cpu.facts import Fact
from sim51.machine import Machine
from sim51.notation import mask_of, pins_in

# For each kind of fact: the code, the message and the hint. The fact's details fill the gaps.
_PLAIN_FACTS = {
    "division-by-zero": (
        "division-by-zero",
        "DIV AB divides by zero, which sets OV and leaves A and B undefined",
        "Test B first. MUL and DIV both overwrite it, so load it again each time.",
    ),
    "sbuf-overwritten": (
        "serial-overrun",
        "SBUF is written while the last byte is still going out, which garbles it",
        "After each byte, wait for TI and then clear it.",
    ),
    "baud-mismatch": (
        "baud-mismatch",
        "the program uses {0} baud, but the terminal uses {1}, so the text is garbled",
        "The reload value depends on the crystal: check TH1, SMOD and --clock.",
    ),
    "reset": ("watchdog-reset", "{0} has reset the chip", "Restart it more often, or give it a longer time."),
    "not-modelled": ("not-modelled", "{0} is not simulated, so what depends on it will not work here", ""),
}
_LOOK_AHEAD = 5  # instructions, from the read itself


class DeviceChecks(Watcher):
    def __init__(self, machine: Machine) -> None:
        super().__init__(machine)
        self.reads: dict[Fact, int] = {}  # of pins held low, each with its time

    def _fact(self, fact: Fact) -> None:
        if fact.kind == "latch-low":
            self.reads[fact] = self._machine.clock.now
        elif fact.kind in _PLAIN_FACTS:
            code, message, hint = _PLAIN_FACTS[fact.kind]
            message = message.format(*fact.details)
            # What names its own cause is one finding, wherever the program was.
            same = (each.address for each in self.found.values() if fact.details and each.message == message)
            self._add_for(fact, code, message, hint, next(same, None))

    def findings(self, is_over: bool) -> Iterator[Finding]:
        yield from self.found.values()
        display, by_pins = self._machine.display, dict[int, Finding]()
        lcd_pins = mask_of(display.labels()) if display else 0
        for fact, time in self.reads.items():
            port, bits = map(int, fact.details)
            bits &= self._bits_wanted(self._cpu.instruction(fact.address), port)
            if pins := bits << 8 * port & ~lcd_pins:
                by_pins.setdefault(pins, latch_low(fact.address, pins_in(pins), time)).facts += (fact,)
        yield from by_pins.values()

    def _bits_wanted(self, read: Instruction, port: int) -> int:
        """Reading back an output is fine, so this looks for signs that the pins are meant as inputs."""
        ran = flow.executed(self._machine)
        if bits := flow.operands(read, "bit", "/bit"):
            is_output = any(
                flow.destination(each) == ("bit", bits[0]) and each.form.mnemonic != "CLR" for each in ran
            )
            is_cleared = any(flow.destination(each) == ("direct", PORTS[port]) for each in ran)
            return 0 if is_output and not is_cleared else 0xFF
        if (mask := self._mask_after(read, ran)) is not None:
            return mask
        writes = [each for each in ran if flow.destination(each) == ("direct", PORTS[port])]
        return 0xFF if writes and all(each.form.operands[-1] == "#data" for each in writes) else 0

    def _mask_after(self, read: Instruction, ran: list[Instruction]) -> int | None:
        """The bits of a port's byte that the next few instructions pick out, if they do."""
        before, each = next((one for one in ran if one.next_address == read.address), read), read
        for _ in range(_LOOK_AHEAD):
            following = self._cpu.instruction(each.next_address)
            if (mask := _and_mask(each, before)) is not None:
                return 0 if following.form.mnemonic == "ORL" else mask  # a merge keeps the other pins
            if tested := [bit for bit in flow.operands(each, "bit") if bit & 0xF8 == SFRS["ACC"]]:
                return 1 << tested[0] % 8
            overwrites_a = each.form.operands[:1] == ("A",) and _and_mask(following, each) is None
            if each is not read and (each.form.mnemonic != "MOV" or overwrites_a):
                break
            before, each = each, following
        return None


def _and_mask(instruction: Instruction, before: Instruction) -> int | None:
    """The number that an ANL applies: its own, or one just put in A."""
    form = str(instruction.form)
    if form in ("ANL A,#data", "ANL direct,#data"):
        return instruction.values[1]
    return (
        before.values[1]
        if form in ("ANL A,Rn", "ANL A,direct") and str(before.form) == "MOV A,#data"
        else None
    )
