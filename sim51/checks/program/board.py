"""What was assumed about the board, when the options do not say."""

from __future__ import annotations

from collections.abc import Iterator

from asm import Diagnostic, Place, Program
from sim51.board.description import Board, load_board
from sim51.board.wiring import Wiring
from sim51.checks.check import Check
from sim51.detect.boards import Detected
from sim51.formats.notation import format_pins

ASSUMED = Check(
    "wiring-assumed",
    "The LCD's wiring was worked out from the program",
    """With neither --board nor --lcd, a program that does not drive the Pt-51's LCD has its wiring found
    from what it does with the pins. The note gives the options that say the same.""",
    """
              CLR P3.6
              CLR P3.5
              MOV A,#38h
              LCALL PULSE
              MOV A,#0Ch
              LCALL PULSE
              MOV A,#06h
              LCALL PULSE
              SETB P3.6
              MOV A,#'A'
              LCALL PULSE
              SJMP $
      PULSE:  MOV P1,A
              SETB P3.7
              CLR P3.7
              MOV R7,#50
              DJNZ R7,$
              RET
    """,
    right_options="--board tutorial",
    severity="note",
)
CHIP_ASSUMED = Check(
    "chip-assumed",
    "The program was given a larger chip",
    """The AT89C5131A has 32 KB of flash and 1 KB for MOVX. With neither --board nor --chip, a program that is
    plainly written for more gets an 8052 with 64 KB of each.""",
    """
              MOV DPTR,#4000h
              MOVX @DPTR,A
              SJMP $
    """,
    right_options="--chip 8052",
    severity="note",
)


def differences(driven: Wiring, wired: Wiring) -> Iterator[tuple[str, tuple[int, ...], tuple[int, ...]]]:
    """For each line that differs: its name, the program's pins and the board's. RW is easily misjudged."""
    for name, own, boards in (("E", driven.e, wired.e), ("RS", driven.rs, wired.rs)):
        if own is not None and boards is not None and own != boards:
            yield name, (own,), (boards,)
    if set(driven.data).isdisjoint(wired.data):
        yield "the data", driven.data, wired.data


def listed(driven: Wiring, wired: Wiring) -> str:
    each = (
        f"{name} is on {format_pins(boards)}, not {format_pins(own)}"
        for name, own, boards in differences(driven, wired)
    )
    return "; ".join(each)


def options_for(board: Board) -> str:
    built_in = load_board(board.name)
    flags = f"--board {board.name}" + f" --clock {board.hertz / 1e6:g}MHz" * (board.hertz != built_in.hertz)
    return (
        flags
        + f" --chip {board.chip}" * (board.chip != built_in.chip)
        + f' --lcd "{board.lcd}"' * (board.lcd != built_in.lcd)
    )


def assumption_note(program: Program, found: Detected) -> Diagnostic:
    own, pt51 = found.board.lcd, load_board("pt51").lcd
    if own == pt51 or not (own and pt51):
        message = (
            f"this program {found.needs_64_kb}, which the Pt-51's chip lacks; assuming --chip"
            f" {found.board.chip}"
        )
        hint = "If it is meant for a Pt-51, it will not work: try --board pt51."
        return Diagnostic(CHIP_ASSUMED.code, "note", message, hint, Place(program.name))
    if not found.is_by_lcd:
        message = f"this program seems to be written for EdSim51, so assuming {options_for(found.board)}"
        return Diagnostic(
            ASSUMED.code, "note", message, "If it is not, say so with --board pt51.", Place(program.name)
        )
    message = f"this program is not for the Pt-51's LCD; from its pins, assuming {options_for(found.board)}"
    hint, if_pt51 = (
        "Give those options to choose for yourself.",
        "If it is meant for a Pt-51, it will not work: there, {}. Try --board pt51.",
    )
    changes, has_same_lines = (
        list(differences(own, pt51)),
        {own.rs, own.rw, own.e} == {pt51.rs, pt51.rw, pt51.e},
    )
    if own.data and not changes and own.rw is None:
        hint = if_pt51.format("RW is on P0.1, and has to be cleared")
    elif own.data and (len(changes) == 1 or has_same_lines):
        hint = if_pt51.format(listed(own, pt51))
    if own.size.endswith("x2") and own.size != pt51.size:
        hint = f"Several of its texts need that width, and would be cut off with size={pt51.size}. {hint}"
    if found.rival:
        hint = f'Its pins fit --lcd "{found.rival}" as well. {hint}'
    return Diagnostic(ASSUMED.code, "note", message, hint, Place(program.name))
