"""Finds how a program expects its LCD to be wired, from what it does with the pins.

The program is given a short trial with nothing attached. Then each way of reading the recorded port writes as
E, RS, RW and data is scored by how much the result looks like LCD commands and text.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from itertools import groupby, pairwise, product
from typing import NamedTuple

from asm import Program
from asm.disassembler import instructions_in
from asm.isa import Instruction
from asm.names import BITS
from lcd_periph import Transfer
from sim51.board.description import BUILT_IN, Board, load_board
from sim51.board.wiring import Wiring
from sim51.cpu.cells import PORTS
from sim51.detect.listener import Listener
from sim51.detect.names import named_pin
from sim51.detect.trial import Trial, bare_board
from sim51.detect.widths import columns_for
from sim51.engine import Engine, flow
from sim51.formats.notation import mask_of, pin_of_bit, value_on

_SHORT_CUT_FOR, _SHORT_CUT_WORK = "200ms", 2000
_MAX_PULSES_READ = 150_000  # over all the ways of reading them
_MAX_PULSES = 400
_POLL_INSTRUCTIONS = 8  # from raising RW to reading the busy flag
_TIE = 0.05  # of two scores
_PINS = range(32)
_BUSES = [tuple(range(8 * port, 8 * port + 8)) for port in range(4)]
_BUSES += [tuple(range(pin, pin + 4)) for pin in _PINS if pin % 8 <= 4]
_BUSES += [bus[::-1] for bus in _BUSES]


class _Reading(NamedTuple):
    score: float
    wiring: Wiring
    is_flawless: bool
    overflows: bool


def on_port_pins(program: Program, trial: Callable[[], Trial]) -> tuple[Board, bool, Wiring | None] | None:
    """The board, whether the reading is flawless, and another wiring that fits as well."""
    if not _writes_enough_pins(program):
        return None
    words, written = trial().words, map(flow.destination, trial().ran)
    named = {pin_of_bit(each[1]) for each in written if each and each[0] == "bit"}
    # A 4-bit start-up that goes wrong leaves the nibbles out of step, so failing all else it is skipped.
    readings = list(_readings(words, named, program, [0])) or list(
        _readings(words, named, program, range(1, 8))
    )
    if not readings:
        return None
    best = max(readings, key=lambda reading: reading.score)
    rivals = (
        each for each in readings if best.score - each.score < _TIE and each.wiring.rs != best.wiring.rs
    )
    rival = next((each.wiring for each in rivals), None)
    if _polls_the_pt51(program, best.wiring):
        return None
    for board in map(load_board, BUILT_IN):
        if board.lcd and _is_meant_for(board, best, words):
            lcd = board.lcd._replace(size=best.wiring.size)
            if board.name == "pt51" and not (best.is_flawless and _leaves_alone(program, lcd.rw, words)):
                return None
            return (
                board._replace(lcd=lcd._replace(rw=None) if board.name == "pt51" else lcd),
                best.is_flawless,
                None,
            )
    wiring = best.wiring
    if best.overflows and wiring.size == Wiring().size:
        wiring = wiring._replace(size=f"{columns_for(program)}x2")
    return bare_board(wiring), best.is_flawless, rival


def _polls_the_pt51(program: Program, wiring: Wiring) -> bool:
    """Then a slip has made other pins look like E or RS, or it is the bytes that go to the wrong port."""
    lcd, habits = load_board("pt51").lcd or Wiring(), _Habits(program)
    is_elsewhere = (wiring.rs, wiring.e) == (lcd.rs, lcd.e) and set(wiring.data).isdisjoint(lcd.data)
    is_misread = (wiring.rs, wiring.e) != (lcd.rs, lcd.e) and habits.has_whole_poll(lcd)
    return is_misread or (is_elsewhere and habits.raises_to_read(lcd.rw or 0, lcd.data[-1]))


def _leaves_alone(program: Program, pin: int | None, words: list[int]) -> bool:
    """Whether it neither lowers the pin nor has a name or an instruction for it."""
    bit = "bit", flow.bit_address(pin or 0)
    mentions = {*map(flow.destination, flow.instructions_of(program))}
    mentions |= {(each.kind, each.value) for key, each in program.symbols.items() if key not in BITS}
    return bit not in mentions and all(word >> (pin or 0) & 1 for word in words)


def _is_meant_for(board: Board, reading: _Reading, words: list[int]) -> bool:
    wiring, lcd, is_pt51 = reading.wiring, board.lcd or Wiring(), board.name == "pt51"
    if not {wiring.rs, wiring.e} <= {lcd.rs, lcd.rw, lcd.e}:
        return False
    uses_its_port = len({word & mask_of(lcd.data) for word in words}) > 1
    if (wiring.rs, wiring.e) != (lcd.rs, lcd.e):
        # A slip on a known board can make its pins look swapped, so that has to be convincing.
        if is_pt51:
            return uses_its_port and not (reading.is_flawless and wiring.data == lcd.data)
        return wiring.data == lcd.data and not reading.is_flawless and wiring.e == lcd.e
    if is_pt51:
        return wiring.data in (lcd.data, lcd.data[4:]) or (uses_its_port and not reading.is_flawless)
    lowers_rw = lcd.rw is not None and any(not word >> lcd.rw & 1 for word in words)
    return wiring.data == lcd.data and (wiring.rw == lcd.rw or lowers_rw)


def _writes_enough_pins(program: Program) -> bool:
    written = set(map(flow.destination, instructions_in(program.image)))
    pins = {pin_of_bit(each[1]) for each in written if each and each[0] == "bit"} - {None}
    return len(pins) >= 6 or any(("direct", port) in written for port in PORTS)


def drives_the_pt51(program: Program) -> bool:
    """A short cut for the usual case: the display is turned on, and then given a letter."""
    if not _writes_enough_pins(program):
        return False
    machine = Engine(program, load_board("pt51"))

    def look(transfer: Transfer) -> None:
        if transfer.rs and not transfer.rw and "".join(machine.rows).strip().isalnum():
            machine.cpu.stop("text")

    if machine.display:
        machine.display.follow(look)
    return machine.run_to(machine.clocks(_SHORT_CUT_FOR), patience=_SHORT_CUT_WORK) == "text"


class _Habits:
    """What the program's instructions do with each pin, whether they have run or not."""

    def __init__(self, program: Program) -> None:
        instructions = flow.instructions_of(program)
        self._instructions = instructions
        read = {source for each in instructions for source in flow.sources(each)}
        self.reads_pins = any(
            at in PORTS if kind == "direct" else pin_of_bit(at) is not None for kind, at in read
        )
        self._raised = {flow.destination(each) for each in instructions if each.form.mnemonic != "CLR"}

    def fit(self, wiring: Wiring, is_rw_seen_high: bool) -> float:
        """RS has to be raised for text, and RW only for a read."""
        rs, rw = (
            pin is not None and ("bit", flow.bit_address(pin)) in self._raised
            for pin in (wiring.rs, wiring.rw)
        )
        return 0.3 * rs + (
            4
            if rw and self.raises_to_read(wiring.rw or 0, wiring.data[-1])
            else -0.3 * (rw and not is_rw_seen_high)
        )

    def raises_to_read(self, rw: int, db7: int) -> bool:
        return any(
            flow.reads_pin(read, db7)
            for index, each in enumerate(self._instructions)
            if each.form.mnemonic == "SETB" and flow.destination(each) == ("bit", flow.bit_address(rw))
            for read in self._instructions[index : index + _POLL_INSTRUCTIONS]
        )

    def has_whole_poll(self, lcd: Wiring) -> bool:
        """RS low and RW high, in either order; then E high, a read of DB7, and E low."""
        letters = {
            ("bit", flow.bit_address(pin or 0)): each for pin, each in zip(lcd[1:4], "swe", strict=True)
        }

        def spelt(instruction: Instruction) -> str:
            letter = letters.get(flow.destination(instruction) or ("", 0), "")
            is_read = flow.reads_pin(instruction, lcd.data[-1])
            return "?" if is_read else letter.upper() if instruction.form.mnemonic == "SETB" else letter

        return bool(re.search(r"(se?W|We?s)e?E\?e", "".join(map(spelt, self._instructions))))


