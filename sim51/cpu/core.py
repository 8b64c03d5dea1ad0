"""The 8051 core: its state, and the loop that runs translated code from one deadline to the next.

An instruction reads at its start and writes to a device at its end.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import filterfalse
from typing import Any

from sim51.cpu.bus import Bus
from sim51.cpu.cells import (
    ACC,
    CARRIES,
    CARRY,
    CELL_COUNT,
    FRAMES,
    INTERRUPTED,
    NOTHING,
    PSW,
    PSW_STORED_BITS,
    SFR,
    SP,
    carries_for,
    compose_psw,
)
from sim51.cpu.clock import NEVER, Clock
from sim51.cpu.facts import Facts
from sim51.cpu.flash import Flash
from sim51.cpu.laps import Laps, Polled
from sim51.cpu.recurrence import Recurrent
from sim51.cpu.rounds import Rounds
from sim51.cpu.runs import Run
from sim51.cpu.semantics import TABLES
from sim51.cpu.stack import RESET_SP, Stack
from sim51.cpu.statements import Mode
from sim51.cpu.translator import Context, Translator
from sim51.cpu.unwritten import unwritten_ram

_STEPS_BEFORE_COMPILING = 6
_NO_RAM = 0xFF  # what is read above the last byte
_LEAST_ROOM, _MOST_ROOM = 1 << 16, 1 << 29  # Python is quickest with integers below 2**30
_LONG_DISPATCH = 1 << 13
CLOCKS_IN_WORK = 12  # as a shift: so many periods of dense code take about as long as one dispatch
_STORES_IN_XRAM = (0xF0, 0xF2, 0xF3)


class Cpu(Flash, Recurrent):
    TIMES = ("attention", "mode_began_at")
    COUNTS = ("mode_began_cycles",)

    def __init__(self, image: Mapping[int, int], clock: Clock, bus: Bus) -> None:
        super().__init__(image)
        self.cells: list[Any] = [0] * CELL_COUNT
        self.xram = bytearray(0x10000)
        self.pc = 0
        self.acting = 0  # the instruction that last touched a device
        self.attention = NEVER  # when the chip wants `bus.attend` called
        self.stop_reason: str | None = None
        self.clocks_per_cycle = 12
        self.mode_began_at = self.mode_began_cycles = 0  # when `clocks_per_cycle` last changed
        self.visited: dict[int, int] = {}  # each address run so far, and when it first was
        # Through pointers: the instruction, the place and the caller.
        self.accesses: dict[tuple[int, int, int], None] = {}
        self._on_new_access: Callable[[int, int], None] = lambda here, place: None
        self._facts = Facts()
        self._clock, self._bus = clock, bus
        self._stack = Stack(self.cells, self._facts)
        self._stops: frozenset[int] = frozenset()
        self._heat: dict[int, int] = {}
        self._limit = self._alarm = self._work = self._stirs = self._events = 0
        self._most_room = _LEAST_ROOM
        self._last_write: bool | None = None  # what its device said of it
        self._wants_a_look = False
        self._halts = True
        self._laps = Laps(clock, self.cells, self.xram, self._facts)
        self._rounds = Rounds(clock, self.cells)
        self._translators: dict[Mode, Translator] = {}
        self._context = self._make_context()
        bus.writers[SP - SFR] = lambda value: self._stack.set_pointer(self.acting, value)
        self.fill_ram(bytes(256))
        self.reset()

    def _make_context(self) -> Context:
        helpers = {
            **TABLES,
            "m": self.cells,
            "xram": self.xram,
            "code": self._code,
            "accesses": self.accesses,
            "new_access": self._new_access,
            "report": self._facts.report,
            "read": self._read,
            "write": self._write,
            "movx": self._movx,
            "switch_bank": self._switch_bank,
            "end_interrupt": self._end_interrupt,
            "push_return_address": self._stack.push_return_address,
            "stack_grows": self._stack.grows,
            "stack_is_empty": self._stack_is_empty,
            "ram_is_missing": self._ram_is_missing,
        }
        tests = self._is_ordinary, self.visited.__contains__, self.is_park
        return Context(self._code, self.cells, self._clock, self._bus, self._facts, helpers, *tests)

    @property
    def stack(self) -> Stack:
        return self._stack

    @property
    def facts(self) -> Facts:
        return self._facts

    @property
    def cycles(self) -> int:
        return self.mode_began_cycles + (self._clock.now - self.mode_began_at) // self.clocks_per_cycle

    @property
    def work(self) -> int:
        """A count of what takes real time to simulate. It is the same on every computer."""
        return self._work + self._clock.wakes

    @property
    def psw(self) -> int:
        cells = self.cells
        return compose_psw(cells[PSW], cells[CARRY], cells[CARRIES], cells[ACC])

    @psw.setter
    def psw(self, value: int) -> None:
        cells = self.cells
        cells[PSW], cells[CARRY], cells[CARRIES] = value & PSW_STORED_BITS, value >> 7, carries_for(value)
        self.select_mode()

    def fill_ram(self, content: bytes) -> None:
        """What RAM holds at power-on."""
        size = self._bus.ram_bytes
        self.cells[:256] = [*unwritten_ram(content)[:size], *[_NO_RAM] * (256 - size)]

    def reset(self) -> None:
        self.pc = self.psw = 0
        self.cells[FRAMES:] = [NOTHING] * 0x100 + [0] * 0x80
        self._stack.set_pointer(self.acting, RESET_SP)

    def set_clocks_per_cycle(self, clocks: int) -> None:
        self.mode_began_cycles, self.mode_began_at, self.clocks_per_cycle = (
            self.cycles,
            self._clock.now,
            clocks,
        )
        self.select_mode()

    def select_mode(self) -> None:
        mode = Mode(self.cells[PSW] >> 3 & 3, self.clocks_per_cycle)
        if mode not in self._translators:
            self._translators[mode] = Translator(self._context, mode)
        self._translator = self._translators[mode]

    def forget_translations(self, *, steps_too: bool = False) -> None:
        if steps_too:
            self._translators.clear()
        for translator in self._translators.values():
            translator.forget_runs()
        self.select_mode()

    def skip_with(self, components: Sequence[object], hertz: int, polled: Polled | None) -> None:
        """Lets rounds and laps be skipped. `components` must hold all of the machine's state."""
        self._rounds.watch(components, hertz)
        self._laps.polled = polled

    def note_accesses(self, listener: Callable[[int, int], None]) -> None:
        """It is told when an instruction first reaches an address through a pointer."""
        self._bus.notes_accesses, self._on_new_access = True, listener
        self.forget_translations(steps_too=True)

    def disturb(self) -> None:
        """Says that something has been done from outside, so what has been repeating may not go on."""
        self._laps.forget()
        self._rounds.forget(self._work)

    def stop(self, reason: str) -> None:
        """Ends the run after the present instruction."""
        self.stop_reason, self.attention = reason, 0

    def call(self, target: int, *, is_interrupt: bool = False) -> None:
        """Pushes `pc` and jumps, as the hardware's own LCALL does. Takes no time."""
        self._stack.push_return_address(self.pc, self.pc, self.pc + INTERRUPTED * is_interrupt)
        self.pc = target

    def run(
        self,
        end: int,
        stops: Iterable[int] = (),
        *,
        stepping: bool = False,
        halts: bool = True,
        patience: int = NEVER,
    ) -> str:
        """Runs until time `end`, an address in `stops`, a park or a fault, and says which.

        An instruction that starts before `end` is finished. `stepping` skips and compiles nothing. It also
        stops for "time" after about as much work as `patience`.
        """
        if (stops := frozenset(stops)) != self._stops and not stepping:
            self._stops = stops
            self.forget_translations()
            self.disturb()
        if halts != self._halts:
            self._halts = halts
            self.disturb()
        self._stirs += 1
        reason = self._run(end, stops, stepping, patience)
        self._bus.catch_up()
        if stepping or reason != "time":
            self.disturb()
        return reason

    def _run(self, end: int, stops: frozenset[int], stepping: bool, patience: int) -> str:
        clock, last_work = self._clock, self._work + patience
        self._alarm = min(self._rounds.alarm, last_work)
        most_room = min(self._most_room, patience << CLOCKS_IN_WORK)
        while True:
            now = clock.now
            if clock.deadline <= now:
                clock.advance(now)
            self._work += 1
            if self._work > last_work:
                end = now
            if self.attention <= now:
                if reason := self._attend(end):
                    return reason
                continue
            pc, translator = self.pc, self._translator
            run = None if stepping else translator.runs.get(pc)
            if run is None or pc in self._parked:
                if reason := self._reason_to_stop(pc, stops):
                    return reason
                if now >= end:
                    return "time"
                run = run or self._prepare(pc, stepping)
            elif now >= end:
                return "time"
            limit = clock.deadline if clock.deadline < end else end
            if self.attention < limit:
                limit = self.attention
            room = limit - now
            if room > most_room:
                room, limit = most_room, now + most_room
            self._limit = limit
            self.pc, left = run(room)
            if left == room and not self.stop_reason:
                self.pc, left = translator.step(pc)(room)
                if left == room:
                    self._bus.catch_up()
            clock.now = limit - left
            if room - left > _LONG_DISPATCH:
                most_room = min(self._account_for(room - left), patience << CLOCKS_IN_WORK)
            if self._wants_a_look:
                self._wants_a_look = False
                if not (stepping or self.stop_reason):
                    self._look_for_repeats(end)
                    self._alarm = min(self._rounds.alarm, last_work)

    def _look_for_repeats(self, end: int) -> None:
        rounds = self._rounds
        if (self.acting == rounds.anchor or self._work >= rounds.alarm) and rounds.look(
            self.acting, self._work, end
        ):
            self._stirs += 1
        elif self._last_write:
            self._laps.look(self.pc, self._stirs + self._clock.wakes, min(end, self.attention - 1))

    def _account_for(self, clocks: int) -> int:
        """After a long dispatch. Returns the most room for the next, which is small while calls pour out."""
        events, self._events = (
            self._facts.reports + self._stirs - self._events,
            self._facts.reports + self._stirs,
        )
        self._work += (clocks >> CLOCKS_IN_WORK) + (events >> 2)
        self._most_room = _LEAST_ROOM if events > 1000 else min(4 * self._most_room, _MOST_ROOM)
        return self._most_room

    def _attend(self, end: int) -> str | None:
        reason, self.stop_reason = self.stop_reason, None
        if reason is None and self._clock.now >= end:
            return "time"
        if reason is None:
            self._stirs += 1
            self._bus.attend(end, self._halts)
        else:
            self.attention = self._bus.next_attention()
        return reason

    def _reason_to_stop(self, pc: int, stops: frozenset[int]) -> str | None:
        if pc in stops:
            return "until"
        if pc >= self._code_end:
            self._facts.report("past-end", pc)
            return "fault"
        if self.is_park(pc) and self._halts and self.attention == NEVER and not self._bus.is_busy():
            return "halted"
        return None

    def _prepare(self, pc: int, stepping: bool) -> Run:
        if pc not in self._programmed:
            return (lambda room: self._slide(1, room)) if stepping else lambda room: self._slide(room, room)
        self.visited.setdefault(pc, self._clock.now)
        self._laps.has_written_xram |= self._code[pc] in _STORES_IN_XRAM
        heat = self._heat[pc] = self._heat.get(pc, 0) + 1
        if stepping or heat <= _STEPS_BEFORE_COMPILING:
            return self._translator.step(pc)
        return self._translator.run(pc)

    def _slide(self, most_clocks: int, room: int) -> tuple[int, int]:
        """Erased flash, which is MOV R7,A as far as the next code, and is not worth compiling."""
        start, visited, clocks = self.pc, self.visited, self.clocks_per_cycle
        if start - 1 not in visited or start - 1 in self._programmed:
            self._facts.report("erased", start)
        gap_end = self._end_of_gap(start)
        end = min(gap_end, start - -most_clocks // clocks, *(stop for stop in self._stops if stop > start))
        for address in filterfalse(visited.__contains__, range(start, end)):
            visited[address] = self._clock.now + (address - start) * clocks
        self.cells[self._translator.mode.bank * 8 + 7] = self.cells[ACC]
        return end, room - (end - start) * clocks

    def _is_ordinary(self, address: int) -> bool:
        return address in self._programmed and address not in self._stops

    # The rest is called by translated code, which gives the time as the room left.

    def _read(self, address: int, room: int) -> int:
        self._clock.now = self._limit - room
        self._stirs += 1
        return self._bus.readers[address]()

    def _write(self, address: int, value: int, bits: int, room: int, here: int) -> bool:
        """Returns whether the run has to end."""
        clock, limit, translator = self._clock, self._limit, self._translator
        self.acting, now = here, limit - room
        if clock.deadline <= now:
            before = self.cells[SFR + address]
            clock.advance(now)
            # A flag that rose during the instruction survives a write to the bits beside it.
            after = self.cells[SFR + address]
            value ^= (value ^ after) & (before ^ after) & ~bits
        clock.now = now
        verdict = self._last_write = self._bus.writers[address](value)
        self._work += 1
        if verdict is None:
            self._stirs += 1
        if verdict or here == self._rounds.anchor or self._work >= self._alarm:
            self._wants_a_look = True
            return True
        return clock.deadline < limit or self.attention < limit or self._translator is not translator

    def _new_access(self, access: tuple[int, int, int]) -> None:
        self.accesses[access] = None
        self._on_new_access(*access[:2])

    def _movx(self, address: int, value: int | None, room: int, here: int) -> int:
        self._call_out(room, here)
        return self._bus.movx(address, value)

    def _call_out(self, room: int, here: int) -> None:
        self.acting, self._last_write, self._wants_a_look = here, None, True
        self._stirs += 1
        self._clock.advance(self._limit - room)

    def _switch_bank(self, room: int, here: int) -> None:
        self._clock.advance(self._limit - room)
        self.select_mode()
        self._facts.report("bank", here, self._translator.mode.bank, self._stack.base, self.cells[SP])

    def _end_interrupt(self, room: int, here: int, target: int) -> None:
        self._call_out(room, here)
        self._bus.end_interrupt(target)

    def _stack_is_empty(self, here: int, target: int) -> bool:
        if is_lost := self._stack.has_no_way_back(here, target):
            self.stop("fault")
        return is_lost

    def _ram_is_missing(self, here: int) -> None:
        size = self._bus.ram_bytes
        self.cells[size:256] = [_NO_RAM] * (256 - size)
        self._facts.report("no-ram", here)
