"""Rewrites preprocessed Keil C51 as SDCC's C, token by token, with every token left on its line."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from sim51.keil_c.delays import keil_timed_loop

_TOKEN = re.compile(
    r"""(\s*)(^\#[^\n]*|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'|\.?\d(?:[eE][+-]|[\w.])*|\w+|\+\+|--|[<>!=]=|%:|\?\?=|\S)""",
    re.M,
)
_MARKER = re.compile(r'#(?:line)? *(\d+) "(.*)"')
_RENAMED = {name: f"__{name}" for name in ("bit", "code", "data", "idata", "pdata", "xdata", "reentrant")}
_RENAMED |= {"bdata": "__data", "__sim51_nop": '__asm__("nop")'}
_DROPPED = {"small", "compact", "large"}
_TYPE_WORDS = {"char", "int", "long", "short", "float", "bit", "void", "unsigned", "signed", "*"}
_NOT_PLAIN = {
    "(",
    "{",
    "typedef",
    "volatile",
    "const",
    "code",
    "sfr",
    "sfr16",
    "sbit",
    "struct",
    "union",
    "enum",
}
_PRELUDE = "struct __sim51_bits { unsigned char b0:1, b1:1, b2:1, b3:1, b4:1, b5:1, b6:1, b7:1; };\n"


@dataclass
class Token:
    space: str
    text: str
    file: str
    line: int


class Untranslatable(Exception):
    def __init__(self, token: Token, message: str) -> None:
        self.token, self.message = token, message


