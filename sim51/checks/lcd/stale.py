"""Pulses of E that send another byte than the program had ready."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from asm.isa import Instruction
from lcd_periph import Transfer
from sim51.board.wiring import Wiring
from sim51.checks.check import Check, Finding
from sim51.checks.effects import SCRAMBLED
from sim51.checks.lcd.nothing_shown import NO_DATA, write_hint
from sim51.checks.lcd.traffic import LcdWatcher, just_before
from sim51.checks.program.values import OVERWRITTEN, UNUSED
from sim51.checks.watcher import Run, finder
from sim51.cpu.cells import ACC, PORTS
from sim51.engine import Engine, flow
from sim51.engine.paths import Paths
from sim51.formats.notation import format_pins

STALE_BYTE = Check(
    "lcd-same-byte",
    "Every pulse of E sends the same byte",
    """The LCD takes whatever is on its data pins when E falls. If the character is not put there first,
    that is still the byte before it.""",
    """
      $INCLUDE (drivers/pt51.inc)
              LCALL LCD_INIT
              MOV A,#80h
              LCALL LCD_COMMAND
              MOV R2,#3
      NEXT:   MOV R7,#0
              DJNZ R7,$
    +         MOV P2,#'A'
              SETB P0.0
              SETB P0.2
              CLR P0.2
              DJNZ R2,NEXT
              SJMP $
      $INCLUDE (drivers/lcd_8bit.inc)
    """,
    leads_to={"lcd-raw-number", "lcd-text-hidden", "lcd-command-as-text"},
    shows_late=True,
)
WAIT_CHANGES_A = Check(
    "lcd-wait-changes-a",
    "The wait for the LCD overwrites the byte to be sent",
    """A wait that reads the busy flag into A loses what A held. If it comes before the byte is put out, the
    LCD is sent its own status instead.""",
    """
              CLR P0.0
              CLR P0.2
              MOV A,#38h
              LCALL SEND
              SJMP $
    - SEND:   MOV P2,#0FFh
    + SEND:   PUSH ACC
    +         MOV P2,#0FFh
              SETB P0.1
      POLL:   SETB P0.2
              MOV A,P2
              CLR P0.2
              JB ACC.7,POLL
              CLR P0.1
    +         POP ACC
              MOV P2,A
              SETB P0.2
              CLR P0.2
              RET
    """,
    leads_to=SCRAMBLED | {"value-never-used"},
    shows_late=True,
    has_one_cause=True,
)


class StaleText(LcdWatcher):
    COUNTS = ("count", "characters")

    def __init__(self, run: Run) -> None:
        super().__init__(run)
        self.characters = 0
        self.stale: tuple[int, Finding] | None = None  # while every character has been this byte
        self._traffic.listen(self._write)

    def _write(self, transfer: Transfer) -> None:
        if transfer.lost or transfer.in_cgram or not transfer.rs:
            return
        self.characters += 1
        if self.characters == 1 and (source := self._left_by(transfer.value)):
            message = (
                f"every character sent is {transfer.value:02X}h, {source}, so no text is put on the data pins"
            )
            hint = "Put each character on the bus before pulsing E."
            self.stale = transfer.value, self._now(STALE_BYTE, self._cpu.acting, message, hint)
        elif self.stale and transfer.value != self.stale[0]:
            self.stale = None

    def _left_by(self, value: int) -> str:
        if value == self._traffic.last_command:
            return "the command before them"
        if value != 0xFF or self._cpu.cells[ACC] == 0xFF or self._machine.program.is_compiled:
            return ""
        ports = {("direct", PORTS[pin // 8]) for pin in self._wiring.data}
        is_put_out = not ports.isdisjoint(map(flow.destination, just_before(self._machine, self._cpu.acting)))
        return "" if is_put_out or not (ports and self._traffic.has_read) else "as the wait left it"

    def _findings(self, run: Run) -> Iterator[Finding]:
        if self.stale and self.characters > 1:
            yield self._at_wrong_port(self.stale[1])

    def _at_wrong_port(self, finding: Finding) -> Finding:
        own = {PORTS[pin // 8] for pin in self._wiring.data}
        for each in just_before(self._machine, finding.address or 0) if own else ():
            if str(each.form) == "MOV direct,A" and each.values[0] in set(PORTS) - own:
                port, data = PORTS.index(each.values[0]), format_pins(self._wiring.data)
                hint = f"This writes P{port}, but the data pins are on {data}."
                return replace(finding, hint=hint).blaming(each.address, "E falls here")
        return finding


@finder
def _read_over(run: Run) -> Iterator[Finding]:
    """A byte that is never put out, or is lost to a read of the port: in a wait, or in place of a write."""
    machine = run.machine
    data = machine.display.wiring.data if machine.display and not run.has(NO_DATA.code) else ()
    if data and run.has(UNUSED.code, *SCRAMBLED) and (routine := _without_a_byte(machine)) is not None:
        message = "this routine pulses E, but puts no byte on the data pins"
        yield NO_DATA.at(routine, message, write_hint(data[0] // 8), 0)
        return
    for unused in (each for each in run.found if data and each.code == UNUSED.code):
        load, loss = machine.instruction(unused.address or 0), dict(unused.notes).get(OVERWRITTEN)
        if not (isinstance(loss, int) and flow.reads_pin(read := machine.instruction(loss), data[-1])):
            continue
        if _is_tested(machine, read):
            if str(load.form) != "MOV A,#data" or not flow.is_call(machine.instruction(load.next_address)):
                continue
            message = "this reads the LCD into A, over the byte that was to be sent"
            hint = "Put PUSH ACC before the wait and POP ACC after it. Or wait after each byte, not before."
            finding = WAIT_CHANGES_A.at(loss, message, hint, 0)
        else:
            message = "this reads the port into A, so the byte in A is never put on the data pins"
            finding = NO_DATA.at(loss, message, f"MOV copies from right to left: MOV P{data[0] // 8},A.", 0)
        yield finding.noting("that byte was put in A here", load.address)
        return


def _without_a_byte(machine: Engine) -> int | None:
    """A routine that sets RS and pulses E but leaves the data pins alone, where the others do all three."""
    wiring, paths = machine.board.lcd or Wiring(), Paths(machine)
    rs, e = (("bit", flow.bit_address(pin or 0)) for pin in (wiring.rs, wiring.e))
    db7 = wiring.data[-1]
    pins = {("direct", PORTS[db7 // 8]), ("bit", flow.bit_address(db7))}
    puts = {
        each.address
        for each in paths.ran
        if flow.destination(each) in pins
        and flow.operands(each, "#data") != [0xFF]
        and each.form.mnemonic != "SETB"
    }
    senders = {
        start: body
        for start, body in paths.routines.items()
        if {rs, e} <= {flow.destination(each) for each in map(machine.instruction, body)}
        and not any(flow.reads_pin(machine.instruction(at), db7) for at in body)
    }
    if not puts or not puts <= set().union(*senders.values()):
        return None
    reached = {start: flow.reachable_with_calls(machine, start) for start in senders}
    return next(
        (start for start, code in reached.items() if puts.isdisjoint(each.address for each in code)), None
    )


def _is_tested(machine: Engine, read: Instruction) -> bool:
    """Whether a test follows it, with no jump between, as in a wait."""
    while (ways := flow.successors(read)) == [read.next_address] and machine.has_run(read.next_address):
        read = machine.instruction(read.next_address)
    return len(ways) > 1 and read.form.mnemonic != "DJNZ"
