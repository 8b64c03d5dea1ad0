"""Timers and flags that run, but not as the program means them to."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from asm.isa import Instruction
from asm.names import BITS, SFRS, byte_of_bit, hex_literal
from sim51.checks.check import AT_THE_END, Check, Finding, Hint
from sim51.checks.watcher import Run, finder
from sim51.chip.sources import TIMER0, TIMER1
from sim51.engine import Engine, flow
from sim51.formats.notation import (
    format_seconds,
)

WRONG_MODE = Check(
    "wrong-timer-mode",
    "TMOD does not give a timer the mode that it is used in",
    """TMOD holds both timers' modes: timer 1's in its high digit, and timer 0's in its low one. A timer
    whose digit is 0 counts 13 bits, so its delays are short and its baud rate is wrong.""",
    """
    -         MOV TMOD,#01h
    +         MOV TMOD,#10h
              MOV TH1,#0F8h
              SETB TR1
              JNB TF1,$
              SJMP $
    """,
    leads_to={"baud-mismatch", "baud-unusual", "timer-not-reloaded"},
    shows_late=True,
)
NEVER_CLEARED = Check(
    "flag-never-cleared",
    "A wait passes at once, since its flag is still set",
    """TF0, TF1, TF2, RI and TI stay set until the program clears them. A loop that leaves one set waits
    only the first time.""",
    """
              MOV TMOD,#01h
              SETB TR0
      AGAIN:  JNB TF0,$
    +         CLR TF0
              INC A
              SJMP AGAIN
    """,
    leads_to={"serial-overrun"},
    shows_late=True,
)
COUNTER_MODE = Check(
    "timer-counts-pulses",
    "A timer is set to count pulses, and none come",
    """With its C/T bit set in TMOD, a timer counts pulses on its pin, T0 or T1, and not time. Until pulses
    come it stands still.""",
    """
    -         MOV TMOD,#05h
    +         MOV TMOD,#01h
              MOV TH0,#0F8h
              SETB TR0
              JNB TF0,$
              SJMP $
    """,
)
NOT_RELOADED = Check(
    "timer-not-reloaded",
    "A timer's handler does not reload it",
    """In modes 0 and 1 a timer goes on from 0 after it overflows. Only mode 2 reloads by itself, so TH and
    TL have to be loaded again each time.""",
    """
              MOV TMOD,#01h
              MOV TH0,#0F8h
              SETB TR0
      AGAIN:  JNB TF0,$
              CLR TF0
    +         MOV TH0,#0F8h
              SJMP AGAIN
    """,
    severity="note",
)
_FLAGS = ("TF0", "TF1", "TF2", "RI", "TI")
_CLEARED_BY_HARDWARE = {"TF0": "ET0", "TF1": "ET1"}  # on entering the handler, if this enables it


@finder
def _other_timers_mode(run: Run) -> Iterator[Finding]:
    """TMOD sets up a timer that is never started, and leaves the one that is started in mode 0."""
    machine, tmod = run.machine, run.machine.read("TMOD")
    if not run.is_over or tmod not in (0x01, 0x02, 0x10, 0x20):
        return
    ran = flow.executed(machine)
    writes = [each for each in ran if flow.destination(each) == ("direct", SFRS["TMOD"])]
    if len(writes) != 1:
        return
    unused = int(tmod >= 0x10)
    used, written = 1 - unused, set(map(flow.destination, ran))
    is_started = [("bit", BITS[f"TR{n}"]) in written or machine.read(f"TR{n}") for n in (0, 1)]
    is_loaded = [("direct", SFRS[f"TH{n}"]) in written for n in (0, 1)]
    if is_started[used] and is_loaded[used] and not (is_started[unused] or is_loaded[unused]):
        message = (
            f"this sets the mode of timer {unused}, but the program uses timer {used}, which stays 13-bit"
        )
        meant, rule = (
            tmod >> 4 if unused else tmod << 4,
            "TMOD's high digit is for timer 1, and its low digit for timer 0",
        )
        hint = Hint(f"{rule}: MOV TMOD,#{hex_literal(meant)}.", f"{rule}: TMOD = 0x{meant:02X}.")
        time = machine.cpu.visited[writes[0].address]
        yield WRONG_MODE.at(writes[0].address, message, hint, time)


@finder
def _running_timers(run: Run) -> Iterator[Finding]:
    machine = run.machine
    for number in (0, 1) if run.is_over else ():
        if machine.read(f"TR{number}"):
            yield from (
                *_mode_wiped(machine, number),
                *_counts_nothing(machine, number),
                *(() if run.has("no-handler") else _runs_on(machine, number)),
            )


def _mode_wiped(machine: Engine, number: int) -> Iterator[Finding]:
    def mode_in(address: int | None, timer: int) -> int:
        return (flow.constant_of(machine, address) or 0) >> 4 * timer & 0x0F

    last = machine.writer_of(f"TMOD.{4 * number}")
    if last is None or machine.read("TMOD") >> 4 * number & 0x0F or not mode_in(last, 1 - number):
        return
    writes = (each for each in flow.executed(machine) if flow.destination(each) == ("direct", SFRS["TMOD"]))
    first = next(
        (each.address for each in writes if each.form.mnemonic != "ANL" and mode_in(each.address, number)),
        None,
    )
    if first is not None and machine.instruction(last).form.mnemonic == "MOV":
        message = f"this wipes the mode of timer {number}, which then runs as a 13-bit timer"
        both = machine.read("TMOD") | mode_in(first, number) << 4 * number
        hint = Hint.with_bytes("TMOD holds both timers' modes, so set them together: {}.", both)
        yield WRONG_MODE.at(last, message, hint, machine.cpu.visited[last]).noting(
            "its mode was set here", first
        )


def _counts_nothing(machine: Engine, number: int) -> Iterator[Finding]:
    """A timer that is loaded for a long count, and waited for, is meant to measure time."""
    is_awaited = (machine.read(f"ET{number}") and machine.read("EA")) or any(
        BITS[f"TF{number}"] in flow.operands(each, "bit") for each in flow.waiting_loop(machine)
    )
    if (
        machine.read(f"TMOD.{4 * number + 2}")
        and is_awaited
        and not machine.chip.timers.unit(number).has_had_edge
    ):
        pin = f"P3.{4 + number}"
        message = f"timer {number} counts pulses on {pin}, not time, and none has come"
        bit = Hint.with_bytes("To measure time, leave its C/T bit ({}) out of TMOD.", 4 << 4 * number)
        hint = Hint(*(f"{each} To give it a pulse: --at 1ms:{pin}=0 --at 2ms:{pin}=1." for each in bit))
        finding = COUNTER_MODE.at(machine.writer_of(f"TMOD.{4 * number + 2}"), message, hint, AT_THE_END)
        has_few_to_count = machine.read(f"TH{number}") == 0xFF or machine.read("TMOD") >> 4 * number & 2
        if machine.read(f"TH{number}"):  # a true counter starts from 0
            yield replace(finding, severity="note") if has_few_to_count else finding


def _runs_on(machine: Engine, number: int) -> Iterator[Finding]:
    timer, load = machine.chip.timers.unit(number), machine.writer_of(f"TH{number}")
    start = flow.constant_of(machine, load)
    if timer.mode > 1 or timer.was_reloaded or not start or not timer.period or timer.overflows < 3:
        return
    vector, waits = (
        (TIMER0, TIMER1)[number].vector,
        [each for each in flow.executed(machine) if _is_wait(each, BITS[f"TF{number}"])],
    )
    has_handler = machine.read(f"ET{number}") and machine.has_run(vector)
    if not (has_handler or waits):
        return
    low = flow.constant_of(machine, machine.writer_of(f"TL{number}")) or 0
    counts = timer.top, timer.top - (start << 8 | low if timer.mode else start << 5 | low & 0x1F)
    if counts[1] > 0.95 * counts[0]:
        return
    later, first = (format_seconds(each * timer.period / machine.hertz, 3) for each in counts)
    message = (
        f"TH{number} and TL{number} are loaded only once, so each overflow after the first takes {later}, not"
        f" {first}"
    )
    here = machine.instruction(vector).target or vector if has_handler else waits[0].address
    yield NOT_RELOADED.at(here, message, "Load them again after each overflow.", AT_THE_END).noting(
        "loaded here", load
    )


@finder
def _uncleared_flags(run: Run) -> Iterator[Finding]:
    machine = run.machine
    ran = flow.executed(machine) if run.is_over else []
    for name in filter(machine.read, _FLAGS):
        enable = _CLEARED_BY_HARDWARE.get(name)
        if enable and machine.read(enable) and machine.read("EA"):
            continue
        waits = [each for each in ran if _is_wait(each, BITS[name])]
        writes = (each for each in ran if flow.destination(each) == ("bit", BITS[name]))
        if not waits or any(each.form.mnemonic != "SETB" for each in writes):
            continue
        loop = _loop_around(machine, waits[0], ran)
        whole_byte = "direct", byte_of_bit(BITS[name])
        if loop and all(flow.destination(each) != whole_byte for each in loop):
            message = f"{name} is never cleared, so after the first time this does not wait"
            yield NEVER_CLEARED.at(
                waits[0].address,
                message,
                Hint(f"After the wait, CLR {name}.", f"After the wait, {name} = 0."),
                AT_THE_END,
            )


def _is_wait(instruction: Instruction, bit: int) -> bool:
    return instruction.form.mnemonic == "JNB" and instruction.values == (bit, instruction.address)


def _loop_around(machine: Engine, wait: Instruction, ran: list[Instruction]) -> list[Instruction]:
    """All that has run after the wait, with the routines called, if that leads to the wait again."""
    code, visited = machine.cpu.code, machine.cpu.visited

    def after(address: int) -> set[int]:
        return {address, *flow.reachable(code, address, lambda each: each.address in visited)}

    routines = {each: after(each.target or 0) for each in ran if flow.is_call(each)}
    seen, entered = set[int](), {wait.next_address}
    returns = {wait.address}  # the places in routines that return to a caller of theirs
    while fresh := entered - seen:
        for address in fresh:
            seen |= after(address)
        entered |= {call.target or 0 for call in routines if call.address in seen}
        callers = [call for call, body in routines.items() if not body.isdisjoint(returns)]
        returns |= {call.address for call in callers}
        entered |= {call.next_address for call in callers}
    return [each for each in ran if each.address in seen] if wait.address in seen else []
