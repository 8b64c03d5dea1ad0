"""Makes interrupt handlers as safe under SDCC as under Keil.

Keil passes arguments in registers, and works out from the call tree which functions may share memory. SDCC
keeps arguments in fixed places, and overlays all functions that call no other. So whatever a handler can
call, SDCC's own arithmetic included, is made to use the stack.
"""

from __future__ import annotations

from collections.abc import Sequence

from sim51.build.keil_c.declarations import MEMORY_SPACES
from sim51.build.keil_c.tokens import Function, Unit

_MEMORY_MODELS = ("small", "compact", "large")
_ATTRIBUTES = ("interrupt", "using", "reentrant", *_MEMORY_MODELS)
_NOT_PLAIN = frozenset(
    {"(", "{", "typedef", "volatile", "const", "code", "sfr", "sfr16", "sbit", "struct", "union", "enum"}
)


class Handlers:
    """Those of a whole program, since a handler and what it calls may be in different files."""

    def __init__(self, units: Sequence[Unit]) -> None:
        written = {
            name: attributes_of(unit, each)[0] for unit in units for name, each in unit.defined.items()
        }
        bodies = {
            name: set(unit.words_in(each.body)) for unit in units for name, each in unit.defined.items()
        }
        self._handlers = {name: text for name, text in written.items() if "interrupt" in text}
        called = _called_from(set(self._handlers), bodies)
        # A local that names its memory cannot be on the stack.
        self._reentrant = {name for name in called if MEMORY_SPACES.isdisjoint(bodies[name])}
        self.interrupting = called | set(self._handlers)
        self._may_overlay = self._reentrant == called

    @property
    def compiler_options(self) -> list[str]:
        reentrant = ["--int-long-reent", "--float-reent"] if self._handlers else []
        return reentrant if self._may_overlay else [*reentrant, "--nooverlay"]

    @property
    def linker_options(self) -> list[str]:
        """This chooses the library that is built to use the stack."""
        return ["--stack-auto"] if self._handlers else []

    def mark(self, unit: Unit) -> None:
        """Gives each function and its prototypes the same attributes, in SDCC's spelling."""
        for function in unit.functions:
            text, end = attributes_of(unit, function)
            if function.name in self._reentrant or (self._handlers and _takes_library_stack(unit, function)):
                text += " __reentrant" * ("__reentrant" not in (text, unit.words[end]))
            unit.replace(function.parameters.stop, end, "")
            unit.code[function.parameters[-1]].text += f" {self._handlers.get(function.name, text)}".rstrip()
        if self._handlers:
            _make_globals_volatile(unit)

    def missing_prototypes(self, unit: Unit) -> list[str]:
        """SDCC makes vectors only for handlers that are declared in the same file as main."""
        declared = {each.name for each in unit.functions}
        missing = [name for name in self._handlers if name not in declared and "main" in unit.defined]
        return [f"void {name}(void) {self._handlers[name]};" for name in missing]


def attributes_of(unit: Unit, function: Function) -> tuple[str, int]:
    """What follows its parameters, in SDCC's spelling, and where that ends."""
    words, end, found = unit.words, function.parameters.stop, []
    while (word := words[end]) in _ATTRIBUTES:
        start = end = end + 1
        while word in ("interrupt", "using") and words[end] not in (*_ATTRIBUTES, "{", ";", ""):
            end += 1
        if word not in _MEMORY_MODELS:
            found.append(f"__{word}({' '.join(words[start:end])})" if word != "reentrant" else "__reentrant")
    return " ".join(found), end


def _called_from(roots: set[str], bodies: dict[str, set[str]]) -> set[str]:
    found, waiting = set(roots), list(roots)
    while waiting:
        fresh = (bodies[waiting.pop()] & bodies.keys()) - found - {"main"}
        found |= fresh
        waiting += fresh
    return found - roots


def _takes_library_stack(unit: Unit, function: Function) -> bool:
    """The first argument is in registers either way. SDCC's own calls to __memcpy never use the stack."""
    is_library = unit.code[function.parameters.start].is_sdccs and function.name != "__memcpy"
    return is_library and "," in unit.words_in(function.parameters)


def _make_globals_volatile(unit: Unit) -> None:
    """Keil reads a flag afresh in `while (!flag);`. SDCC would not notice a handler changing it."""
    depth = start = 0
    for index, word in enumerate(unit.words):
        depth += (word == "{") - (word == "}")
        if depth == 0 and word in (";", "}"):
            declaration, first = unit.words[start:index], unit.code[min(start, index)]
            head = declaration[: declaration.index("=")] if "=" in declaration else declaration
            if first.is_users and head[1:] and head[0].isidentifier() and _NOT_PLAIN.isdisjoint(head):
                first.text = f"volatile {first.text}"
            start = index + 1
