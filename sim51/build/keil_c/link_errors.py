"""Says why modules that compile do not link."""

from __future__ import annotations

import re

from asm import Diagnostic, InputError
from asm.diagnostics import Note, nearest
from sim51.build.keil_c.errors import compiler_errors
from sim51.build.keil_c.gathering import Gathered

_BODY = r"^\w[\w \t]*[ \t*]+(\w+)\s*\([^;]*\)\s*(?:\{|$)"


def linker_errors(gathered: Gathered, messages: str) -> InputError:
    faults = re.findall(r"(Undefined Global|Multiple definition of) '?_(\w+?)(?:_PARM_\d+)?\b", messages)
    errors = [
        (_undefined if fault.startswith("Undefined") else _defined_twice)(gathered, name)
        for fault, name in dict.fromkeys(faults)
    ]
    return InputError(errors) if errors else compiler_errors(gathered, messages)


def _undefined(gathered: Gathered, name: str) -> Diagnostic:
    bodies = {each.text[slice(*each.span)]: each for each in gathered.matches(_BODY) if each.span}
    unused = [each for each in bodies if each != "main" and len(gathered.matches(rf"\b({each})\b")) == 1]
    hint = "Define it, or give the .c file that does as well."
    if close := nearest(name, unused) or next((each for each in unused if name.startswith(each)), None):
        hint = f"{bodies[close]} defines {close}, which nothing calls. Is one of them misspelt?"
    elif close := nearest(name, bodies):
        hint = f"Did you mean {close}? {hint}"
    place = next(iter(gathered.matches(rf"\b({name})\b")), None)
    return Diagnostic("c-error", "error", f"'{name}' is never defined", hint, place)


def _defined_twice(gathered: Gathered, name: str) -> Diagnostic:
    places = gathered.matches(rf"^(?!extern)\w[^=(]*?\b({name})\b(?!\s*\(.*\)\s*;)") or gathered.matches(
        rf"\b({name})\b"
    )
    if len(places) == 1 and places[0].file.lower().endswith(".h"):
        hint = (
            "Each .c file that includes this header gets a copy. Move it to one .c file, and leave here only"
            " a function's prototype, or a variable's declaration with `extern` and no value."
        )
    elif len(places) == 1:
        hint = "Is this file both given and included? Include its header instead."
    else:
        hint = "Keep one. If it is a variable that both use, write `extern` before the other, with no value."
    notes = tuple(Note("and here", each) for each in places[1:2])
    return Diagnostic(
        "c-error", "error", f"'{name}' is defined in two files", hint, next(iter(places), None), notes
    )
