"""Cuts a line into labels, operation and argument text.

This comes before the grammar, because a macro's arguments are text and need not be operands.
"""

from __future__ import annotations

import re
from collections.abc import Container
from typing import NamedTuple

from asm import isa
from asm.diagnostics import Span
from asm.source import Line

NAME = r"(?:[^\W\d]|\?)[\w?]*"
MNEMONICS = frozenset({*isa.BY_MNEMONIC, "CALL"})
NAMING = frozenset({"EQU", "SET", "BIT", "DATA", "IDATA", "XDATA", "CODE", "SEGMENT", "MACRO"})
DIRECTIVES = frozenset(
    {"ORG", "END", "DB", "DW", "DS", "DBIT", "USING", "CSEG", "DSEG", "BSEG", "ISEG", "XSEG", "RSEG"}
    | {"PUBLIC", "EXTRN", "NAME", "SFR", "SBIT", "FLAG", "INCLUDE", "REPT", "IRP", "IRPC", "LOCAL"}
    | {"IF", "IFN", "IFDEF", "IFNDEF", "IFB", "IFNB", "ELSE", "ELSEIF", "ENDIF", "ENDM", "EXITM"}
)
_SPELLINGS = {"BYTE": "DB", "WORD": "DW", "SKIP": "DS", "EXTERN": "EXTRN", "=": "EQU"}

_LABEL = re.compile(rf"\s*({NAME})\s*:")
_WORD = re.compile(rf"\s*([.$#]?\s*{NAME}|=(?!=))")
_OPERAND_FOLLOWS = re.compile(r"\s+(?!(?:AND|OR|XOR|MOD|SHL|SHR)\b)[\w'\"]", re.I)


class Word(NamedTuple):
    text: str
    start: int

    @property
    def span(self) -> Span:
        return self.start, self.start + len(self.text)


class Statement(NamedTuple):
    line: Line
    labels: tuple[Word, ...]
    name: Word | None  # the X of `X EQU 5`
    word: Word | None  # the operation as written
    operation: str  # upper case, without a leading dot; empty when there is none
    arguments: Word


def split(line: Line, macros: Container[str] = ()) -> Statement:
    code, position, labels = line.code, 0, []
    while match := _LABEL.match(code, position):
        labels.append(Word(match[1], match.start(1)))
        position = match.end()
    name, word = None, _word_at(code, position)
    if word:
        second = _word_at(code, word.span[1])
        if second and _is_naming(word, second, code, macros):
            name, word = word, second
        elif labels and _operation(word) in NAMING:
            name = labels.pop()
        position = word.span[1]
    rest = code[position:].lstrip()
    arguments = Word(rest, len(code) - len(rest))
    return Statement(line, tuple(labels), name, word, _operation(word) if word else "", arguments)


def _word_at(code: str, position: int) -> Word | None:
    match = _WORD.match(code, position)
    return Word(match[1], match.start(1)) if match else None


def _operation(word: Word) -> str:
    operation = "".join(word.text.upper().split())
    if operation.startswith(".") or operation in ("EXTERN", "="):
        operation = operation.lstrip(".")
        return _SPELLINGS.get(operation, operation)
    return operation


def _is_naming(first: Word, second: Word, code: str, macros: Container[str]) -> bool:
    """Tells `DATA EQU P1` and `NAME DATA 30h` from `MOV DATA,A` and `EXTRN CODE (X)`."""
    if _operation(second) not in NAMING or first.text[0] in ".$#=":
        return False
    word = first.text.upper()
    if word not in MNEMONICS and word not in DIRECTIVES and word not in macros:
        return True
    if _operation(second) in ("EQU", "MACRO"):
        return True
    return word not in ("EXTRN", "EXTERN") and bool(_OPERAND_FOLLOWS.match(code, second.span[1]))
