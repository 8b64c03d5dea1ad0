"""The two character ROMs, as dots and as Unicode.

Source: Hitachi HD44780U datasheet, table 4. Each line of a font file is a code and its rows from the top,
in hexadecimal, with bit 4 as the leftmost dot.
"""

from __future__ import annotations

from functools import cache
from pathlib import Path

CUSTOM_CHARACTERS = "⓪①②③④⑤⑥⑦"  # how the CGRAM glyphs appear in text


def _span(first: int, last: int) -> str:
    return "".join(map(chr, range(first, last + 1)))


# One character for each code, so that a row of text is as long as the row of cells.
CHARACTERS = {
    "A00": CUSTOM_CHARACTERS * 2
    + " " * 16
    + _span(0x20, 0x7D).replace("\\", "¥")
    + "→←"
    + " " * 33
    + _span(0xFF61, 0xFF9E)
    + "°"
    + "αäβεμσρg√¹jˣ¢Ⱡñöpqθ∞ΩüΣπxy千万円÷ █",
    "A02": CUSTOM_CHARACTERS * 2
    + "▶◀“”⏫⏬●↲↑↓→←≤≥▲▼"
    + _span(0x20, 0x7E)
    + "⌂БДЖЗИЙЛПУЦЧШЩЪЫЭα♪ΓπΣσ♬τ🔔ΘΩδ∞♥ε∩"
    + "‖¡¢£¤¥¦§ƒ©ª«ЮЯ®‘°±²³₧µ¶·ω"
    + _span(0xB9, 0xFF),
}


@cache
def glyphs(rom: str) -> list[bytes]:
    text = (Path(__file__).parent / "fonts" / f"{rom.lower()}.txt").read_text(encoding="ascii")
    return [bytes.fromhex(line)[1:] for line in text.splitlines()]
