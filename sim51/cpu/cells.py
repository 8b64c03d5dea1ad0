"""Where the CPU keeps its state: one list of numbers, so that generated code reaches all of it alike."""

from __future__ import annotations

from asm.names import SFRS

# 00h-FFh are internal RAM. An SFR is at its address plus this:
SFR = 0x100
ACC, B, PSW, SP, DPL, DPH = (SFR + SFRS[name] for name in ("ACC", "B", "PSW", "SP", "DPL", "DPH"))
CORE_CELLS = (ACC, B, PSW, SP, DPL, DPH)
CARRY_BIT = 0xD7
PORTS = tuple(SFRS[f"P{port}"] for port in range(5))
LATCHES = tuple(SFR + address for address in PORTS)

# The space between RAM and the SFRs holds what a program cannot address.
CARRY = 0x100
CARRIES = 0x101  # the carry into each bit of the last sum: AC and OV are worked out only when read
STACK_PEAK = 0x102
ON_CHIP_XRAM_TOP = 0x103  # MOVX below this needs no device
PLAIN_XRAM_TOP = 0x104  # the same, while port 0 has nothing to lose by being used as the bus
XRAM_PAGE_MASK = 0x105  # the bits of P2 that page MOVX @Ri
PINS_ARE_BEHIND = 0x106  # while a device has put off some changes of its pins
STACK_BASE = 0x107
OUTSIDE = 0x110  # for each port: the pins that are high unless their latch is 0
WATCHED = 0x118  # for each port: the pins whose changes a device must hear of

# Beside each stack byte, what put it there.
FRAMES = 0x200
NOTHING = -1
PUSHED = -2  # minus the direct address that was pushed
INTERRUPTED = 0x10000  # plus the return address. A call leaves its return address alone.

# For each SFR, at its address plus this: who wrote each bit last, as one more than the instruction's address.
WRITERS = 0x280
WRITER_BITS = 17

CELL_COUNT = 0x380

PSW_STORED_BITS = 0x3A  # F0, RS1, RS0 and F1
PARITY = bytes(value.bit_count() & 1 for value in range(256))


def compose_psw(stored: int, carry: int, carries: int, accumulator: int) -> int:
    overflow = (carries >> 5 ^ carries >> 6) & 0x04
    return carry << 7 | (carries & 0x10) << 2 | stored | overflow | PARITY[accumulator]


def carries_for(psw: int) -> int:
    """A value for CARRIES that gives this PSW's AC and OV."""
    return psw >> 2 & 0x10 | (psw & 0x04) << 5


def writer_in(writers: int, bit: int) -> int | None:
    stamp = writers >> WRITER_BITS * bit & (1 << WRITER_BITS) - 1
    return stamp - 1 if stamp else None
