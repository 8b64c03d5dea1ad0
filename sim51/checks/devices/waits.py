"""Waiting for what cannot happen."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from asm.names import BITS, bit_name
from sim51.checks.check import AT_THE_END, Check, Finding, Hint
from sim51.checks.devices.pins import latch_low
from sim51.checks.watcher import Run, finder
from sim51.chip.sources import INT0, INT1, KEYBOARD, UART
from sim51.cpu.cells import ACC, CARRY
from sim51.engine import Engine, flow
from sim51.engine.locations import has_place
from sim51.formats.notation import pin_of_bit

NEVER_COMES = Check(
    "flag-never-comes",
    "The program waits for a flag that nothing will set",
    """The program waits for a flag that nothing can set: the timer is stopped, nothing is being sent, or
    the UART has no baud clock.""",
    """
              MOV TMOD,#01h
    +         SETB TR0
              JNB TF0,$
              SJMP $
    """,
)
STALE_TEST = Check(
    "stale-test",
    "A loop tests a copy that it never reads again",
    """A holds a copy of a port, as it was when it was read. A loop that waits for the port to change has to
    go back far enough to read it again. For the LCD's busy flag, that is back to the raising of E.""",
    """
    -         MOV A,P1
    - WAIT:   JB ACC.0,WAIT
    + WAIT:   MOV A,P1
    +         JB ACC.0,WAIT
              SJMP $
    """,
    leads_to={"lcd-blank"},
)
_FROM_PINS = INT0.bit | INT1.bit | KEYBOARD.bit
_TIMER_FLAGS = {BITS["TF0"]: "TR0", BITS["TF1"]: "TR1", BITS["TF2"]: "TR2"}
_START_BAUD_CLOCK = Hint(
    "Start timer 1 in mode 2, with TH1 set for the baud rate, and SETB TR1.",
    "Start timer 1 in mode 2, with TH1 set for the baud rate, and TR1 = 1.",
)


class _Reason(NamedTuple):
    text: str
    hint: str | Hint
    setting: str = ""  # the bit whose last write is to blame


@finder
def _endless_wait(run: Run) -> Iterator[Finding]:
    known = {(finding.code, finding.address) for finding in run.found}
    if run.has_timed_out:
        yield from (each for each in endless_wait(run.machine) if (each.code, each.address) not in known)
        yield from _stale_test(run.machine)


def _stale_test(machine: Engine) -> Iterator[Finding]:
    """A loop whose only way out tests a copy of an SFR in A or C, which it never changes."""
    loop = flow.innermost_loop(machine)
    tests = [each for each in loop if len(flow.successors(each)) > 1]
    if len(tests) != 1 or any(map(flow.is_call, loop)) or machine.can_be_interrupted:
        return
    tested = flow.touches(tests[0]).reads
    loads = [each for each in flow.executed(machine) if tested & flow.touches(each).writes]
    last = max(
        (each for each in loads if each.address <= loop[-1].address),
        key=lambda each: each.address,
        default=None,
    )
    is_a_copy = last and last not in loop and any(at > 0x7F for at in flow.bytes_named(last))
    if tested in ({ACC}, {CARRY}) and is_a_copy:
        message = (
            f"this loop tests {'A' if ACC in tested else 'C'}, which nothing in it changes, so it never ends"
        )
        hint = "Put its label further up, so that each time round it reads afresh: for an LCD, at SETB E."
        yield STALE_TEST.at(tests[0].address, message, hint, AT_THE_END)


