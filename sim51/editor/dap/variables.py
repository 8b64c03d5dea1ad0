"""The Workbench's view as scopes of variables."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from sim51.debug.workbench import View, Workbench
from sim51.editor.dap.memory import reference_to
from sim51.editor.dap.wire import Message
from sim51.formats.notation import BadValue

_READ_ONLY = {"presentationHint": {"attributes": ["readOnly"]}}


def _variable(name: str, value: str, expression: str | None) -> Message:
    """With no expression, it cannot be set or watched."""
    return {"name": name, "value": value, "variablesReference": 0} | (
        {"evaluateName": expression} if expression else _READ_ONLY
    )


def _field(field: View, suffix: str = "") -> Message:
    return _variable(
        field["name"], field["text"] + suffix, None if field["name"] == "bank" else field["name"]
    )


def _registers(bench: Workbench) -> list[Message]:
    registers = bench.view(is_hurried=True)["registers"]
    return [
        *(_field(each, "h") for each in (*registers["main"], *registers["bank"])),
        *map(_field, registers["flags"]),
    ]


def _pins(bench: Workbench) -> list[Message]:
    return [
        _variable(
            name := port["name"] + pin["name"], pin["text"] + f" ({pin['label']})" * bool(pin["label"]), name
        )
        for port in bench.view(is_hurried=True)["ports"]
        for pin in port["pins"][::-1]
    ]


def _lcd(bench: Workbench) -> list[Message]:
    lcd, insides = bench.view(is_hurried=True)["lcd"], bench.panel("lcd_insides")
    left, drives = lcd["busy_seconds"], lcd["drives"]
    facts = {
        "busy": f"for {left * 1e6:g} µs" if left else "no",
        "drives": "nothing" if drives is None else f"{drives:02X}h",
        "address": insides["address"],
        **{each["name"]: each["text"] for each in insides["modes"]},
    }
    rows = (_variable(f"row {number}", f'"{row}"', None) for number, row in enumerate(lcd["rows"], 1))
    return [*rows, *(_variable(name, text, None) for name, text in facts.items())]


def _named(bench: Workbench, *, are_local: bool) -> list[Message]:
    own = (each for each in bench.panel("variables") if (each["detail"] == "local") == are_local)
    return [_variable(each["name"], each["text"], each["name"]) for each in own]


def _memory(bench: Workbench) -> list[Message]:
    spaces = {"RAM": "ram", "SFRs": "sfr", "XRAM": "xram", "code": "code"}
    return [
        _variable(name, "", None) | {"memoryReference": reference_to(space)} for name, space in spaces.items()
    ]


_SCOPES: dict[str, Callable[[Workbench], list[Message]]] = {
    "Locals": partial(_named, are_local=True),
    "Globals": partial(_named, are_local=False),
    "Variables": partial(_named, are_local=False),
    "Registers": _registers,
    "Pins": _pins,
    "LCD": _lcd,
    "SFRs": lambda bench: [_field(each, "h") for each in bench.panel("sfrs")],
    "Memory": _memory,
}
_HINTS = {"Locals": {"presentationHint": "locals"}, "Registers": {"presentationHint": "registers"}}


class _Openable(NamedTuple):
    frame: int
    scope: str
    expression: str = ""  # of an array or a struct, in place of a scope


def choose_frame(bench: Workbench, frame: int) -> None:
    """Only C has anything that differs by frame."""
    if bench.machine.program.is_c:
        bench.ask(f"frame {frame}")


class Variables:
    """A reference is a place, from 1, in a list of what the editor may open."""

    def __init__(self) -> None:
        self._openable: list[_Openable] = []

    def _reference(self, openable: _Openable) -> int:
        if openable not in self._openable:
            self._openable.append(openable)
        return self._openable.index(openable) + 1

    def scopes(self, bench: Workbench, frame: int) -> list[Message]:
        is_c, has_own = bench.machine.program.is_c, bool(_named(bench, are_local=False))
        is_there = {
            "Locals": is_c,
            "Globals": has_own and is_c,
            "Variables": has_own and not is_c,
            "LCD": bool(bench.machine.rows),
        }
        return [
            {"name": name, "variablesReference": self._reference(_Openable(frame, name)), "expensive": False}
            | _HINTS.get(name, {})
            for name in _SCOPES
            if is_there.get(name, True)
        ]

    def parts_of(self, bench: Workbench, frame: int, expression: str) -> int:
        """The reference for an array or a struct, and otherwise 0."""
        scope = bench.machine.scope(frame)
        return self._reference(_Openable(frame, "", expression)) if scope and scope.parts(expression) else 0

    def listed(self, bench: Workbench, reference: int) -> list[Message]:
        if not 0 < reference <= len(self._openable):
            raise BadValue(f"there are no variables with the reference {reference}")
        frame, name, expression = self._openable[reference - 1]
        choose_frame(bench, frame)
        if name:
            found = _SCOPES[name](bench)
        else:
            scope = bench.machine.scope(frame)
            parts = scope.parts(expression).items() if scope else ()
            found = [_variable(label, scope.text(part), part) for label, part in parts if scope]
        for each in found if name in ("", "Locals", "Globals") else ():
            each["variablesReference"] = self.parts_of(bench, frame, each["evaluateName"])
        return found

    def expression_for(self, bench: Workbench, reference: int, name: str) -> str:
        named = (each for each in self.listed(bench, reference) if each["name"] == name)
        if expression := next((each.get("evaluateName") for each in named), None):
            return str(expression)
        raise BadValue(f"{name} can only be read")

    def assign(self, bench: Workbench, reference: int, name: str, value: str) -> str:
        """Returns the new value. FFh is taken without its leading 0, since it is shown so."""
        value = re.sub(r"(?i)^(?=[a-f][\da-f]+h$)", "0", value.strip())
        bench.ask(f"set {self.expression_for(bench, reference, name)} = {value}")
        return str(next(each["value"] for each in self.listed(bench, reference) if each["name"] == name))


def value_of(bench: Workbench, expression: str) -> str:
    return bench.ask(f"print {expression}").removeprefix(f"{expression.strip()} = ")
