"""Gives the usual delay loop, `for (j = 0; j < N; j++);` with an int, the time that it takes under Keil.

Keil keeps j in two registers: it clears them, and each time round steps the low byte, carries when that
wraps, and compares the high byte, and the low byte only once the high one matches.
"""

from __future__ import annotations

_LONGEST_INNER_COUNT = 250


def keil_cycles(bound: int) -> int:
    return 3 + 5 * bound + bound // 256 + 2 * min(bound % 256 + 1, bound)


def keil_timed_loop(bound: int) -> str | None:
    """Inline assembly of that length. It uses only A and B, which hold nothing between statements."""
    if bound > 0x7FFF:
        return None
    laps, rest = divmod(keil_cycles(bound) - 5, 2 * _LONGEST_INNER_COUNT + 3)
    if laps > 0xFF:
        return None
    lines = (
        [f"mov b,#{laps}", f"mov a,#{_LONGEST_INNER_COUNT}", "djnz acc,.", "djnz b,.-5"]
        if laps
        else ["nop"] * 2
    )
    lines += [f"mov a,#{rest // 2 + 1}", "djnz acc,.", *["nop"] * (rest % 2)]
    return '__asm__("' + "\\n".join(lines) + '")'
