"""Operand text to syntax trees, by the Lark grammar. Spans count from the start of that text."""

from __future__ import annotations

import re
from functools import cache, lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from lark import Lark, Token, Transformer, UnexpectedInput, UnexpectedToken

from asm.diagnostics import Span
from asm.source import STRING, Problem
from asm.statements import MNEMONICS

MAX_BRACKET_DEPTH = 50

_OPERATOR_WORDS = {
    "%": "MOD", "<<": "SHL", ">>": "SHR", "&": "AND", "|": "OR", "^": "XOR", "~": "NOT",
    "=": "EQ", "==": "EQ", "<>": "NE", "!=": "NE", "<": "LT", "<=": "LE", ">": "GT", ">=": "GE",
}  # fmt: skip


class Atom(NamedTuple):
    kind: str  # number, name, string or here
    text: str
    span: Span


class Prefixed(NamedTuple):
    operators: tuple[str, ...]  # none, for brackets
    term: Expression
    span: Span


class Row(NamedTuple):
    """Terms with one operator between each pair."""

    terms: tuple[Expression, ...]
    operators: tuple[str, ...]
    span: Span


Expression = Atom | Prefixed | Row


class Operand(NamedTuple):
    mode: str  # "#", "@", "/" or nothing
    expression: Expression
    span: Span


def _span(token: Token) -> Span:
    start = token.start_pos or 0
    return start, start + len(token)


def _operator(token: Token) -> str:
    return _OPERATOR_WORDS.get(token, token.upper())


class _Builder(Transformer[Token, Any]):
    def _atom(self, children: list[Token]) -> Atom:
        return Atom(children[0].type.lower(), str(children[0]), _span(children[0]))

    number = name = string = here = _atom

    def group(self, children: list[Any]) -> Prefixed:
        return Prefixed((), children[1], (_span(children[0])[0], _span(children[2])[1]))

    def term(self, children: list[Any]) -> Prefixed:
        *prefixes, atom = children
        return Prefixed(tuple(map(_operator, prefixes)), atom, (_span(prefixes[0])[0], atom.span[1]))

    def expression(self, children: list[Any]) -> Row:
        span = children[0].span[0], children[-1].span[1]
        return Row(tuple(children[::2]), tuple(map(_operator, children[1::2])), span)

    def operand(self, children: list[Any]) -> Operand:
        mode, expression = children
        start = _span(mode)[0] if mode else expression.span[0]
        return Operand(str(mode or "").replace("!", "/"), expression, (start, expression.span[1]))

    def operands(self, children: list[Operand]) -> tuple[Operand, ...]:
        return tuple(children)


@cache
def _lark() -> Lark:
    # Lark's own choice of cache is a pickle in the shared temporary folder, which others could replace.
    here = Path(__file__).parent
    grammar = (here / "grammar.lark").read_text(encoding="utf-8")
    tables = str(here / "__pycache__" / "grammar.cache")
    # Lark hashes the path as UTF-8, which fails for a name that the locale could not decode.
    saved = tables if tables.isprintable() else False
    return Lark(grammar, parser="lalr", start="operands", transformer=_Builder(), cache=saved)


@lru_cache(maxsize=1000)
def parse_operands(text: str) -> tuple[Operand, ...]:
    if not text:
        return ()
    _check_bracket_depth(text)
    try:
        operands: Any = _lark().parse(text)
    except UnexpectedInput as error:
        at_end = isinstance(error, UnexpectedToken) and error.token.type == "$END"
        raise _explain(text, len(text) if at_end else error.pos_in_stream or 0) from None
    return tuple(operands)


def _check_bracket_depth(text: str) -> None:
    depth = 0
    for bracket in re.findall(r"[()]", re.sub(STRING, "", text)) if "(" in text else ():
        depth += 1 if bracket == "(" else -1
        if depth > MAX_BRACKET_DEPTH:
            raise Problem("limit", f"brackets are nested more than {MAX_BRACKET_DEPTH} deep")


def _explain(text: str, position: int) -> Problem:
    """Says in a beginner's words why parsing stopped at `position`."""
    before, rest = text[:position].rstrip(), text[position:]
    word = re.match(r"\w+|.?", rest)
    span = (position, position + (word.end() if word else 1))
    bare = re.sub(STRING, "", text)
    if rest[:1] in ("'", '"') and not re.match(STRING, rest):
        return Problem("unclosed-string", "this string is never closed", f"End it with {rest[0]}.", span)
    if bare.count("(") != bare.count(")") and rest[:1] in ("", ",", ")"):
        return Problem("syntax", "the brackets do not pair up", "Give every ( its ).", (0, len(text)))
    if not rest or rest[0] == ",":
        where = f"after '{before[-1]}'" if before else "before this comma"
        return Problem("missing-operand", f"a value is missing {where}", span=span)
    if before.endswith("$") or rest[0] == "%":
        hint = "Write hexadecimal as 0FFh and binary as 1010b."
        return Problem("bad-number", "8051 assemblers do not write numbers this way", hint, span)
    if re.search(r"[\w'\")]$", before) and re.match(r"[\w#@'\"]", rest):
        if re.fullmatch(r"[HhBb]\b.*", rest) and re.search(r"\b\d\w*$", before):
            return Problem("bad-number", "there is a space inside this number", "Remove the space.", span)
        if word and word[0].upper() in MNEMONICS:
            return Problem(
                "syntax", "there are two instructions on this line", "Give each a line of its own.", span
            )
        hint = "Put a comma between operands, or ; before a comment."
        return Problem("missing-comma", f"a comma is missing before '{rest.split()[0]}'", hint, span)
    hints = {
        ":": "A comment starts with ; and a label goes at the start of its line.",
        "[": "Write @R0 to use the byte that R0 points at.",
        "#": "Write # once, at the start of the operand.",
        "@": "Write @ once, at the start of the operand.",
    }
    hint = hints.get(rest[0], "If this is a comment, put ; before it.")
    return Problem("syntax", f"'{text[span[0] : span[1]]}' does not belong here", hint, span)
