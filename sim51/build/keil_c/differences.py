"""Warns of C whose result depends on the compiler, where SDCC cannot be made to give Keil's."""

from __future__ import annotations

import re
from collections.abc import Iterator

from sim51.build.keil_c.declarations import Declarations
from sim51.build.keil_c.meanings import timings
from sim51.build.keil_c.tokens import Unit

BYTE_ORDER = "Keil stores the high byte first, and SDCC the low byte"
_SHIFT_INSTEAD = (
    "Take the bytes apart with >> 8 and & 0xFF, which is the same everywhere, or run Keil's .hex."
)
_CAST_BYTES = {"char": 1, "long": 4, "float": 4, "int": 2, "short": 2}


def byte_orders(unit: Unit, declarations: Declarations) -> Iterator[tuple[int, str, str, str]]:
    """For each: the index, the code, the message and the hint."""
    words = unit.words
    for each in declarations.all:
        end = unit.after_brackets(each.at + 1) if each.is_array else each.at + 1
        if words[end : end + 1] == ["_at_"] and (each.item_bytes or 0) > 1 and not each.stars:
            message = f"{each.name} has a fixed address, where the order of its bytes shows: {BYTE_ORDER}"
            yield each.at, "c-differs", message, _SHIFT_INSTEAD
    for index, word in enumerate(words):
        if word == "union" and "{" in words[index + 1 : index + 3]:
            brace = words.index("{", index)
            members = declarations.within(range(brace, unit.after_brackets(brace)))
            sizes = {each.item_bytes for each in members if not each.stars and each.item_bytes}
            has_named_struct = any(
                each.item_bytes is None and "{" not in unit.words_in(each.specifiers) for each in members
            )
            if len(sizes) > 1 or (has_named_struct and max(sizes, default=0) > 1):
                yield index, "c-differs", f"this union shows the order of bytes: {BYTE_ORDER}", _SHIFT_INSTEAD
        elif word == "*" and words[index + 1] == ")" and _changes_size(unit, declarations, index):
            yield index, "c-differs", f"this cast shows the order of bytes: {BYTE_ORDER}", _SHIFT_INSTEAD


def _changes_size(unit: Unit, declarations: Declarations, star: int) -> bool:
    words = unit.words
    opening = next((at for at in range(star, max(star - 8, 0), -1) if words[at] == "("), star)
    named = declarations.typedef(words[opening + 1])
    size = (
        named.item_bytes
        if named
        else next((size for word, size in _CAST_BYTES.items() if word in words[opening:star]), None)
    )
    operand = next(at for at in range(star + 2, star + 8) if words[at] not in ("&", "(") or at == star + 7)
    if re.fullmatch("0+", words[operand]) and words[operand + 1 : operand + 3] == [")", "["]:
        return (size or 1) > 1  # absacc.h's XWORD and its like
    source = declarations.named(operand)
    is_address = source and (source.stars or source.is_array or "&" in words[star:operand])
    return bool(size and is_address and source and source.item_bytes and source.item_bytes != size)


def timed_arithmetic(unit: Unit, declarations: Declarations) -> Iterator[tuple[int, str, str, str]]:
    """As `byte_orders`. It is that which stands between a timer's start and the reading of its count."""
    for index, variables in timings(unit, declarations):
        body = next(each.body for each in unit.defined.values() if index in each.body)
        starts = (at for at in body if unit.words[at] in ("TR0", "TR1", "TR2") and unit.words[at + 2] == "1")
        timed = range(next(starts, index), index)
        if any(declarations.named(at) in variables for at in timed):
            message = (
                "this count includes arithmetic on long or float, which can take five times as long as Keil's"
            )
            yield index, "c-differs", message, "For the board's own time, run Keil's .hex."
