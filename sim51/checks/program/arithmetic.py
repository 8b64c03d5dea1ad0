"""Sums that cannot come out."""

from __future__ import annotations

from sim51.checks.check import Check, FromFact

DIVISION_BY_ZERO = Check(
    "division-by-zero",
    "DIV AB divides by 0",
    """DIV AB with B = 0 sets OV, and leaves A and B undefined.""",
    """
              MOV A,#9
    +         MOV B,#3
              DIV AB
              SJMP $
    """,
    from_facts=(
        FromFact(
            "division-by-zero",
            "DIV AB divides by zero, which sets OV and leaves A and B undefined",
            "Test B first. MUL and DIV both overwrite it, so load it again each time.",
        ),
    ),
)
