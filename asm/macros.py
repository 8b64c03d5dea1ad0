"""Text substitution: MACRO parameters and #define."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

from asm.source import STRING, Line, Problem
from asm.statements import NAME

MAX_LINE_CHARACTERS = 20_000

_PIECE = re.compile(rf"({STRING})|[\w?&]+")
_JOINED = re.compile(r"&[\w?&]+")
_ARGUMENT_PIECE = re.compile(rf"{STRING}|.")
_CALL = re.compile(rf"""\s*\(((?:{STRING}|[^()'"]|\([^()]*\))*)\)""")
_WORD = re.compile(rf"{STRING}|\d\w*|{NAME}")


class Macro(NamedTuple):
    name: str
    parameters: list[str]
    body: list[Line]

    def lines(self, values: Mapping[str, str], call: Line) -> Iterator[Line]:
        """The body as one call sees it. `values` may grow meanwhile, as LOCAL lines are met."""
        for line in self.body:
            code = substitute(line.code, values)
            text = line.text if code == line.code else code
            yield line._replace(text=text, code=code, parent=call, macro=self.name)


class Define(NamedTuple):
    parameters: list[str] | None
    text: str


def substitute(code: str, values: Mapping[str, str]) -> str:
    """Replaces parameters. `&` joins one to its neighbour, and is needed inside a string."""

    def joined(match: re.Match[str]) -> str:
        words = match[0].split("&")
        if not any(word.upper() in values for word in words):
            return match[0]
        return "".join(values.get(word.upper(), word) for word in words)

    def in_code(match: re.Match[str]) -> str:
        return _replace_all(_JOINED, match[0], joined) if match[1] else joined(match)

    return _replace_all(_PIECE, code, in_code) if values else code


def _replace_all(pattern: re.Pattern[str], code: str, replace: Callable[[re.Match[str]], str]) -> str:
    growth = 0

    def counted(match: re.Match[str]) -> str:
        nonlocal growth
        text = replace(match)
        growth += len(text)
        check_length(growth)
        return text

    return pattern.sub(counted, code)


def split_arguments(text: str) -> list[str]:
    """Splits at commas outside strings and brackets. <...> groups an argument and is removed."""
    arguments, closers = [""], list[str]()
    for piece in _ARGUMENT_PIECE.findall(text):
        if piece == "," and not closers:
            arguments.append("")
            continue
        if piece == "(" or (piece == "<" and (not arguments[-1].strip() or closers[-1:] == [">"])):
            closers.append(")" if piece == "(" else ">")
        elif closers and piece == closers[-1]:
            closers.pop()
        arguments[-1] += piece
    stripped = [argument.strip() for argument in arguments] if text else []
    return [item[1:-1] if item.startswith("<") and item.endswith(">") else item for item in stripped]


def apply_defines(code: str, defines: Mapping[str, Define]) -> str:
    """Expands #define names as C does: a name is not expanded within itself."""
    steps = 0

    def expand(text: str, active: frozenset[str]) -> str:
        nonlocal steps
        result, position = "", 0
        while match := _WORD.search(text, position):
            result += text[position : match.start()]
            word, position = match[0], match.end()
            define = None if word in active else defines.get(word)
            call = _CALL.match(text, position) if define and define.parameters is not None else None
            if define and (call or define.parameters is None):
                body = define.text
                if call:
                    arguments = (expand(argument, active) for argument in split_arguments(call[1]))
                    body = substitute(body, dict(zip(define.parameters or (), arguments, strict=False)))
                    position = call.end()
                steps += len(active) + 1
                if steps > 2000:
                    raise TooLarge("limit", "the #define names on this line expand too many times")
                word = expand(body, active | {word})
            result += word
            check_length(len(result))
        return result + text[position:]

    return expand(code, frozenset())


class TooLarge(Problem):
    """A limit was passed, so that reading on would take too long."""


def check_length(characters: int) -> None:
    if characters > MAX_LINE_CHARACTERS:
        raise TooLarge("limit", f"this line is longer than the limit of {MAX_LINE_CHARACTERS} characters")
