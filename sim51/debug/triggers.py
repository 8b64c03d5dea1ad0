"""Breakpoints and watchpoints."""

from __future__ import annotations

import operator
import re
from collections.abc import Callable
from dataclasses import dataclass, field

from asm import isa
from asm.diagnostics import with_hint
from asm.names import BITS, SFRS
from sim51.build.keil_c.variables import CProgram
from sim51.engine import PORTS, VECTORS, flow
from sim51.engine.c_expressions import KEYWORDS
from sim51.engine.c_scopes import UNAVAILABLE
from sim51.engine.c_values import placed
from sim51.engine.locations import Location, locate
from sim51.formats.notation import BadValue, parse_number
from sim51.machine import Machine

_COMPARISONS = {
    "==": operator.eq, "!=": operator.ne, "<>": operator.ne, "<=": operator.le, ">=": operator.ge,
    "=": operator.eq, "<": operator.lt, ">": operator.gt,
}  # fmt: skip
_COMPARISON = re.compile(rf"(.+?)(?:({'|'.join(_COMPARISONS)})(.+))?")
_LCD_CELL = re.compile(r"lcd(?:\s*[: ]\s*(\d+)\s*[, ]\s*(\d+))?", re.I)
_CHARACTER = re.compile(r"'\\?.'")
_ASSEMBLY_SPELLING = re.compile(r"(?i)\b\d\w*h\b|\b[a-z]\w*\.\d|^[^?]*:")
_IN_C = {"and": "&&", "or": "||", "=": "=="}
_USES_STACK = ("PUSH", "ACALL", "LCALL")


def parse_condition(text: str, machine: Machine) -> Callable[[], bool]:
    """`A == 5`, `30h > 7 and P1.0`, `R2 != R3 or C`. A number on the left is an address. Or any C."""
    if isinstance(machine.program, CProgram):
        in_c = re.sub(
            r"'\\?.'|\b(and|or)\b|(?<![=!<>])=(?!=)", lambda word: _IN_C.get(word[0], word[0]), text
        )
        if names_c_variables(in_c, machine) and not _offsets_an_array(text, machine):
            _refuse_unknown_names(in_c, machine.program)
            return lambda: _holds(machine, in_c)

    def comparison(part: str) -> Callable[[], bool]:
        match = _COMPARISON.fullmatch(part.strip())
        if match is None:
            raise BadValue(f"expected a condition such as A == 5, not {text!r}")
        left, compare, right = (
            locate(match[1], machine.program),
            _COMPARISONS[match[2] or "!="],
            (match[3] or "0").strip(),
        )
        symbol = machine.program.symbols.get(right.upper())
        if symbol and symbol.kind in ("number", "code"):
            right = str(symbol.value)
        if re.match(r"[-#\d']", right):
            number = parse_number(right, left.limit)
            return lambda: compare(machine.read(left), number)
        other = locate(right, machine.program)
        return lambda: compare(machine.read(left), machine.read(other))

    options = [
        [comparison(part) for part in re.split(r"&&|\band\b", option, flags=re.I)]
        for option in re.split(r"\|\||\bor\b", text, flags=re.I)
    ]
    return lambda: any(all(holds() for holds in option) for option in options)


def names_c_variables(text: str, machine: Machine) -> bool:
    """Whether it is C, and not a register, an address or a number with an H. So is a sum of SFRs."""
    program, words = machine.program, _names_in(text)
    if not isinstance(program, CProgram) or _ASSEMBLY_SPELLING.search(_CHARACTER.sub("0", text)):
        return False
    has_only_sfrs = bool(words) and all(word in SFRS or word in BITS for word in words)
    is_character = bool(_CHARACTER.fullmatch(text.strip()))
    return (
        is_character
        or not words.isdisjoint(_own_names(program))
        or (has_only_sfrs and text.strip() not in words)
    )


def _names_in(text: str) -> set[str]:
    return set(re.findall(r"(?<![\w.'\\])(?<!->)[A-Za-z_]\w*", text))


def _own_names(program: CProgram) -> set[str]:
    return {each.name for each in program.variables if each.space != "sfr"}.union(
        *program.local_names.values()
    )


def _refuse_unknown_names(text: str, program: CProgram) -> None:
    """At once, and not when the breakpoint is reached."""
    known = {*_own_names(program), *(each.name for each in program.variables), *SFRS, *BITS, *KEYWORDS}
    for name in sorted(_names_in(text) - known):
        raise BadValue(with_hint(f"there is no variable {name}", program.hint_for(name, known)))


def _offsets_an_array(text: str, machine: Machine) -> bool:
    """`marks+1 == 20` is about the item, as in a lab file."""
    symbols = (
        machine.program.symbols.get(name.upper())
        for name in re.findall(r"(?<![*(])\b(\w+)\s*\+\s*\d+\s*[=!<>]", text)
    )
    return any(each and "[" in each.type for each in symbols)


def _holds(machine: Machine, text: str) -> bool:
    scope = machine.scope()
    return bool(scope and scope.evaluate(f"!!({text})").number)


