"""Numbers that have lost their H or their #, and tables that are stored a byte at a time."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

from asm.diagnostics import Fix
from asm.isa import Instruction
from asm.names import SFR_NAMES, SFRS
from asm.source import without_comment
from sim51.checks.check import Check, Finding
from sim51.checks.lcd.traffic import DISPLAY_ON
from sim51.checks.watcher import Run, finder
from sim51.engine import Engine, flow

DECIMAL = Check(
    "lost-h",
    "A number that looks hexadecimal lacks its H",
    """A number with no H is decimal. The settings of TMOD, SCON, IE and their like are nearly always meant as
    hexadecimal, where 50 and 50h are quite different bits. So is one code among others that have their H.""",
    """
    -         MOV SCON,#50
    +         MOV SCON,#50h
              SJMP $
    """,
    leads_to={"flag-never-comes", "interrupt-never-comes", "wrong-timer-mode", "baud-unusual"}
    | {"lcd-rs-swapped", "lcd-text-in-cgram"},
)
ADDRESS = Check(
    "lost-hash",
    "A number lacks its #, and is taken as an address",
    """A number with no # is an address, and from 80h up that is an SFR. Those usually go by their names.""",
    """
    -         MOV R1,200
    +         MOV R1,#200
              SJMP $
    """,
)
OUT_OF_STEP = Check(
    "pointer-out-of-step",
    "A pointer is not stepped once for each store",
    """To fill memory through R0 or R1, step the pointer once after each store.""",
    """
              MOV R0,#30h
              MOV @R0,#'A'
    +         INC R0
              MOV @R0,#'B'
              SJMP $
    """,
    leads_to={"unwritten-memory"},
)
_USUAL_SETTINGS = {
    SFRS["TMOD"]: (10, 11, 12, 15, 20, 21, 22, 50, 51, 60),
    SFRS["SCON"]: (40, 50, 52),
    SFRS["IE"]: (81, 82, 83, 84, 85, 88, 90, 92),
    SFRS["PCON"]: (80,),
    SFRS["T2CON"]: (30, 34),
}  # as their digits are written
_STORES_IN_A_TABLE = 4


@finder
def _numbers(run: Run) -> Iterator[Finding]:
    machine = run.machine
    ran = [] if machine.program.is_compiled else flow.executed(machine)
    for each in ran:
        yield from (*_decimal_setting(machine, each), *_number_as_address(machine, each))
    for stores in _runs_of_stores(ran):
        yield from _out_of_step(machine, stores)
        yield from _decimal_code(machine, [each for each, _ in stores if "#data" in each.form.operands])
    for loads in _arguments(ran):
        are_commands = any(each.values[1] in DISPLAY_ON for each in loads)  # the LCD's
        yield from (_decimal_command if are_commands else _decimal_code)(machine, loads)


def _arguments(ran: list[Instruction]) -> list[list[Instruction]]:
    """The numbers that are put in A, grouped by what is done next: the same call, or a macro's first line."""
    following = {
        each.address: (each.target if flow.is_call(each) else (each.form, each.values)) for each in ran
    }
    loads = defaultdict(list)
    for each in ran:
        if str(each.form) == "MOV A,#data" and each.next_address in following:
            loads[following[each.next_address]].append(each)
    return list(loads.values())


def _last_operand(machine: Engine, instruction: Instruction) -> str:
    """As it is written."""
    place = machine.program.place_of(instruction.address)
    return "".join(without_comment(place.text).rpartition(",")[2].split()) if place else ""


def _decimal_setting(machine: Engine, write: Instruction) -> Iterator[Finding]:
    (kind, sfr), number = flow.destination(write) or ("", 0), flow.constant_of(machine, write.address)
    is_usual = kind == "direct" and number in _USUAL_SETTINGS.get(sfr, ())
    if is_usual and re.fullmatch(f"#0*{number}", _last_operand(machine, write)):
        message = f"{number} here is decimal, so {SFR_NAMES[sfr]} gets {number:02X}h"
        yield DECIMAL.when_run(
            machine, write, message, Fix.of(f"Write #{number}h.", f"{number}h", old=str(number))
        )


