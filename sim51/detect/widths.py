"""How wide a display is, for a program that writes beyond column 16."""

from __future__ import annotations

import re

from asm import Program
from asm.isa import flash_bytes
from asm.names import SFRS
from lcd_periph.panel import PANELS
from sim51.engine import flow

USUAL_COLUMNS = 16
_WIDTHS = sorted(each.columns for each in PANELS.values() if each.rows == 2)
_LONG_TEXTS = 3  # one or two are more likely a slip
_TEXT = re.compile(rb"[ -~]+(?=\0)")


def columns_for(program: Program) -> int:
    """Those of the narrowest display that shows its texts, unless it may scroll them or send them."""
    instructions = flow.instructions_of(program)
    may_scroll = not flow.numbers_in(instructions).isdisjoint({0x18, 0x1C})
    if may_scroll or ("direct", SFRS["SBUF"]) in map(flow.destination, instructions):
        return USUAL_COLUMNS
    texts = {text.rstrip() for text in _TEXT.findall(flash_bytes(program.image.todict()))}
    lengths = [len(text) for text in texts if USUAL_COLUMNS < len(text) <= _WIDTHS[-1]]
    if len(lengths) < _LONG_TEXTS:
        return USUAL_COLUMNS
    return next(width for width in _WIDTHS if width >= max(lengths))
