"""The names that a C program can see from each of its frames."""

from __future__ import annotations

import re
from collections.abc import Sequence

from asm.diagnostics import with_hint
from asm.names import BITS, SFRS
from sim51.build.keil_c.variables import CProgram, Type, Variable
from sim51.engine.c_expressions import evaluate
from sim51.engine.c_values import Reader, Unavailable, Value, Values, placed
from sim51.engine.locations import UnknownName
from sim51.formats.notation import BadValue

UNAVAILABLE = "<unavailable>"
_IS_PRIMARY = re.compile(r"[\w.\[\]]+")
_MAX_ITEMS = 1024


class Scope:
    def __init__(self, program: CProgram, read: Reader, addresses: Sequence[int], frame: int = 0) -> None:
        """`addresses` are where each call has got to, innermost first. Only the program's own are frames."""
        self.values, self._program, self._read = Values(program, read), program, read
        own = [
            index
            for index, address in enumerate(addresses)
            if program.function_at(address) and address in program.lines
        ]
        self.frames = [addresses[index] for index in own]
        self._inner = addresses[: own[frame]] if frame < len(own) else ()
        self._address = self.frames[frame] if frame < len(own) else -1
        self.function = program.function_at(self._address)

    def evaluate(self, text: str) -> Value:
        return evaluate(text, self.values, self._named)

    def text(self, expression: str) -> str:
        try:
            return self.values.text(self.evaluate(expression))
        except Unavailable:
            return UNAVAILABLE

    def parts(self, expression: str) -> dict[str, str]:
        """The items of an array or the members of a struct, each with the expression for it."""
        try:
            value = self.evaluate(expression)
        except BadValue:
            return {}
        whole, kind = expression if _IS_PRIMARY.fullmatch(expression) else f"({expression})", value.type
        if kind.kind == "array" and kind.item:
            count = min(kind.size // max(kind.item.size, 1), _MAX_ITEMS)
            return {f"[{index}]": f"{whole}[{index}]" for index in range(count)}
        return {name: f"{whole}.{name}" for name in self.values.members(value)}

    def local_names(self) -> list[str]:
        return self._program.local_names.get(self.function, [])

    def _locals(self) -> list[Variable]:
        return [each for each in self._program.variables if each.function == self.function != ""]

    def _named(self, name: str) -> Value:
        own = [each for each in self._locals() if each.name == name]
        if own:
            return self._local(own)
        if name in self.local_names():
            raise Unavailable(f"{name} is unavailable: the compiler did not keep it")
        visible = [each for each in self._program.variables if not each.function]
        for variable in (each for each in visible if each.name == name):
            return placed(variable)
        if name in SFRS or name in BITS:
            return placed(
                Variable(name, Type("char", 1), "sfr", SFRS[name])
                if name in SFRS
                else Variable(name, Type("bit", 1), "bit", BITS[name])
            )
        homes = [function for function, names in self._program.local_names.items() if name in names]
        hint = (
            f"It is local to {homes[0]}."
            if homes
            else self._program.hint_for(name, [each.name for each in (*self._locals(), *visible)])
        )
        raise (Unavailable if homes else UnknownName)(with_hint(f"there is no variable {name} here", hint))

    def _local(self, candidates: list[Variable]) -> Value:
        """Unless told not to, the compiler may have a newer value in a register than in memory."""
        variable, program = candidates[0], self._program
        is_kept = (
            variable.space
            and (program.keeps_locals or variable.type.kind == "array")
            and len(candidates) == 1
        )
        is_entering = (
            program.lines[self._address].address == program.functions[self.function].start and not self._inner
        )
        is_under_library = any(address not in program.lines for address in self._inner)
        if (
            not is_kept
            or (is_entering and program.is_header(self._address))
            or (variable.space == "stack" and is_under_library)
        ):
            raise Unavailable(f"{variable.name} is unavailable: the compiler did not keep it here")
        if variable.space != "stack":
            return placed(variable)
        base = self._read("ram", program.library["_bp"])
        for function in map(program.function_at, self._inner):
            if any(each.function == function and each.space == "stack" for each in program.variables):
                base = self._read("ram", base)
        return Value(variable.type, "ram", base + variable.address & 0xFF)
