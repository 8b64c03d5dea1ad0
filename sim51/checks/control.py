"""Running where there is no code, and waiting for what cannot happen."""

from __future__ import annotations

from collections.abc import Iterator

from asm.isa import RESERVED_OPCODE, Instruction
from asm.names import BITS, bit_name, hex_literal
from sim51.checks import flow
from sim51.checks.findings import Finding
from sim51.checks.watcher import AT_THE_END
from sim51.chip.interrupts import SOURCES
from sim51.machine import Machine
from sim51.notation import format_pins, pin_of_bit

_END_IT = "End the main program with a loop, such as HERE: SJMP HERE."
_TIMER_FLAGS = {BITS["TF0"]: "TR0", BITS["TF1"]: "TR1", BITS["TF2"]: "TR2"}
_START_BAUD_CLOCK = "Start timer 1 in mode 2, with TH1 set for the baud rate, and SETB TR1."


def strays(machine: Machine) -> Iterator[Finding]:
    """Where the program first left its instructions."""
    cpu, program, ran = machine.cpu, machine.program, flow.executed(machine)

    def came_from(address: int) -> int | None:
        leads = (each for each in reversed(ran) if address in (*flow.successors(each), each.target))
        return next((each.address for each in leads), None)

    for kind, address, _ in cpu.facts:
        source, time = (
            came_from(address) if kind in ("past-end", "erased") else None,
            cpu.visited.get(address, AT_THE_END),
        )
        at = hex_literal(address, 4)
        if kind == "past-end":
            message = f"the program runs past the end of its code, into erased flash at {at}"
            last = ran[-1].address if ran and source is None else source
            yield Finding(
                "runs-off-end", last, message if ran else "there is no code to run", _END_IT, AT_THE_END
            )
        elif kind == "erased" and address == 0 and time == 0:
            message = (
                "there is no code at address 0, so the chip slides through erased flash to the first ORG"
            )
            yield Finding(
                "runs-into-gap",
                min(program.image.addresses()),
                message,
                "Start with ORG 0 and an LJMP. To try a routine on its own, use --call.",
                0,
                severity="note",
            )
        elif kind == "erased" and (source is not None or address not in [each.vector for each in SOURCES]):
            message = f"the program runs into the erased flash at {at}, and on into whatever comes after it"
            yield Finding("runs-into-gap", source, message, f"Jump over the gap. {_END_IT}", time)
    for instruction in ran:
        item, time = program.lines.get(instruction.address), cpu.visited[instruction.address]
        if item and not item.is_instruction and not _is_code_as_bytes(machine, instruction):
            message = "the program runs into this data, and carries it out as instructions"
            yield Finding(
                "runs-into-data",
                instruction.address,
                message,
                f"Put tables after a jump or RET. {_END_IT}",
                time,
            )
            return
        if cpu.code[instruction.address] == RESERVED_OPCODE:
            message = "A5h is not an instruction; what a real chip does with it is undefined"
            yield Finding("reserved-opcode", instruction.address, message, "Is data being run as code?", time)
            return


def _is_code_as_bytes(machine: Machine, instruction: Instruction) -> bool:
    """A short DB among instructions, which ends where an instruction does, is an opcode written by hand."""
    lines = machine.program.lines
    item, after = lines[instruction.address], lines.get(instruction.next_address)
    is_short = len(item.data) <= instruction.form.size
    return (
        is_short and after is not None and after.is_instruction and after.address == instruction.next_address
    )


def endless_wait(machine: Machine) -> Iterator[Finding]:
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
            yield latch_low(test.address, (pin,), AT_THE_END)
    elif reason := _why_never(machine, bit, wants_one):
        message = f"this waits for {name}, which can never {'come' if wants_one else 'clear'}: {reason[0]}"
        yield Finding("flag-never-comes", test.address, message, reason[1], AT_THE_END)


def latch_low(address: int, pins: tuple[int, ...], time: int) -> Finding:
    names = format_pins(pins)
    hint = f"A pin is an input only while its latch holds 1. Write 1 to {names} first, and keep it there."
    return Finding(
        "pin-latch-low", address, f"{names} is read while its latch is 0, so it always reads 0", hint, time
    )


def _a_handler_may_help(machine: Machine) -> bool:
    interrupts = machine.chip.interrupts
    able = interrupts.above[interrupts.in_service[-1] if interrupts.in_service else 0]
    from_outside = sum(
        source.bit for source in SOURCES if source.name in ("INT0", "INT1", "serial", "keyboard")
    )
    counts_pulses = machine.read("TMOD") & 0x44
    return bool(able and (machine.chip.is_busy() or able & from_outside or counts_pulses))


def _why_never(machine: Machine, bit: int, wants_one: bool) -> tuple[str, str] | None:
    uart = machine.chip.uart
    if machine.chip.interrupts.in_service and (bit < 0x80 or not wants_one):
        return (
            "an interrupt was entered and has not returned",
            "Does its vector hold a handler that ends in RETI?",
        )
    if bit < 0x80 or (not wants_one and bit in (*_TIMER_FLAGS, BITS["TI"], BITS["RI"])):
        return (
            "no interrupt can happen, and nothing else changes it",
            "Are EA, the interrupt and its timer all on?",
        )
    if bit in _TIMER_FLAGS and not machine.read(_TIMER_FLAGS[bit]):
        return "the timer is not running", f"Start it with SETB {_TIMER_FLAGS[bit]}."
    if bit == BITS["TI"] and not uart.transmitter.is_active:
        return "nothing is being sent", "Write a byte to SBUF first, then wait for TI."
    if bit == BITS["RI"] and not machine.read("REN"):
        return "the receiver is off", "Set REN: MOV SCON,#50h."
    if (
        bit in (BITS["TI"], BITS["RI"])
        and not (uart.transmitter if bit == BITS["TI"] else uart.receiver).bit_clocks()
    ):
        return "the UART has no baud clock", _START_BAUD_CLOCK
    return None
