"""Finds the brace or semicolon that a program lacks. The compiler notices later, even in another file."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import chain

from asm import Diagnostic, Place
from sim51.build.keil_c.declarations import QUALIFIERS
from sim51.build.keil_c.gathering import Gathered
from sim51.build.keil_c.handlers import attributes_of
from sim51.build.keil_c.tokens import REGISTER_KINDS, TYPE_WORDS, Token, Unit

_OPENS_A_DECLARATION = (TYPE_WORDS - {"*"}) | {*REGISTER_KINDS, "struct", "typedef", "extern", "static"}

Fault = tuple[Token, str, str]  # with its message and hint


def missing_punctuation(gathered: Gathered, units: Sequence[Unit]) -> Diagnostic | None:
    """Only for a program that has failed to compile."""
    faults = (
        each for unit in units for each in chain(_braces(gathered, unit), _spare(unit), _semicolons(unit))
    )
    for token, message, hint in faults:
        if place := gathered.place(token.file, token.line):
            return Diagnostic("c-error", "error", message, hint, place)
    return None


def _braces(gathered: Gathered, unit: Unit) -> Iterator[Fault]:
    """Counting shows that one is missing, and the indentation where."""

    def text(token: Token) -> str:
        return (gathered.place(token.file, token.line) or Place("")).text.expandtabs(4)

    def indent(token: Token) -> int:
        return len(text(token)) - len(text(token).lstrip())

    surplus, opened = unit.words.count("{") - unit.words.count("}"), list[Token]()
    unclosed = (
        "this { has no } to close it",
        "Going by the indentation it is this one. If not, look below it.",
    )
    unopened = "this } has no { to open it", "Going by the indentation it is this one. If not, look above it."
    for token, word in zip(unit.code, unit.words, strict=False) if surplus else ():
        if word == "{":
            opened.append(token)
        elif word == "}" and not opened:
            yield token, *unopened
        elif word == "}":
            partner = opened.pop()
            outdent = (indent(partner) - indent(token)) * text(token).lstrip().startswith("}")
            if outdent * surplus > 0:
                yield (partner, *unclosed) if surplus > 0 else (token, *unopened)
    yield from ((token, *unclosed) for token in reversed(opened))


def _spare(unit: Unit) -> Iterator[Fault]:
    for end in (attributes_of(unit, each)[1] for each in unit.functions):
        if unit.words[end : end + 2] == [";", "{"]:
            yield unit.code[end], "this ; cuts the function off from its body", "Remove it."


def _semicolons(unit: Unit) -> Iterator[Fault]:
    """Outside functions, a line that ends a declaration, and then one that starts another."""
    bodies = {
        index for each in unit.functions if unit.words[each.parameters.stop] == "{" for index in each.body
    }
    old_style = {each.parameters.stop for each in unit.functions if _has_bare_names(unit, each.parameters)}
    ends_of_types = {
        unit.after_brackets(index)
        for index, word in enumerate(unit.words)
        if word == "{" and {"struct", "union", "enum", "="}.intersection(unit.words[index - 2 : index])
    }
    for index in range(1, len(unit.code)):
        last, first, word = unit.code[index - 1], unit.code[index], unit.words[index - 1]
        is_next_line = (last.file, last.line) != (first.file, first.line)
        if not (last.is_users and is_next_line and unit.words[index] in _OPENS_A_DECLARATION):
            continue
        is_name = word[0].isalnum() and word not in {*_OPENS_A_DECLARATION, *QUALIFIERS}
        has_ended = is_name or word in ")]" or word[0] in "\"'" or index in ends_of_types
        if has_ended and index not in bodies and index not in old_style:
            yield last, "a ; is missing after this declaration", ""


def _has_bare_names(unit: Unit, parameters: range) -> bool:
    inside = unit.words_in(parameters)[1:-1]
    return bool(inside) and TYPE_WORDS.isdisjoint(inside) and set(inside[1::2]) <= {","}