def endless_wait(machine: Engine) -> Iterator[Finding]:
    """For a run that ended at its time limit, in a loop that does nothing but test one bit."""
    loop = [
        each
        for each in flow.waiting_loop(machine)
        if each.form.mnemonic not in ("NOP", "SJMP", "AJMP", "LJMP")
    ]
    if len(loop) != 1 or loop[0].form.mnemonic not in ("JB", "JNB", "JBC"):
        return
    test, bit = loop[0], loop[0].values[0]
    wants_one = (test.form.mnemonic == "JNB") == (test.target is not None and test.target <= test.address)
    pin, name = pin_of_bit(bit), bit_name(bit)
    if machine.read(name) == wants_one or _a_handler_may_help(machine):
        return
    if pin is not None:
        if wants_one and not machine.chip.pins.latches() >> pin & 1:
            yield latch_low(test.address, (pin,), AT_THE_END, machine.writer_of(name))
    elif (
        bit == BITS["TI"]
        and not has_place(machine.program, test.address)
        and not machine.chip.uart.transmitter.was_used
    ):
        caller = next((at for at in flow.callers(machine) if has_place(machine.program, at)), test.address)
        message = (
            "this waits for TI before it sends anything, as Keil's putchar does, and TI has never been set"
        )
        yield NEVER_COMES.at(caller, message, "Set TI = 1 once, before the first printf.", AT_THE_END)
    elif reason := _why_never(machine, bit, wants_one):
        own = (
            each.name for each in machine.program.symbols.values() if (each.kind, each.value) == ("bit", bit)
        )
        happen = "come" if wants_one else "clear"
        message = f"this waits for {next(own, name)}, which can never {happen}: {reason.text}"
        finding = NEVER_COMES.at(test.address, message, reason.hint, AT_THE_END)
        cause = machine.writer_of(reason.setting) if reason.setting else None
        if cause is not None:
            finding = replace(finding, message=message.replace("this waits", "the program waits"))
        if cause is None and reason.setting:  # which was never set, so the rest of its set-up is shown
            finding = finding.noting(
                "set up here", machine.writer_of("TMOD.5" if reason.setting in ("TR1", "REN") else "TMOD")
            )
        yield finding.blaming(cause, "waits here")


def _a_handler_may_help(machine: Engine) -> bool:
    interrupts = machine.chip.interrupts
    able = interrupts.above[interrupts.in_service[-1] if interrupts.in_service else 0]
    counts_pulses = machine.read("TMOD") & 0x44
    from_outside = _FROM_PINS | (UART.bit if _has_baud_clock(machine) else 0)
    return bool(
        able
        and (able & interrupts.requests or machine.chip.is_busy() or able & from_outside or counts_pulses)
    )


def _has_baud_clock(machine: Engine) -> bool:
    uart = machine.chip.uart
    return bool(uart.transmitter.bit_clocks() or uart.receiver.bit_clocks())


def _why_never(machine: Engine, bit: int, wants_one: bool) -> _Reason | None:
    uart = machine.chip.uart
    if machine.chip.interrupts.in_service and (bit < 0x80 or not wants_one):
        return _Reason(
            "an interrupt was entered and has not returned",
            "Does its vector hold a handler that ends in RETI?",
        )
    if bit < 0x80 and machine.read("EA") and machine.read("ES") and not _has_baud_clock(machine):
        return _Reason("the UART has no baud clock, so it cannot interrupt", _START_BAUD_CLOCK, "TR1")
    if bit < 0x80 or (not wants_one and bit in (*_TIMER_FLAGS, BITS["TI"], BITS["RI"])):
        return _Reason(
            "no interrupt can happen, and nothing else changes it",
            "Are EA, the interrupt and its timer all on?",
        )
    if (start := _TIMER_FLAGS.get(bit)) and not machine.read(start):
        return _Reason(
            "the timer is not running",
            Hint(f"Start it with SETB {start}.", f"Start it with {start} = 1."),
            start,
        )
    if bit == BITS["TI"] and not uart.transmitter.is_active:
        return _Reason("nothing is being sent", "Write a byte to SBUF first, then wait for TI.")
    if bit == BITS["RI"] and not machine.read("REN"):
        return _Reason("the receiver is off", Hint("Set REN: MOV SCON,#50h.", "Set REN: SCON = 0x50."), "REN")
    if (
        bit in (BITS["TI"], BITS["RI"])
        and not (uart.transmitter if bit == BITS["TI"] else uart.receiver).bit_clocks()
    ):
        return _no_baud_clock(
            machine, *(("TCLK", "RCLK", "receiving") if bit == BITS["TI"] else ("RCLK", "TCLK", "sending"))
        )
    return None


def _no_baud_clock(machine: Engine, own: str, other: str, others_work: str) -> _Reason:
    both = Hint.with_bytes("To use timer 2 both ways, write {} to T2CON.", 0x34)
    if machine.read(own):
        return _Reason("timer 2 is to be the baud clock, but it is not running", both, "TR2")
    if machine.read(other):
        return _Reason(f"timer 2 clocks only the {others_work}, as {own} is 0", both, own)
    if machine.read("TR2") and machine.writer_of("TH1") is None:
        return _Reason("timer 2 runs, but is not the baud clock, as RCLK and TCLK are 0", both, own)
    if machine.read("TR1") and machine.read("TMOD.6"):
        return _Reason("timer 1 counts pulses, so there is no baud clock", _START_BAUD_CLOCK, "TMOD.6")
    return _Reason("the UART has no baud clock", _START_BAUD_CLOCK, "TR1")
