"""Busy-flag loops that do not wait for the LCD, or wait for ever."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from asm.isa import Instruction
from asm.names import SFRS, bit_name, byte_of_bit
from lcd_periph import Transfer
from sim51.checks.check import AT_THE_END, Check, Finding, Hint, in_c
from sim51.checks.effects import SCRAMBLED
from sim51.checks.lcd.traffic import LcdWatcher, just_before
from sim51.checks.watcher import Run
from sim51.cpu.cells import ACC, CARRY, PORTS
from sim51.cpu.facts import Fact
from sim51.engine import flow
from sim51.formats.notation import format_pins

E_LOW = Check(
    "lcd-busy-e-low",
    "The busy flag is read while E is low",
    """The LCD drives the bus only while E is high. Once E has fallen the pull-ups take over, DB7 reads 1,
    and the loop never ends. E has to rise again each time round, so the loop's label goes on its SETB.""",
    """
      $INCLUDE (drivers/pt51.inc)
              LCALL LCD_INIT
              MOV P2,#0FFh
              CLR P0.0
              SETB P0.1
      POLL:   SETB P0.2
    +         MOV A,P2
              CLR P0.2
    -         MOV A,P2
              JB ACC.7,POLL
              SJMP $
      $INCLUDE (drivers/lcd_8bit.inc)
    """,
    leads_to={"lcd-bad-poll"},
)
LATCH_LOW = Check(
    "lcd-busy-latch-low",
    "The busy flag is read through a latch of 0",
    """A port pin can be read only while its latch holds 1. The last byte written is still in the latch, so
    DB7 is held low and the LCD always seems ready.""",
    """
      $INCLUDE (drivers/pt51.inc)
              LCALL LCD_INIT
    -         NOP
    +         MOV P2,#0FFh
              CLR P0.0
              SETB P0.1
      POLL:   SETB P0.2
              MOV A,P2
              CLR P0.2
              JB ACC.7,POLL
              SJMP $
      $INCLUDE (drivers/lcd_8bit.inc)
    """,
    leads_to=SCRAMBLED | {"lcd-bus-contention", "lcd-write-while-busy", "lcd-bad-poll"},
    shows_late=True,
)
BAD_POLL = Check(
    "lcd-bad-poll",
    "A wait does not test the busy flag rightly",
    """With RS low and RW high, the LCD puts its busy flag on DB7. The loop has to go round while that bit
    is 1, and leave when it is 0.""",
    """
              CLR P0.0
              CLR P0.2
              MOV A,#38h
              LCALL SEND
              MOV A,#0Ch
              LCALL SEND
              SJMP $
      SEND:   CLR P0.1
              MOV P2,A
              SETB P0.2
              CLR P0.2
              MOV P2,#0FFh
              SETB P0.1
      POLL:   SETB P0.2
              MOV C,P2.7
              CLR P0.2
    -         JNC POLL
    +         JC POLL
              RET
    """,
    leads_to=SCRAMBLED | {"lcd-write-while-busy", "lcd-rs-swapped"},
)
_POLLS_TOO_MANY = 500
_TEST_WITHIN = 3  # instructions
_STUCK_NS = 100_000_000


