"""Conditional assembly: IF, ELSE and ENDIF, in their plain, $ and # spellings."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass

from asm.source import Line, Problem
from asm.statements import Statement

CONDITIONAL = re.compile(r"[#$]?(?:(?P<else>ELSE|EL(?=IF))?(?P<test>IF(?:N|N?DEF|N?B)?)?|(?P<end>ENDIF))")


@dataclass
class _Block:
    line: Line
    is_active: bool
    is_decided: bool  # no later branch may be taken


class Conditions:
    """The IF blocks that are open in one file or one macro call."""

    def __init__(self, holds: Callable[[str, Statement], bool]) -> None:
        self.holds = holds
        self.blocks: list[_Block] = []

    @property
    def is_active(self) -> bool:
        return not self.blocks or self.blocks[-1].is_active

    def take(self, statement: Statement) -> bool:
        """Acts on a conditional line. False if the line is something else."""
        match = CONDITIONAL.fullmatch(statement.operation)
        if match is None or match.lastgroup is None:
            return False
        if match["test"] and not match["else"]:
            self.blocks.append(_Block(statement.line, False, not self.is_active))
        elif not self.blocks:
            raise Problem("unmatched-block", f"this {statement.operation} has no IF before it")
        if match["end"]:
            self.blocks.pop()
            return True
        block = self.blocks[-1]
        was_decided = block.is_decided
        block.is_active, block.is_decided = False, True  # as it stays if the test has an error
        block.is_active = not was_decided and (not match["test"] or self.holds(match["test"], statement))
        block.is_decided = was_decided or block.is_active
        return True