class Unit:
    """One source file with all that it includes."""

    def __init__(self, text: str) -> None:
        self.tokens: list[Token] = []
        self.files: list[Token] = []  # where each file was entered from
        file, line = "", 0
        for space, word in _TOKEN.findall(text):
            line += space.count("\n")
            if marker := _MARKER.match(word):
                self.files.append(Token("", marker[2], file, line))
                file, line = marker[2], int(marker[1]) - 1
            token = Token(space, word, file, line)
            # The text is preprocessed a second time, so nothing that could be a directive may remain.
            if not marker and re.match(r"%:|\?\?=|#(?!pragma (?!asm))", word):
                raise Untranslatable(token, "this # line, or stray #, cannot be compiled here")
            self.tokens.append(token)
        self._code = [token for token in self.tokens if not token.text.startswith("#")]
        self.words = [token.text for token in self._code] + [""] * 20

    def functions(self) -> Iterator[tuple[str, int, bool]]:
        """At file scope: each name, the index after its parameters, and whether a body follows."""
        depth, words = 0, self.words
        for index, word in enumerate(words):
            depth += (word in ("{", "(")) - (word in ("}", ")"))
            if depth == 0 and word.isidentifier() and words[index + 1] == "(":
                end = self._after_brackets(index + 1)
                following = next((each for each in words[end : end + 12] if each in (";", "{", ",", "=")), "")
                yield word, end, following == "{"

    def handlers(self) -> dict[str, str]:
        """Each interrupt handler's attributes, in SDCC's spelling."""
        found = {}
        for name, end, has_body in self.functions():
            attributes = " ".join(self.words[end : self.words.index("{", end)]) if has_body else ""
            if "interrupt" in attributes:
                found[name] = _respelt(attributes)
        return found

    def translated(self, handlers: Mapping[str, str]) -> str:
        """SDCC makes vectors only for handlers that are declared in the same file as main."""
        functions = list(self.functions())
        self._rename(self._special_registers())
        self._loosen_types(functions)
        for name, end, _ in functions:
            self._attributes(end, handlers.get(name))
        for index, word in enumerate(self.words):
            if word == "_at_":
                self._absolute_address(index)
            elif word in ("16", "24") and self.words[index - 2] == self.words[index - 1] in ("<", ">"):
                self._wide_shift(index)
            elif word in ("for", "while") and self._code[index].file.startswith("file"):
                self._delay_loop(index)
        if handlers:
            self._make_globals_volatile()
        declared = {name for name, _, _ in functions}
        has_main = any(name == "main" and has_body for name, _, has_body in functions)
        vectors = [
            f"void {name}(void) {each};"
            for name, each in handlers.items()
            if has_main and name not in declared
        ]
        return (
            _PRELUDE
            + "".join(token.space + token.text for token in self.tokens)
            + "\n"
            + "\n".join([*vectors, ""])
        )

    def _after_brackets(self, index: int) -> int:
        depth = 0
        for at in range(index, len(self._code)):
            depth += (self.words[at] == "(") - (self.words[at] == ")")
            if depth == 0:
                return at + 1
        return len(self._code)

    def _statement_end(self, index: int) -> int:
        try:
            return self.words.index(";", index)
        except ValueError:
            raise Untranslatable(self._code[index], "a ; is missing after this declaration") from None

    def _replace(self, start: int, end: int, text: str) -> None:
        for token in self._code[start:end]:
            token.text, text = text, ""

    def _rename(self, bit_fields: Mapping[str, str]) -> None:
        for token in self._code:
            if token.text in ("__asm", "__asm__", "_asm", "_Pragma"):
                raise Untranslatable(
                    token, f"'{token.text}' is not Keil C; put assembly in a program of its own"
                )
            if "/" not in token.file and "\\" not in token.file:  # SDCC's own headers need no translation
                token.text = bit_fields.get(token.text) or _RENAMED.get(token.text, token.text)

    def _special_registers(self) -> dict[str, str]:
        """Rewrites sfr and sbit. Returns what to put for each sbit that lies in a bdata variable."""
        words, addresses, bit_fields = self.words, dict[str, int](), {}
        own = {
            word
            for index, word in enumerate(words)
            if index
            and words[index - 1] in {*_TYPE_WORDS, "sfr", "sbit", "sfr16"} - {"*"}
            and words[index - 2] != "__sim51_weak"
        }
        seen: set[tuple[str, int]] = set()
        for index, kind in enumerate(words):
            if kind not in ("sfr", "sfr16", "sbit"):
                continue
            name, end, is_weak = (
                words[index + 1],
                self._statement_end(index),
                words[index - 1] == "__sim51_weak",
            )
            match = re.fullmatch(r"=\(*(\w+)\)*(?:\^\(*(\w+)\)*)?", "".join(words[index + 2 : end]))
            if match is None:
                raise Untranslatable(
                    self._code[index], f"expected `{kind} NAME = address;` or `sbit NAME = P1^0;`"
                )
            base, bit = addresses.get(match[1], _integer(match[1])), _integer(match[2] or "0") or 0
            text = ""
            if base is None and kind == "sbit" and self._is_bdata(match[1]):
                # Keil stores the high byte first, and SDCC the low byte.
                byte = f"(sizeof {match[1]} - {1 + bit // 8})"
                bit_fields[name] = (
                    f"(((volatile __data struct __sim51_bits *)&{match[1]})[{byte}].b{bit % 8})"
                )
            elif base is None:
                raise Untranslatable(
                    self._code[index], f"'{match[1]}' is not an sfr. Is #include <at89c5131.h> missing?"
                )
            elif (name, base + bit) not in seen and not (is_weak and name in own):
                seen.add((name, base + bit))
                text = f"__{kind} __at({(base + 1) << 8 | base if kind == 'sfr16' else base + bit}) {name};"
            addresses |= {name: base} if kind == "sfr" and base is not None else {}
            self._replace(index - is_weak, end + 1, text)
        return bit_fields

    def _is_bdata(self, name: str) -> bool:
        starts = (index for index, word in enumerate(self.words) if word == "bdata")
        return any(name in self.words[start : self._statement_end(start)] for start in starts)

    def _loosen_types(self, functions: list[tuple[str, int, bool]]) -> None:
        """Keil only warns of &array for array, and of a prototype that differs from its function."""
        words = self.words
        arrays = {
            word
            for word, before, after in zip(words[1:], words, words[2:], strict=False)
            if after == "[" and before in ("char", "int", "long")
        }
        for index, word in enumerate(words[:-2]):
            if (
                word == "&"
                and words[index - 1] in "(,="
                and words[index + 1] in arrays
                and words[index + 2] in ",);"
            ):
                self._code[index].text = ""
        spans = [(name, self._before_brackets(end - 1), end, has_body) for name, end, has_body in functions]
        defined = {
            name: " ".join(token.text for token in self._code[start:end])
            for name, start, end, has_body in spans
            if has_body
        }
        for name, start, end, has_body in spans:
            if not has_body and name in defined and words[start - 2] in _TYPE_WORDS:
                self._replace(start, end, "")
                self._code[end - 1].text = defined[name]

    def _make_globals_volatile(self) -> None:
        """Keil reads a flag afresh in `while (!flag);`. SDCC would not notice a handler changing it."""
        depth = start = 0
        for index, word in enumerate(self.words):
            depth += (word == "{") - (word == "}")
            if depth == 0 and word in (";", "}"):
                declaration, first = self.words[start:index], self._code[min(start, index)]
                head = declaration[: declaration.index("=")] if "=" in declaration else declaration
                if (
                    first.file.startswith("file")
                    and head[1:]
                    and head[0].isidentifier()
                    and _NOT_PLAIN.isdisjoint(head)
                ):
                    first.text = f"volatile {first.text}"
                start = index + 1

    def _before_brackets(self, index: int) -> int:
        depth = 0
        for at in range(index, -1, -1):
            depth += (self.words[at] == ")") - (self.words[at] == "(")
            if depth == 0:
                return at
        return 0

    def _attributes(self, start: int, as_handler: str | None) -> None:
        end = start
        while self.words[end] in ("interrupt", "using", "reentrant", *_DROPPED):
            end += (
                1 if self.words[end] not in ("interrupt", "using") else 4 if self.words[end + 1] == "(" else 2
            )
        own = _respelt(" ".join(self.words[start:end]))
        self._replace(start, end, "")
        self._code[start - 1].text += f" {as_handler or own}".rstrip()

    def _absolute_address(self, index: int) -> None:
        end, name = self._statement_end(index), index - 1
        while self.words[name] == "]":
            name = index - 1 - self.words[:index][::-1].index("[", index - 1 - name) - 1
        self._code[name].text = f"__at({' '.join(self.words[index + 1 : end])}) {self._code[name].text}"
        self._replace(index, end, "")

    def _wide_shift(self, index: int) -> None:
        """An int shifted by 16 is 0 in Keil, which the usual ADC driver relies on, and junk in SDCC."""
        if self.words[index + 1] in (")", ";", "|", "&", "^", ","):
            self._code[index].text = (self.words[index - 1] * 2).join("8" * (int(self.words[index]) // 8))

    def _delay_loop(self, index: int) -> None:
        """An empty counting loop is a delay: it must be kept, and where possible take Keil's time."""
        end = self._after_brackets(index + 1)
        body = 1 if self.words[end] == ";" else 2 if self.words[end : end + 2] == ["{", "}"] else 0
        if not body or (self.words[index] == "while" and self.words[index - 1] == "}" and body == 1):
            return  # it has a body, or may be the end of do ... while
        header = "".join(self.words[index:end])
        counted = re.fullmatch(r"for\((\w+)=0;\1<(\w+);(?:\1\+\+|\+\+\1)\)", header)
        bound = _integer(counted[2]) if counted else None
        if counted and bound and self._is_int(counted[1], index) and (timed := keil_timed_loop(bound)):
            self._replace(index, end + body, f"{{ {timed}; {counted[1]} = {bound}; }}")
        elif re.search(r"\+\+|--|[+-]=", header):
            self._replace(end, end + body, '{ __asm__(""); }')

    def _is_int(self, name: str, before: int) -> bool:
        text = " ".join(self.words[max(0, before - 400) : before])
        declared = re.findall(rf"((?:\w+ )*?)\b(int|char|long|float) (?:[\w ,=]*, )?{name} [,;=]", text)
        return (
            bool(declared)
            and declared[-1][1] == "int"
            and not re.search("long|volatile|static", declared[-1][0])
        )


def _respelt(attributes: str) -> str:
    found = re.findall(r"\b(?:(interrupt|using) (?:\( )?(\d\w*)|reentrant)", attributes)
    return " ".join(f"__{word}({number})" if word else "__reentrant" for word, number in found)


def _integer(text: str) -> int | None:
    match = re.fullmatch(r"(0[xX][\da-fA-F]{1,8}|0[0-7]{0,11}|[1-9]\d{0,9})[uUlL]*", text)
    return (
        None if match is None else int(match[1], 16 if "x" in text.lower() else 8 if text[0] == "0" else 10)
    )