def _readings(
    words: list[int], named: set[int | None], program: Program, skips: Sequence[int]
) -> Iterator[_Reading]:
    pulses_read, habits = 0, _Habits(program)
    others = {
        found[1] for line in ("RS", "RW") if named_pin(program, "E") and (found := named_pin(program, line))
    }
    for e in sorted(set(_PINS) - others, key=lambda pin: (pin not in named, pin)):
        falls = [
            (before, after) for before, after in pairwise(words) if before >> e & 1 and not after >> e & 1
        ]
        if sum(before ^ after == 1 << e for before, after in falls) < len(falls) * 0.75 - 1:
            continue  # all else is held steady as E falls
        every = [before for before, _ in falls]
        # A busy poll repeats one pulse many times. Its length is cut, but kept odd or even.
        runs = ((word, len(list(same))) for word, same in groupby(every))
        pulses = [word for word, length in runs for _ in range(min(length, 8 + length % 2))][:_MAX_PULSES]
        varying = 0
        for word in pulses[1:]:
            varying |= word ^ pulses[-1]
        for data in _BUSES if len(pulses) >= 3 else ():
            if e in data or (skips[0] and len(data) == 8) or (varying & mask_of(data)).bit_count() < 3:
                continue
            values = [value_on(data, word) for word in pulses]
            if not set(values[:40]) & ({0x0C, 0x0E, 0x0F, 0x38, 0x30, 0x3C} if len(data) == 8 else {2}):
                continue
            free = [pin for pin in _PINS if pin != e and pin not in data]
            moving = [pin for pin in free if varying >> pin & 1]
            low = [pin for pin in free if pin in named and not (varying | pulses[-1]) >> pin & 1]
            for rs in (*moving, *low):
                for rw in (None, *(pin for pin in (*moving, *low) if pin != rs)):
                    wiring = Wiring(data, rs, rw, e)
                    # On eight wires, a function set for four may be a slip, with whole bytes after it.
                    for skipped, is_whole in product(skips, {False, len(data) == 8 and 0x28 in values[:10]}):
                        heard = Listener(wiring, skipped > 0, is_whole, habits.reads_pins)
                        makes_sense = heard.makes_sense_of(pulses[skipped:], values[skipped:])
                        pulses_read += heard.pulses_read + 10
                        if pulses_read > _MAX_PULSES_READ:
                            return
                        if makes_sense:
                            score = (
                                heard.score
                                + _likelihood(wiring, named, program)
                                + habits.fit(wiring, rw in moving)
                            )
                            yield _Reading(
                                score, wiring._replace(size=heard.size), heard.is_flawless, heard.overflows
                            )


def _likelihood(wiring: Wiring, named: set[int | None], program: Program) -> float:
    """Settles what the pins alone leave open, such as which of two pins that stay low is RW."""
    score = 0.1 * (wiring.data[0] < wiring.data[-1]) + 0.2 * (wiring.e in named)
    for role, pin in (("RS", wiring.rs), ("R_?W|WR", wiring.rw)):
        if pin is not None:
            names = [
                key
                for key, symbol in program.symbols.items()
                if (symbol.kind, symbol.value) == ("bit", flow.bit_address(pin))
            ]
            score += 0.3 * any(re.search(role, name) for name in names)
            distance = abs(pin - (wiring.e or 0))
            score += 0.1 + 0.01 * distance * (role == "RS") if distance <= 2 else -0.1
    return score
