"""Misuse of the chip's devices and of the parts on its pins."""

from __future__ import annotations

from collections.abc import Iterator

from asm.isa import Instruction
from sim51.checks import flow
from sim51.checks.control import latch_low
from sim51.checks.findings import Finding
from sim51.checks.watcher import Watcher
from sim51.cpu.bus import Fact
from sim51.cpu.cells import PORTS
from sim51.cpu.translator import instruction_at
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
_LOOK_AHEAD = 4


class DeviceChecks(Watcher):
    def __init__(self, machine: Machine) -> None:
        super().__init__(machine)
        self.reads: list[tuple[int, int, int, int]] = []  # of pins held low: where, the port, the bits, when
        machine.chip.bus.on_fact.append(self._fact)

    def _fact(self, fact: Fact) -> None:
        if fact.kind == "latch-low":
            self.reads.append(
                (fact.address, int(fact.details[0]), int(fact.details[1]), self._machine.clock.now)
            )
        elif fact.kind in _PLAIN_FACTS:
            code, message, hint = _PLAIN_FACTS[fact.kind]
            message = message.format(*fact.details)
            if fact.kind not in ("not-modelled", "reset") or all(
                each.message != message for each in self.found.values()
            ):
                self._add(
                    code,
                    fact.address,
                    message,
                    hint,
                    with_callers=fact.kind in ("division-by-zero", "sbuf-overwritten"),
                )

    def findings(self, is_over: bool) -> Iterator[Finding]:
        yield from self.found.values()
        display, reported = self._machine.display, dict[int, Finding]()
        lcd_pins = mask_of(display.labels()) if display else 0
        for address, port, bits, time in self.reads:
            pins = (
                bits & self._bits_wanted(instruction_at(self._cpu.code, address), port)
            ) << 8 * port & ~lcd_pins
            if pins in reported:
                reported[pins].count += 1
            elif pins:
                reported[pins] = latch_low(address, pins_in(pins), time)
        yield from reported.values()

    def _bits_wanted(self, read: Instruction, port: int) -> int:
        """Reading back an output is fine, so this looks for signs that the pins are meant as inputs."""
        ran = flow.executed(self._machine)
        if bits := flow.operands(read, "bit", "/bit"):
            is_output = any(
                flow.destination(each) == ("bit", bits[0]) and each.form.mnemonic != "CLR" for each in ran
            )
            is_cleared = any(flow.destination(each) == ("direct", PORTS[port]) for each in ran)
            return 0 if is_output and not is_cleared else 0xFF
        following = read
        for _ in range(_LOOK_AHEAD):
            following = instruction_at(self._cpu.code, following.next_address)
            if str(following.form) == "ANL A,#data":
                merges = instruction_at(self._cpu.code, following.next_address).form.mnemonic == "ORL"
                return 0 if merges else following.values[1]
            if following.form.mnemonic != "MOV" or following.form.operands[0] == "A":
                break
        writes = [each for each in ran if flow.destination(each) == ("direct", PORTS[port])]
        return 0xFF if writes and all(each.form.operands[-1] == "#data" for each in writes) else 0
