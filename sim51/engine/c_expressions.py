"""Evaluates C expressions that change nothing, with the 8051's sizes: an int has 16 bits."""

from __future__ import annotations

import operator
import re
from collections.abc import Callable
from typing import Any

from sim51.build.keil_c.tokens import integer
from sim51.build.keil_c.variables import Type
from sim51.engine.c_values import Value, Values, wrapped
from sim51.formats.notation import BadValue

INT, FLOAT = Type("int", 2, True), Type("float", 4, True)

_TOKEN = re.compile(r"\d*\.\d+(?:[eE][-+]?\d+)?|\w+|'\\?.'|->|<<|>>|[<>=!]=|&&|\|\||\S")
_LEVELS = ("||", "&&", "|", "^", "&", "== !=", "< <= > >=", "<< >>", "+ -", "* / %")  # loosest first
_BINDING = {word: level for level, words in enumerate(_LEVELS) for word in words.split()}
_TESTS: dict[str, Callable[[Any, Any], Any]] = {
    "==": operator.eq, "!=": operator.ne, "<": operator.lt, "<=": operator.le, ">": operator.gt,
    ">=": operator.ge, "&&": lambda x, y: x and y, "||": lambda x, y: x or y,
}  # fmt: skip
_SUMS: dict[str, Callable[[Any, Any], Any]] = {
    "+": operator.add, "-": operator.sub, "*": operator.mul, "&": operator.and_, "|": operator.or_,
    "^": operator.xor, "<<": lambda x, y: x << y % 64, ">>": lambda x, y: x >> y % 64,
    "/": lambda x, y: x / y, "%": lambda x, y: x - int(x / y) * y,
}  # fmt: skip
_SIZES = {"char": 1, "long": 4, "float": 4, "int": 2, "short": 2, "unsigned": 2, "signed": 2}
KEYWORDS = frozenset({*_SIZES, "sizeof"})
_CHARACTERS = {r"\n": 10, r"\r": 13, r"\t": 9, r"\0": 0}
_MAX_TOKENS = 200


def evaluate(text: str, values: Values, named: Callable[[str], Value]) -> Value:
    parser = _Parser(_TOKEN.findall(text), values, named)
    if len(parser.words) > _MAX_TOKENS:
        raise BadValue("this expression is too long")
    try:
        value = parser.expression()
    except (ArithmeticError, TypeError, ValueError) as error:
        raise (
            error if isinstance(error, BadValue) else BadValue(f"{text} cannot be worked out: {error}")
        ) from None
    parser.expect("")
    return value