def _number_as_address(machine: Engine, read: Instruction) -> Iterator[Finding]:
    if not flow.could_take_a_number(read) or (address := flow.sources(read)[0][1]) not in SFR_NAMES:
        return
    text = _last_operand(machine, read)
    is_mask = read.form.mnemonic == "ANL" and address == 0xF0 and text[:1].isdigit()
    if flow.sources(read)[0][0] == "direct" and (text == str(address) or is_mask):
        message = f"{text} here is an address, so this reads {SFR_NAMES[address]}"
        yield ADDRESS.when_run(
            machine,
            read,
            message,
            Fix.of(f"If you meant the number, write #{text}.", f"#{text}", old=text),
        )


def _runs_of_stores(ran: list[Instruction]) -> Iterator[list[tuple[Instruction, int]]]:
    """Numbers that are stored one after another through a pointer, each with the steps taken by then."""
    stores: list[tuple[Instruction, int]] = []
    steps, end, is_loaded = 0, None, False  # A, with a number that is yet to be stored
    for each in sorted(ran, key=lambda each: each.address):
        form = str(each.form)
        is_same_pointer = not stores or each.values[:1] == stores[0][0].values[:1]
        is_store = form == "MOV @Ri,#data" or (form == "MOV @Ri,A" and is_loaded)
        is_part = form == "MOV A,#data" or (is_same_pointer and (is_store or form in ("INC Rn", "DEC Rn")))
        if not (each.address == end and is_part):
            yield from filter(None, [stores])
            stores = []
        if is_store:
            stores.append((each, steps))
        is_loaded = form == "MOV A,#data" or (is_loaded and form in ("INC Rn", "DEC Rn"))
        steps, end = steps + (form == "INC Rn") - (form == "DEC Rn"), each.next_address
    yield from filter(None, [stores])


def _out_of_step(machine: Engine, stores: list[tuple[Instruction, int]]) -> Iterator[Finding]:
    gaps = {later: abs(at - before) for (_, before), (later, at) in pairwise(stores)}
    odd = [each for each, gap in gaps.items() if gap != 1]
    is_table = len(stores) >= _STORES_IN_A_TABLE and len(odd) <= 2
    for each in odd[:1]:
        pointer = f"R{each.values[0]}"
        if not gaps[each]:
            message = f"{pointer} has not moved, so this overwrites the byte just stored"
            yield OUT_OF_STEP.when_run(machine, each, message, f"Put INC {pointer} between them.")
        elif is_table:
            message = f"{pointer} has moved on by {gaps[each]}, which leaves a hole among these bytes"
            yield OUT_OF_STEP.when_run(machine, each, message, "Is a store missing, or out of order?")


def _decimal_code(machine: Engine, stores: list[Instruction]) -> Iterator[Finding]:
    """The one decimal among hexadecimal numbers, which with its H would be a letter or a digit."""
    texts = {each: _last_operand(machine, each) for each in stores if each.values[1]}
    decimals = [each for each, text in texts.items() if re.fullmatch(r"#0?\d\d", text)]
    in_hex = sum(text.lower().endswith("h") for text in texts.values())
    for each in decimals if len(decimals) == 1 and in_hex >= _STORES_IN_A_TABLE - 1 else ():
        number = each.values[1]
        is_sound = chr(number).isalnum() or chr(number) in " \r\n"
        if (meant := chr(int(str(number), 16))).isalnum() and meant.isascii() and not is_sound:
            message = f"{number} here is decimal, among numbers that are hexadecimal"
            yield DECIMAL.when_run(machine, each, message, f"For {meant!r}, write #{number}h.")


def _decimal_command(machine: Engine, loads: list[Instruction]) -> Iterator[Finding]:
    """80 to 89 would point into CGRAM, where 80h to 89h point at row 1."""
    for each in loads:
        if re.fullmatch(r"#0?8\d", _last_operand(machine, each)) and not _draws_a_glyph(machine):
            number = each.values[1]
            message = f"{number} here is decimal, so the LCD gets the command {number:02X}h"
            yield DECIMAL.when_run(
                machine, each, message, Fix.of(f"Write #{number}h.", f"{number}h", old=str(number))
            )


def _draws_a_glyph(machine: Engine) -> bool:
    """64 and 72 are where the first two start, so decimal is then meant."""
    return any(
        _last_operand(machine, each) in ("#64", "#72")
        for each in flow.executed(machine)
        if str(each.form) == "MOV A,#data"
    )
