"""Says how the wiring that a program drives differs from the board's."""

from __future__ import annotations

from collections.abc import Iterator

from asm import Diagnostic, Place, Program
from sim51.board.description import Board, load_board
from sim51.board.wiring import Wiring
from sim51.checks import flow
from sim51.checks.detection import detect
from sim51.checks.findings import Finding
from sim51.machine import Machine
from sim51.notation import format_pins

_FUNCTION_SETS = {0x28, 0x38}


def _differences(driven: Wiring, wired: Wiring) -> Iterator[tuple[str, tuple[int, ...], tuple[int, ...]]]:
    """For each line that differs: its name, the program's pins and the board's. RW is easily misjudged."""
    for name, own, boards in (("E", driven.e, wired.e), ("RS", driven.rs, wired.rs)):
        if own is not None and boards is not None and own != boards:
            yield name, (own,), (boards,)
    if set(driven.data).isdisjoint(wired.data):
        yield "the data", driven.data, wired.data


def _listed(driven: Wiring, wired: Wiring) -> str:
    each = (
        f"{name} is on {format_pins(boards)}, not {format_pins(own)}"
        for name, own, boards in _differences(driven, wired)
    )
    return "; ".join(each)


def other_wiring(machine: Machine) -> Iterator[Finding]:
    """For a run whose LCD stayed blank, or went wrong."""
    ran, wired = flow.executed(machine), machine.board.lcd
    may_set_up = any(
        each.form.mnemonic == "MOVC" or _FUNCTION_SETS.intersection(flow.operands(each, "#data"))
        for each in ran
    )
    found = detect(machine.program) if may_set_up and wired and wired.data else None
    if not (found and wired and (driven := found.board.lcd)):
        return
    if not found.is_flawless and driven.e in (wired.rs, wired.rw, wired.e):
        return  # more likely a slip of another kind, on this very board
    for _, (pin, *_), _ in _differences(driven, wired):
        targets = ("bit", flow.bit_address(pin)), ("direct", flow.bit_address(pin) & 0xF8)
        writes = (each.address for target in targets for each in ran if flow.destination(each) == target)
        message = f"the program drives an LCD on other pins: on this board, {_listed(driven, wired)}"
        hint = f"Change the program's pins. If its own board is different, that is {_flags(found.board)}"
        yield Finding("lcd-other-wiring", next(writes, None), message, hint, -1)
        return


def assumption_note(program: Program, board: Board) -> Diagnostic:
    message = f"this program is not for the Pt-51's LCD; from its pins, assuming {_flags(board)}"
    hint, own, pt51 = "Give those options to choose for yourself.", board.lcd, load_board("pt51").lcd
    if (
        own
        and pt51
        and (len(list(_differences(own, pt51))) == 1 or {own.rs, own.rw, own.e} == {pt51.rs, pt51.rw, pt51.e})
    ):
        hint = f"If it is meant for a Pt-51, it will not work: there, {_listed(own, pt51)}. Try --board pt51."
    return Diagnostic("wiring-assumed", "note", message, hint, Place(program.name))


def _flags(board: Board) -> str:
    """The options that give this board."""
    built_in = load_board(board.name)
    flags = f"--board {board.name}" + f" --clock {board.hertz / 1e6:g}MHz" * (board.hertz != built_in.hertz)
    return flags + f' --lcd "{board.lcd}"' * (board.lcd != built_in.lcd)
