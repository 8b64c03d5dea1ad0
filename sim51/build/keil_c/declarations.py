"""What each name in a unit is declared as, with typedefs seen through."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from sim51.build.keil_c.tokens import REGISTER_KINDS, TYPE_WORDS, Unit

MEMORY_SPACES = frozenset({"code", "data", "idata", "bdata", "pdata", "xdata"})
QUALIFIERS = MEMORY_SPACES | {
    "const",
    "volatile",
    "static",
    "extern",
    "register",
    "auto",
    "typedef",
    "inline",
}
QUALIFIERS |= {f"__{space}" for space in MEMORY_SPACES}
_TYPES = (TYPE_WORDS - {"*"}) | {*REGISTER_KINDS, "double", "__bit"}
_TAGGED = ("struct", "union", "enum")
_BYTES = {"long": 4, "float": 4, "double": 4, "char": 1, "sfr": 1, "enum": 1, "bit": 0, "sbit": 0, "void": 0}


class Declared(NamedTuple):
    name: str
    at: int  # the index of its name
    specifiers: range  # the words that it shares with the other names of its declaration
    words: frozenset[str]  # those, and the ones behind a typedef
    stars: int
    role: str  # global, local, parameter or member
    scope: range
    is_array: bool
    is_function: bool

    @property
    def item_bytes(self) -> int | None:
        """Of the type that its specifiers name. None for a struct."""
        if not self.words.isdisjoint(("struct", "union")):
            return None
        return next((size for word, size in _BYTES.items() if word in self.words), 2)

    @property
    def is_unsigned(self) -> bool:
        return not self.words.isdisjoint(("unsigned", "sfr"))

    @property
    def is_number(self) -> bool:
        return not (self.stars or self.is_array or self.is_function) and self.item_bytes is not None


class Declarations:
    def __init__(self, unit: Unit) -> None:
        self._unit, self._words = unit, unit.words
        self._typedefs: dict[str, Declared] = {}
        self.all = list(self._scan())
        self._by_name: dict[str, list[Declared]] = defaultdict(list)
        for each in self.all:
            self._by_name[each.name] += [each] * (each.role != "member")

    def named(self, index: int) -> Declared | None:
        """What the name at an index stands for there."""
        if self._words[index - 1] == "." or self._words[index - 2 : index] == ["-", ">"]:
            return None
        known = reversed(self._by_name.get(self._words[index], ()))
        return next((each for each in known if each.at <= index and index in each.scope), None)

    def typedef(self, name: str) -> Declared | None:
        return self._typedefs.get(name)

    def unnamed(self, parameters: range) -> list[Declared]:
        """The types in a prototype such as f(char, int *)."""
        found = []
        for words in (each.split() for each in " ".join(self._unit.words_in(parameters)[1:-1]).split(",")):
            named = [self._typedefs[word] for word in words if word in self._typedefs]
            stars, said = (
                words.count("*") + sum(each.stars for each in named),
                frozenset(words).union(*(each.words for each in named)),
            )
            found.append(
                Declared(
                    "",
                    parameters.start,
                    parameters,
                    said,
                    stars,
                    "parameter",
                    parameters,
                    "[" in words,
                    False,
                )
            )
        return found

    def within(self, indexes: range) -> list[Declared]:
        return [each for each in self.all if each.at in indexes]

    def _scan(self) -> Iterator[Declared]:
        unit, words = self._unit, self._words
        functions = {each.parameters.start: each for each in unit.functions}
        contexts = [("global", range(len(words)))]
        for index, word in enumerate(words[: len(unit.code)]):
            role, scope = contexts[-1]
            opens = (";", "{", "}", "", "__sim51_weak", *("(,"[: 1 + (role == "parameter")]))
            if (
                words[index - 1] in opens
                and role
                and (word in _TYPES or word in QUALIFIERS or word in _TAGGED or word in self._typedefs)
            ):
                yield from self._declaration(index, role, scope)
            if word == "(" and index in functions:
                contexts.append(
                    (
                        "parameter",
                        range(index, max(functions[index].body.stop, functions[index].parameters.stop)),
                    )
                )
            elif word == "(":
                contexts.append((role if words[index - 1] == "for" else "", scope))
            elif word == "{":
                is_type = not {"struct", "union"}.isdisjoint(words[index - 2 : index])
                contexts.append(("member" if is_type else "local", range(index, unit.after_brackets(index))))
            elif word in (")", "}") and len(contexts) > 1:
                contexts.pop()

    def _declaration(self, start: int, role: str, scope: range) -> Iterator[Declared]:
        words, at, said, stars = self._words, start, set[str](), 0
        while True:
            word = words[at]
            if word in _TAGGED:
                at += words[at + 1] != "{"
                at = self._unit.after_brackets(at + 1) - 1 if words[at + 1] == "{" else at
            elif word in self._typedefs and said.isdisjoint((*_TYPES, *_TAGGED)):
                said, stars = said | self._typedefs[word].words - {"typedef"}, self._typedefs[word].stars
            elif word not in _TYPES and word not in QUALIFIERS:
                break
            said.add(word)
            at += 1
        specifiers = range(start, at)
        while True:
            first = at
            while words[at] in ("*", "(") or words[at] in QUALIFIERS:
                at += 1
            if not words[at].isidentifier():
                return
            shape = (
                stars + words[first:at].count("*"),
                role,
                scope,
                words[at + 1] == "[",
                words[at + 1] == "(",
            )
            declared = Declared(words[at], at, specifiers, frozenset(said), *shape)
            if "typedef" in said:
                self._typedefs[declared.name] = declared
            else:
                yield declared
            at = first
            while words[at] not in (",", ";", ")", "") and not (words[at] == "{" and declared.is_function):
                at = self._unit.after_brackets(at)
            if words[at] != "," or role == "parameter":
                return
            at += 1