class Polls(LcdWatcher):
    def __init__(self, run: Run) -> None:
        super().__init__(run)
        flag = format_pins(self._wiring.data[-1:]) or "bit 7"
        self._hint = Hint(
            f"The busy flag is {flag}, and 1 means busy: go round while it is 1, with JB or JC.",
            f"The busy flag is {in_c(flag)}, and 1 means busy: loop while it is 1.",
        )
        self.wrote_ones_at: int | None = None  # FFh as a command, which is a poll with RW low
        self._traffic.listen(self._write)

    def _write(self, transfer: Transfer) -> None:
        traffic = self._traffic
        if transfer.owed_ns and traffic.last_read and traffic.writes:
            self._did_not_wait(*traffic.last_read)
        if transfer.value == 0xFF and not transfer.rs and traffic.writes and not traffic.has_read:
            self.wrote_ones_at = self._cpu.acting

    def _did_not_wait(self, rs: int, value: int, address: int) -> None:
        if rs:
            message = "the wait reads the LCD with RS high, which gives a character and not the busy flag"
            self._keep(BAD_POLL.at(address, message, "Clear RS before polling.", 0))
        elif value & 0x80:
            message = "the LCD answered that it was busy, but the program stopped waiting"
            self._keep(self._at_its_test(BAD_POLL.at(address, message, self._hint, 0)))

    def _at_its_test(self, finding: Finding) -> Finding:
        """The jump just after the fall of E, or just before it, is the line to change."""
        each, change = self._machine.instruction(finding.address or 0), None
        before = (one for one in just_before(self._machine, each.address) if one.next_address == each.address)
        if test := next(
            (one for one in before if flow.operands(one, "bit") and one.target is not None), None
        ):
            finding = replace(finding, hint=self._why_not(test) or finding.hint)
            return finding.blaming(test.address, "the LCD answers in this pulse")
        for _ in range(_TEST_WITHIN):
            each = self._machine.instruction(each.next_address)
            ways, touched = flow.successors(each), flow.touches(each)
            if len(ways) == 1 and ACC in touched.writes and not flow.uses_a_device(each):
                change = each
            elif len(ways) != 1:
                if change and ACC in touched.reads and ACC not in flow.touches(change).reads:
                    hint = "This replaces the flag in A before it is tested. Move it to after the loop."
                    return replace(finding, hint=hint).blaming(
                        change.address, "the LCD answers in this pulse"
                    )
                finding = replace(finding, hint=(not change and self._why_not(each)) or finding.hint)
                return finding.blaming(each.address if ways else None, "the LCD answers in this pulse")
        return finding

    def _why_not(self, test: Instruction) -> str:
        """For a test that cannot see the flag, whichever way it jumps."""
        data, machine = self._wiring.data, self._machine
        if not data or machine.program.is_compiled:
            return ""
        flag, port = format_pins(data[-1:]), data[-1] // 8
        if not any(flow.reads_pin(each, data[-1]) for each in flow.instructions_of(machine.program)):
            numbers = flow.numbers_in(just_before(machine, test.address))
            slip = "With a #, MOV loads the port's address and not its pins. " * (PORTS[port] in numbers)
            advice = f"{slip}While E is high, MOV A,P{port}. Then test ACC.{data[-1] % 8}."
            return f"The busy flag is {flag}, and nothing reads it. {advice}"
        bits = [bit for bit in flow.operands(test, "bit") if byte_of_bit(bit) in (SFRS["ACC"], PORTS[port])]
        if CARRY in flow.touches(test).reads and not any(
            CARRY in flow.touches(each).writes for each in just_before(machine, test.address)
        ):
            return f"This tests C, but nothing puts the busy flag there. Test it in A: JB ACC.{data[-1] % 8}."
        if (others := flow.operands(test, "bit")) and not bits:
            copy = f"which MOV A,P{port} puts in ACC.{data[-1] % 8}"
            return f"This tests {bit_name(others[0])}. The busy flag is {flag}, {copy}."
        if bits and bits[0] % 8 != data[-1] % 8:
            return f"This tests bit {bits[0] % 8}, but the busy flag is bit {data[-1] % 8}, and 1 means busy."
        return ""

    def _fact(self, fact: Fact) -> None:
        lcd, data = self._display.lcd, self._wiring.data
        if fact.kind == "latch-low" and data and lcd.e and lcd.rw and not lcd.rs:
            port, bits = map(int, fact.details)
            if bits << 8 * port & 1 << data[-1]:
                message = "the busy flag is read while DB7's latch is 0, so it always reads as ready"
                advice = "Write ones to the port first"
                hint = Hint(f"{advice}: MOV P{port},#0FFh.", f"{advice}: P{port} = 0xFF.")
                self._add_for(fact, LATCH_LOW, message, hint)
                key, writer = (LATCH_LOW.code, fact.address), self._machine.writer_of(format_pins(data[-1:]))
                self.found[key] = self.found[key].noting("the 0 was written here", writer)

    def findings(self, run: Run) -> Iterator[Finding]:
        traffic, is_meant = self._traffic, self._traffic.is_meant_for_lcd()
        if run.is_over and (address := self._read_with_e_low()) is not None:
            message = (
                "the busy flag is read while E is low; the LCD has let go of the bus, which reads as busy for"
                " ever"
            )
            hint = Hint("Read it between SETB E and CLR E.", "Read it between E = 1 and E = 0.")
            if self._only_lowers_e():
                hint = Hint(
                    "The loop never raises E. Add SETB E inside it, before the read; or if there is one just"
                    " above the loop, move the loop's label up to it.",
                    "The loop never raises E. Put E = 1 inside it, before the read.",
                )
            yield E_LOW.at(address, message, hint, AT_THE_END)
        if not (is_meant or traffic.names_every_line()):  # a wait that comes first may let no command through
            return
        yield from (each for each in self.found.values() if is_meant or each.code == BAD_POLL.code)
        if run.is_over and traffic.last_read and self._display.ready_polls > _POLLS_TOO_MANY:
            message = "the LCD has long been answering that it is ready, but the program keeps polling"
            stuck = self._at_its_test(BAD_POLL.at(traffic.last_read[2], message, self._hint, AT_THE_END))
            yield from () if (stuck.code, stuck.address) in self.found else [stuck]
        if self.wrote_ones_at is not None and traffic.has_real_byte and not traffic.has_read:
            yield from self._rw_left_low()
        elif run.has_timed_out and (read := traffic.poll_with_rw_low()):
            message = "the wait reads the bus with RW low, so the LCD never puts its busy flag there"
            finding = BAD_POLL.at(read.address, message, self._raise_rw(), 0)
            yield finding.blaming(
                self._machine.writer_of(format_pins([self._wiring.rw or 0])), "it waits here"
            )

    def _only_lowers_e(self) -> bool:
        e = "bit", flow.bit_address(self._wiring.e or 0)
        return {
            each.form.mnemonic for each in flow.waiting_loop(self._machine) if flow.destination(each) == e
        } == {"CLR"}

    def _rw_left_low(self) -> Iterator[Finding]:
        data, rw, ran = self._wiring.data, self._wiring.rw, flow.executed(self._machine)
        if data and rw is not None and any(flow.reads_pin(each, data[-1]) for each in ran):
            message = "the wait pulses E with RW low, which sends FFh as a command and reads no busy flag"
            yield BAD_POLL.at(self.wrote_ones_at, message, self._raise_rw(), 0)

    def _raise_rw(self) -> Hint:
        pin, advice = format_pins([self._wiring.rw or 0]), "Raise RW before polling"
        return Hint(f"{advice}: SETB {pin}.", f"{advice}: {in_c(pin)} = 1.")

    def _read_with_e_low(self) -> int | None:
        """Where the program is stuck reading DB7 with E low."""
        wiring, machine = self._wiring, self._machine
        is_stuck = self._display.now_ns - self._traffic.last_write_ns > min(
            _STUCK_NS, self._display.now_ns // 2
        )
        if wiring.e is None or wiring.rw is None or not is_stuck or not self._traffic.names_pin(wiring.rw):
            return None
        loop, db7 = flow.waiting_loop(machine), wiring.data[-1]
        levels = [
            each.form.mnemonic == "SETB"
            for each in loop
            if flow.destination(each) == ("bit", flow.bit_address(wiring.e))
        ]
        e_is_high = levels[-1] if levels else self._display.is_high(1 << wiring.e)
        reads = [each for each in loop if flow.reads_pin(each, db7)]
        tested = next((each for each in reads if each.target is not None), reads[0] if reads else None)
        for instruction in loop:
            if flow.destination(instruction) == ("bit", flow.bit_address(wiring.e)):
                e_is_high = instruction.form.mnemonic == "SETB"
            if instruction == tested:
                return None if e_is_high or not self._display.is_high(1 << wiring.rw) else instruction.address
        return None