def _c_watchpoint(text: str, machine: Machine) -> Watchpoint:
    """A local keeps its last value while its function is not running."""
    last = UNAVAILABLE

    def read() -> str:
        nonlocal last
        first = machine.scope()
        scopes = (machine.scope(frame) for frame in range(len(first.frames) + 1 if first else 0))
        last = next((shown for each in scopes if each and (shown := each.text(text)) != UNAVAILABLE), last)
        return last

    read()
    return Watchpoint(text, read, _places_to_look(text.strip(), machine))


def _places_to_look(name: str, machine: Machine) -> frozenset[int]:
    """For a global, its writes; or if it has several bytes, the lines after them. Otherwise every line."""
    program, starts = machine.program, frozenset(item.address for item in machine.program.items)
    assert isinstance(program, CProgram)
    variable = next((each for each in program.variables if each.name == name and not each.function), None)
    value = variable and placed(variable)
    is_shadowed = any(name in names for names in program.local_names.values())
    if not value or is_shadowed or value.space not in ("ram", "xram") or value.type.item:
        return starts
    places = [Location(value.space, (value.address or 0) + offset) for offset in range(value.type.size)]

    def may_write(each: isa.Instruction) -> bool:
        if each.form.mnemonic in _USES_STACK:
            return flow.is_call(each) and each.target not in program.lines  # the library, through a pointer
        return any(_may_change(each, place) for place in places)

    writes = [
        each for each in flow.instructions_of(program) if each.address in program.lines and may_write(each)
    ]
    whole = {each.address for each in writes if len(places) == 1 and not flow.is_call(each)}
    after = {
        address
        for each in writes
        if each.address not in whole
        for address in flow.first_reached(machine, each.address, starts)
    }
    return frozenset(whole | after)


@dataclass
class Breakpoint:
    address: int
    condition: str = ""
    count: int = 1  # it stops from this hit on
    holds: Callable[[], bool] = lambda: True
    early_hits: set[int] = field(default_factory=set)  # times, so that counting survives going backwards

    def is_hit(self, now: int) -> bool:
        if not self.holds():
            return False
        if len(self.early_hits) < self.count - 1:
            self.early_hits.add(now)
        return self.count == 1 or now > max(self.early_hits)


@dataclass(eq=False)
class Watchpoint:
    name: str
    read: Callable[[], object]
    addresses: frozenset[int] = frozenset()  # the instructions that may change it
    pins: int = 0
    on_lcd: bool = False
    on_deadlines: bool = False  # a device may change it
    on_every_step: bool = False


def parse_watchpoint(text: str, machine: Machine) -> Watchpoint:
    """A byte, bit, register or pin; `lcd`; or `lcd ROW,COLUMN`, counted from 1."""
    if _LCD_CELL.fullmatch(text.strip()):
        return _lcd_watchpoint(text, machine)
    if names_c_variables(text, machine) and not _offsets_an_array(f"{text} =", machine):
        return _c_watchpoint(text, machine)
    text = machine.unlabelled(text)
    location = locate(text, machine.program)

    def read() -> str:
        return str(machine.read(location)) if location.limit == 1 else f"{machine.read(location):02X}h"

    if location.space == "sfr" and location.address in PORTS:
        bits = 0xFF if location.bit is None else location.limit << location.bit
        return Watchpoint(text, read, pins=bits << 8 * PORTS.index(location.address))
    if location.space in ("dptr", "pc") or (
        location.space == "sfr" and machine.changes_unnamed(location.address)
    ):
        return Watchpoint(text, read, on_every_step=True)
    writers = {each.address for each in flow.instructions_of(machine.program) if _may_change(each, location)}
    return Watchpoint(
        text, read, frozenset(writers | VECTORS), on_deadlines=location.space in ("sfr", "eeprom")
    )


def lcd_cell(text: str, machine: Machine) -> tuple[int, int] | None:
    """The row and column, counted from 0, if the text is `lcd ROW,COLUMN`."""
    cell = _LCD_CELL.fullmatch(text.strip())
    if cell and not machine.rows:
        raise BadValue("this board has no LCD")
    if cell is None or cell[1] is None:
        return None
    row, column = int(cell[1]) - 1, int(cell[2]) - 1
    if not (0 <= row < len(machine.rows) and 0 <= column < len(machine.rows[0])):
        raise BadValue(
            f"expected a row from 1 to {len(machine.rows)} and a column from 1 to {len(machine.rows[0])}"
        )
    return row, column


def _lcd_watchpoint(text: str, machine: Machine) -> Watchpoint:
    if cell := lcd_cell(text, machine):
        return Watchpoint(text, lambda: repr(machine.rows[cell[0]][cell[1]]), on_lcd=True)
    return Watchpoint(text, lambda: repr(" / ".join(row.rstrip() for row in machine.rows)), on_lcd=True)


def _may_change(instruction: isa.Instruction, location: Location) -> bool:
    form, named = instruction.form, flow.bytes_named(instruction)
    if location.space in ("xram", "eeprom", "code"):
        return form.mnemonic == "MOVX"
    if location.space == "sfr":
        return any(address >= 0x80 for address in named)
    if "@Ri" in form.operands or form.mnemonic in _USES_STACK:
        return True
    if location.space == "ram" and location.address >= 0x20:
        return location.address in named
    in_a_bank = [address for address in named if address < 0x20] + flow.operands(instruction, "Rn")
    return SFRS["PSW"] in named or any(address % 8 == location.address % 8 for address in in_a_bank)
