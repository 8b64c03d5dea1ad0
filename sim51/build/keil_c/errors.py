"""Turns SDCC's messages into diagnostics on the user's own lines."""

from __future__ import annotations

import re
from pathlib import PureWindowsPath

from asm import Diagnostic, InputError, Place
from asm.diagnostics import did_you_mean, input_error
from sim51.build.keil_c.gathering import Gathered

_MESSAGE = re.compile(r"^(.+?):(\d+):(?:\d+:)? *(?:fatal )?(?:error(?: \d+)?|(syntax error)): *(.*)$", re.M)
_DEFINITION = re.compile(r"\b(?:void|char|int|long|float|bit)[\s*]+(\w+)\s*\(")
_PIN_MACRO = re.compile(r"#\s*define\s+(\w+)\s+\(?(P[0-4]\s*\^\s*[0-7])")
_PUNCTUATED_MACRO = re.compile(r"(?m)^\s*#\s*define\s+(\w+)\s+(?:(=)|[^;\n]*(;))")
_HABITS = (
    (
        r"^\s*P([0-4])\s*\^\s*([0-7])\s*=[^=]",
        r"^ names a pin only in an sbit declaration. Write P\1_\2, or sbit NAME = P\1^\2;",
    ),
    (
        r"\b(?:char|int)[\s*]+(data|code|bit|[ixp]data)\s*[,;)=\[]",
        r"\1 is a keyword of Keil C. Choose another name.",
    ),
    (r"\bP([0-4])\.([0-7])", r"In C a pin is P\1_\2, or an sbit."),
    (r"(?i)\b0?(\d[\da-f]*|(?<=0)[\da-f]+)h\b", r"In C, hexadecimal is written 0x\1."),
    (r'\(\s*"([^"])"\s*\)', r"One character goes in single quotes: '\1'."),
)
_ERRORS_SHOWN = 20


def _hint(place: Place | None, is_syntax: bool) -> str:
    line = place.text.partition("//")[0] if place else ""
    otherwise = "Is a ; or a bracket missing just before it?" if is_syntax else ""
    return next(
        (match.expand(hint) for pattern, hint in _HABITS if (match := re.search(pattern, line))), otherwise
    )


def _macro_hint(gathered: Gathered, place: Place | None) -> str:
    for name, pin in (each for text in gathered.texts.values() for each in _PIN_MACRO.findall(text)):
        if place and re.search(rf"\b{name}\s*=[^=]", place.text):
            return f"A #define cannot name a pin in that way. Write sbit {name} = {pin};"
    for name, *signs in (
        each for text in gathered.texts.values() for each in _PUNCTUATED_MACRO.findall(text)
    ):
        if place and re.search(rf"\b{name}\b\s*[^\s;]", place.text):
            return f"The #define of {name} has a {''.join(signs)} that is put in here too. Remove it there."
    return ""


def compiler_errors(gathered: Gathered, messages: str) -> InputError:
    errors: dict[Place | None, Diagnostic] = {}
    for file, line, is_syntax, text in _MESSAGE.findall(messages):
        place = gathered.place(file, int(line))
        undeclared = re.search(rf"{re.escape(file)}:{line}: warning 112: function ('\w+')", messages)
        hint = _macro_hint(gathered, place) or _hint(place, bool(is_syntax))
        if undeclared:
            text = f"there is no function {undeclared[1]} declared before this line"
            functions = {name for each in gathered.texts.values() for name in _DEFINITION.findall(each)}
            name = undeclared[1].strip("'")
            hint = (
                "Move it, or a prototype, above here." if name in functions else did_you_mean(name, functions)
            )
        missing = gathered.missing.get(PureWindowsPath(text.partition(":")[0]).name)
        if missing:
            message, hint = (
                f"cannot find the included file '{missing}'",
                "Put it beside this file, or name its folder with -I.",
            )
            errors.setdefault(place, Diagnostic("include-not-found", "error", message, hint, place))
        elif is_syntax:
            message = "syntax error at " + re.sub(r"token -> | ; column \d+|(?<=')__", "", text)
            errors.setdefault(place, Diagnostic("c-error", "error", message, hint, place))
            break  # what follows a syntax error is seldom real
        else:
            message = re.sub(r"^'_(?=\w+' not a struct)", "'", text.strip())
            errors.setdefault(place, Diagnostic("c-error", "error", message, hint, place))
    located = [error for place, error in errors.items() if place] or list(errors.values())
    if not located:
        last = " ".join(messages.split()[-40:]) or "it ran out of memory or crashed"
        return input_error("c-error", f"the compiler failed: {last}", place=Place(next(iter(gathered.texts))))
    return InputError(located[:_ERRORS_SHOWN])


def linker_errors(gathered: Gathered, messages: str) -> InputError:
    errors = []
    for fault, name in dict.fromkeys(
        re.findall(r"(Undefined Global|Multiple definition of) '?_(\w+)", messages)
    ):
        name = re.sub(r"_PARM_\d+$", "", name)
        mentions = (
            Place(file, number, line, match.span())
            for file, text in gathered.texts.items()
            for number, line in enumerate(text.split("\n"), 1)
            if (match := re.search(rf"\b{name}\b", line))
        )
        message = (
            f"'{name}' is {'never defined' if fault.startswith('Undefined') else 'defined in two files'}"
        )
        errors.append(
            Diagnostic(
                "c-error",
                "error",
                message,
                "Give all the program's .c files, each once.",
                next(mentions, None),
            )
        )
    return InputError(list(dict.fromkeys(errors))) if errors else compiler_errors(gathered, messages)