class _Parser:
    def __init__(self, words: list[str], values: Values, named: Callable[[str], Value]) -> None:
        self.words, self._values, self._named = [*words, "", ""], values, named
        self._is_skipping = False  # through a part whose value does not matter, as after `0 &&`

    def expect(self, word: str) -> None:
        if (found := self.words.pop(0)) != word:
            raise BadValue(f"expected {word or 'the end of the expression'}, not {found or 'its end'}")

    def expression(self, level: int = 0) -> Value:
        left = self._unary()
        while _BINDING.get(self.words[0], -1) >= level:
            word = self.words.pop(0)
            was_skipping = self._is_skipping
            self._is_skipping |= word in ("&&", "||") and bool(self._number(left).number) == (word == "||")
            right = self.expression(_BINDING[word] + 1)
            left, self._is_skipping = self._binary(word, left, right), was_skipping
        return self._choice(left) if level == 0 and self.words[0] == "?" else left

    def _choice(self, condition: Value) -> Value:
        is_true, was_skipping, choices = bool(self._number(condition).number), self._is_skipping, []
        for word, is_taken in (("?", is_true), (":", not is_true)):
            self.expect(word)
            self._is_skipping = was_skipping or not is_taken
            choices.append(self.expression())
        self._is_skipping = was_skipping
        return choices[not is_true]

    def _unary(self) -> Value:
        word = self.words.pop(0)
        if word == "(" and self.words[0] in _SIZES:
            kind = self._type()
            return Value(kind, number=wrapped(kind, self._number(self._unary()).number))
        if word in ("-", "+", "~", "!"):
            operand = self._unary()
            word = "!" if (word, operand.type.kind) == ("~", "bit") else word  # as Keil turns a bit over
            zero = Value(INT, number=-(word == "~"))
            return self._binary({"~": "^", "!": "=="}.get(word, word), zero, operand)
        if word == "*":
            return self._pointed_at(self._unary())
        if word == "&":
            if (operand := self._unary()).address is None or operand.type.bits:
                raise BadValue("only a variable has an address")
            return Value(Type("pointer", 3, item=operand.type), operand.space, None, operand.address)
        if word == "sizeof":
            is_type = self.words[0] == "(" and self.words[1] in _SIZES and self.words.pop(0)
            return Value(INT, number=(self._type() if is_type else self._unary().type).size)
        return self._postfix(self._atom(word))

    def _type(self) -> Type:
        said = []
        while self.words[0] in _SIZES:
            said.append(self.words.pop(0))
        self.expect(")")
        name = next(word for word in _SIZES if word in said)
        return Type(name if _SIZES[name] != 2 else "int", _SIZES[name], "unsigned" not in said)

    def _atom(self, word: str) -> Value:
        if word == "(":
            value = self.expression()
            self.expect(")")
            return value
        if word[:1] == "'" and len(word) > 2:
            return Value(INT, number=_CHARACTERS.get(word[1:-1], ord(word[-2])))
        if (number := integer(word)) is not None:
            is_unsigned = "u" in word.lower() or (word[:2] in ("0x", "0X") and 0x8000 <= number <= 0xFFFF)
            is_long = "l" in word.lower() or number > (0xFFFF if is_unsigned else 0x7FFF)
            return Value(
                Type("long" if is_long else "int", 4 if is_long else 2, not is_unsigned and number < 1 << 31),
                number=number,
            )
        if re.match(r"\d*\.\d", word):
            return Value(FLOAT, number=wrapped(FLOAT, float(word)))
        if not word.isidentifier():
            raise BadValue(f"expected a variable or a number, not {word or 'the end of the expression'}")
        return self._named(word)

    def _postfix(self, value: Value) -> Value:
        while self.words[0] in ("[", ".", "->"):
            if (word := self.words.pop(0)) == "[":
                value = self._pointed_at(self._binary("+", value, self.expression()))
                self.expect("]")
                continue
            whole = self._pointed_at(value) if word == "->" else value
            members, name = self._values.members(whole), self.words.pop(0)
            if name not in members:
                raise BadValue(
                    f"{whole.type} has no member {name}" + f"; it has {', '.join(members)}" * bool(members)
                )
            value = members[name]
        return value

    def _pointed_at(self, pointer: Value) -> Value:
        pointer = self._values.loaded(pointer)
        if pointer.type.item is None:
            raise BadValue(f"{pointer.type} is not a pointer or an array")
        return Value(pointer.type.item, pointer.space, int(pointer.number))

    def _number(self, value: Value) -> Value:
        if value.type.kind == "struct":
            raise BadValue("a struct is not a number; name one of its members")
        return self._values.loaded(value)

    def _binary(self, word: str, left: Value, right: Value) -> Value:
        left, right = self._number(left), self._number(right)
        if word == "+" and right.type.item:
            left, right = right, left
        if (item := left.type.item) and word in ("+", "-"):
            if right.type.item:
                return Value(INT, number=(left.number - right.number) // max(item.size, 1))
            return left._replace(number=int(_SUMS[word](left.number, right.number * item.size)) & 0xFFFF)
        kind = _common(left.type, INT if word in ("<<", ">>") else right.type)
        if word == "*" and (_is_byte_times_256(left, right) or _is_byte_times_256(right, left)):
            kind = kind._replace(is_signed=False)
        x, y = wrapped(kind, left.number), wrapped(kind, right.number)
        if self._is_skipping and word in ("/", "%"):
            y = y or 1
        return (
            Value(INT, number=int(bool(_TESTS[word](x, y))))
            if word in _TESTS
            else Value(kind, number=wrapped(kind, _SUMS[word](x, y)))
        )


def _is_byte_times_256(byte: Value, factor: Value) -> bool:
    """Keil makes an unsigned int of it, and so does the build."""
    return (byte.type.kind, byte.type.is_signed, factor.type, factor.number) == ("char", False, INT, 256)


def _common(*kinds: Type) -> Type:
    """C's usual arithmetic conversions."""
    if any(each.kind == "float" for each in kinds):
        return FLOAT
    promoted = [Type("int", 2) if each.item else each if each.size > 1 else INT for each in kinds]
    return max(promoted, key=lambda each: (each.size, not each.is_signed))
