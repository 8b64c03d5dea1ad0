"""Two ways to a blank screen in which every transfer is sound."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from lcd_periph import Transfer
from sim51.checks.check import AT_THE_END, Check, Finding, Hint
from sim51.checks.effects import SCRAMBLED
from sim51.checks.lcd.traffic import LcdWatcher, Sent, just_before
from sim51.checks.watcher import Run
from sim51.cpu.cells import PORTS
from sim51.engine import flow

CLEARED = Check(
    "lcd-always-cleared",
    "The screen is cleared as fast as it is written",
    """Command 01h wipes the screen, and takes 1.52 ms. In a loop with no pause, the text never stands
    long enough to be read. To write over the old text, go back to its start with 80h.""",
    """
      $INCLUDE (drivers/pt51.inc)
              LCALL LCD_INIT
    - AGAIN:  MOV A,#01h
    + AGAIN:  MOV A,#80h
              LCALL LCD_COMMAND
              MOV A,#'A'
              LCALL LCD_WRITE
              SJMP AGAIN
      $INCLUDE (drivers/lcd_8bit.inc)
    """,
)
NO_DATA = Check(
    "lcd-no-data",
    "E is pulsed, but no byte is put on the data pins",
    """The LCD takes what is on its data pins, which are all ones until the program writes to them. MOV
    copies from right to left, so MOV P2,A sends A, and MOV A,P2 reads the port.""",
    """
              CLR P0.0
              CLR P0.1
              MOV R2,#2
      SEND:   MOV A,#38h
    -         MOV A,P2
    +         MOV P2,A
              SETB P0.2
              CLR P0.2
              MOV R3,#50
              DJNZ R3,$
              DJNZ R2,SEND
              SJMP $
    """,
    leads_to=SCRAMBLED | {"lcd-bad-poll", "value-never-used", "lcd-same-byte", "lcd-write-while-busy"},
    shows_late=True,
)
_CLEAR = 0x01
_CLEARS_TOO_MANY = 20


def write_hint(port: int, advice: str = "Before raising E, put the byte out") -> Hint:
    return Hint(f"{advice}: MOV P{port},A.", f"{advice}: P{port} = byte.")


class NothingShown(LcdWatcher):
    COUNTS = ("count", "clears")

    def __init__(self, run: Run) -> None:
        super().__init__(run)
        self.clears = 0  # of a screen with text on it
        self.has_text = False
        self.clear: Sent | None = None
        self._traffic.listen(self._write)

    def _write(self, transfer: Transfer) -> None:
        if transfer.rs:
            self.has_text = True
        elif transfer.value == _CLEAR and self.has_text and not transfer.lost:
            self.clears, self.has_text = self.clears + 1, False
            self.clear = self.clear or self._traffic.just_sent(transfer)

    def findings(self, run: Run) -> Iterator[Finding]:
        traffic = self._traffic
        if self.clear and self.clears > _CLEARS_TOO_MANY and not self._machine.screens:
            message = "this clears the screen each time round, so its text flickers, or is too faint to see"
            hint = Hint.with_bytes("To write over the text, send {} instead. Or wait before clearing.", 0x80)
            yield CLEARED.at(traffic.line_of(self.clear), message, hint, AT_THE_END)
        has_only_ones = traffic.writes > 1 and not traffic.has_real_byte and traffic.host_byte == 0xFF
        is_seen_elsewhere = any(traffic.seen_on_ports)
        if traffic.first_write and has_only_ones and traffic.names_every_line() and not is_seen_elsewhere:
            yield from () if traffic.poll_with_rw_low() else [self._no_data(traffic.first_write)]

    def _no_data(self, first: Sent) -> Finding:
        port, end = self._wiring.data[0] // 8, first.places[0]
        before = just_before(self._machine, end)
        read = next((each for each in before if ("direct", PORTS[port]) in flow.sources(each)), None)
        message = "E is pulsed, but nothing is put on the data pins, so the LCD gets only FFh"
        hint = write_hint(port, "This reads the port. To write it") if read else write_hint(port)
        pulse = replace(NO_DATA.at(end, message, hint, 0), callers=first.places[1:])
        return pulse.blaming(read and read.address, "E falls here")
