"""Moves a machine forwards and backwards, and says why it stopped.

Each movement is a generator that yields often, so a UI can answer keys meanwhile. The plain methods, such as
`step`, run one to its end.
"""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterator, Set
from typing import NamedTuple

from asm.names import hex_literal
from lcd_periph import Transfer
from sim51.board.analyser import Analyser
from sim51.debug.history import History
from sim51.debug.transfers import log_transfers
from sim51.debug.triggers import Breakpoint, Watchpoint, parse_condition, parse_watchpoint
from sim51.engine import DEFAULT_DURATION, NEVER, RETURN_ADDRESS, Duration, flow
from sim51.engine.locations import Location, code_address, where
from sim51.formats.notation import BadValue, format_seconds, parse_pins
from sim51.machine import Machine


class Stop(NamedTuple):
    reason: str  # step, breakpoint, watchpoint, lcd, halted, fault, returned, time, paused or start
    message: str


Movement = Generator[None, None, Stop]
_MOST_READS_COUNTED = 2000  # Each is a stop, so a poll that never ends would crawl.
_RETURNED = Stop("returned", "The routine has returned.")
_PARKED = Stop("halted", "The program has parked for good.")
_AT_START = Stop("start", "At reset.")


class Debugger:
    def __init__(self, machine: Machine) -> None:
        self.machine = machine
        self.breakpoints: dict[int, Breakpoint] = {}
        self.watchpoints: list[Watchpoint] = []
        self.allowance = NEVER  # a UI sets this time to pace a run
        self._stopwatch_from = machine.now
        self.transfers = log_transfers(machine)
        wiring = machine.display.wiring if machine.display else None
        lcd_pins = (wiring.rs, wiring.rw, wiring.e, *wiring.data[-1:]) if wiring and wiring.data else ()
        self.analyser = machine.add(
            Analyser(tuple(pin for pin in lcd_pins if pin is not None) or parse_pins("P1.4-7"))
        )
        machine.components.append(self.analyser.log)
        self.history = History(machine, self.analyser.start)
        self._stops_at_transfers = False
        program = machine.program
        # In C, a step is a line.
        self._line_starts = frozenset(item.address for item in program.items if program.is_compiled)
        if machine.display:
            machine.display.follow(self._transfer)

    # Breakpoints, watchpoints and changes by hand

    def add_breakpoint(self, place: str | int, condition: str = "", count: int = 1) -> Breakpoint:
        program = self.machine.program
        point = Breakpoint(code_address(place, program), condition, max(count, 1))
        item, is_programmed = program.lines.get(point.address), self.machine.is_programmed
        is_in_code = is_programmed(point.address) or is_programmed(point.address - 1)  # or just after it
        if not is_in_code or (item and item.address != point.address and not program.is_c):
            raise BadValue(
                f"no instruction starts at {hex_literal(point.address, 4)}; for a line, write `line 12`"
            )
        if condition:
            point.holds = parse_condition(condition, self.machine)
        self.breakpoints[point.address] = point
        return point

    def add_watchpoint(self, place: str | int) -> None:
        self.watchpoints.append(parse_watchpoint(str(place), self.machine))

    def write(self, place: str | int | Location, value: int | str | list[int | str]) -> None:
        self.history.intervene(lambda: self.machine.write(place, value))

    def set_input(self, target: str, value: object = None) -> None:
        self.history.intervene(self.machine.stimuli.action(target, value))

    def reset(self) -> Stop:
        """Back to power-on, forgetting all that was done by hand."""
        self.history.restart()
        for point in self.breakpoints.values():
            point.early_hits.clear()
        self.start_stopwatch()
        return _AT_START

    def start_stopwatch(self) -> None:
        self._stopwatch_from = self.machine.now

    @property
    def stopwatch_seconds(self) -> float:
        return (self.machine.now - self._stopwatch_from) / self.machine.hertz

    # Movements, run to their end

    def finish(self, movement: Movement) -> Stop:
        self.start_stopwatch()
        while True:
            try:
                next(movement)
            except StopIteration as done:
                stop: Stop = done.value
                return stop

    def step(self) -> Stop:
        return self.finish(self.stepping())

    def step_over(self, duration: Duration = DEFAULT_DURATION) -> Stop:
        return self.finish(self.stepping_over(self._after(duration)))

    def step_out(self, duration: Duration = DEFAULT_DURATION) -> Stop:
        return self.finish(self.stepping_out(self._after(duration)))

    def step_back(self) -> Stop:
        return self.finish(self.stepping_back())

    def run(self, duration: Duration = DEFAULT_DURATION, until: str | int | None = None) -> Stop:
        return self.finish(self.running(self._after(duration), until))

    def run_back(self) -> Stop:
        return self.finish(self.running_back())

    def run_to_lcd_transfer(self, duration: Duration = DEFAULT_DURATION) -> Stop:
        return self.finish(self.running_to_lcd_transfer(self._after(duration)))

    def _after(self, duration: Duration) -> int:
        return self.machine.now + self.machine.clocks(duration)

    # Movements, as generators

    def stepping(self) -> Movement:
        if self._line_starts:
            return (
                yield from self._forwards(NEVER, self._line_starts, lambda: self._arrived(self._line_starts))
            )
        instruction, frames = (
            self.machine.instruction(self.machine.pc),
            len(self.machine.call_stack()),
        )
        stop = yield from self._forwards(NEVER, frozenset(), lambda: Stop("step", ""))
        stack, mnemonic = self.machine.call_stack(), instruction.form.mnemonic
        if stop.reason != "step":
            return stop
        if len(stack) > frames and stack[0].is_interrupt:
            return Stop("step", "An interrupt is taken.")
        if instruction.target is not None and len(flow.successors(instruction)) == 2:
            return Stop(
                "step",
                f"{mnemonic} {'does not jump' if self.machine.pc == instruction.next_address else 'jumps'}.",
            )
        return stop

    def stepping_over(self, end: int = NEVER) -> Movement:
        machine, began = self.machine, self.machine.now
        instruction, depth = machine.instruction(machine.pc), len(machine.call_stack())
        goals = self._line_starts or frozenset({instruction.next_address})
        is_wait = instruction.target == instruction.address and len(flow.successors(instruction)) == 2
        if not (self._line_starts or flow.is_call(instruction) or is_wait):
            stop = yield from self.stepping()
            is_interrupted = len(machine.call_stack()) > depth and stop.reason == "step"
            return (yield from self.stepping_out(end)) if is_interrupted else stop
        polls, readers = 0, self._busy_flag_readers()
        stops, reads_left = {*goals, *readers}, _MOST_READS_COUNTED

        def arrived() -> Stop | None:
            nonlocal polls, reads_left
            if machine.pc in readers and machine.display and reads_left:
                lcd, reads_left = machine.display.lcd, reads_left - 1
                polls += bool(lcd.e and lcd.rw and not lcd.rs and lcd.high_nibble is None)
                if not reads_left:
                    stops.intersection_update(goals)
            return self._arrived(goals) if len(machine.call_stack()) <= depth else None

        arrived()
        stop = yield from self._forwards(end, stops, arrived)
        if stop.reason != "step":
            return stop
        took = format_seconds((self.machine.now - began) / machine.hertz)
        counted = (
            f", and {'at least ' * (not reads_left)}{polls} poll{'s' * (polls > 1)} of the busy flag"
            if polls
            else ""
        )
        return Stop("step", f"That took {took}{counted}.")

    def stepping_out(self, end: int = NEVER) -> Movement:
        stack = self.machine.call_stack()
        if not stack:
            raise BadValue("this is the main program, so there is no call to step out of")
        goals, top = frozenset({stack[0].return_address}), stack[0].stack_pointer
        return (
            yield from self._forwards(
                end, goals, lambda: self._arrived(goals) if self.machine.read("SP") < top else None
            )
        )

    def running(self, end: int = NEVER, until: str | int | None = None, *, halts: bool = True) -> Movement:
        goals = frozenset(() if until is None else [code_address(until, self.machine.program)])
        return (yield from self._forwards(end, goals, lambda: self._arrived(goals), halts=halts))

    def running_to_lcd_transfer(self, end: int = NEVER) -> Movement:
        """Polls of the busy flag do not count, nor the read that E's first fall after reset makes."""
        if self.machine.display is None:
            raise BadValue("this board has no LCD")
        seen, rom = self.transfers.count, self.machine.display.lcd.rom

        def arrived() -> Stop | None:
            last = next(self.transfers.latest_first()).transfer if self.transfers.count > seen else None
            if last is None or last.is_status_read or (last.rw and self.transfers.count == 1):
                return None
            return Stop("lcd", f"LCD: {last.value:02X}h, {last.describe(rom)}{', LOST' * last.lost}.")

        return (yield from self._forwards(end, frozenset(), arrived, at_transfers=True))

    def stepping_back(self) -> Movement:
        if self.machine.now == self.history.start:
            return _AT_START
        if self._line_starts:
            return (yield from self._backwards(self._line_starts))
        yield from self.history.step_back()
        return Stop("step", "")

    def running_back(self) -> Movement:
        return (yield from self._backwards(frozenset()))

    def giving_up(self) -> Movement:
        """Returns from a search of the past to where it began."""
        yield from self.history.go_to(self._stopwatch_from)
        return Stop("paused", "Paused. The search was given up.")

    # The search behind them all

    def _arrived(self, goals: Set[int]) -> Stop | None:
        return Stop("step", "") if self.machine.pc in goals else None

    def _busy_flag_readers(self) -> frozenset[int]:
        data = self.machine.display.wiring.data if self.machine.display else ()
        return frozenset(
            each.address
            for each in flow.instructions_of(self.machine.program)
            if data and flow.reads_pin(each, data[-1])
        )

    def _transfer(self, transfer: Transfer) -> None:
        if self._stops_at_transfers and not transfer.is_status_read:
            self.machine.cut_short()

    def _forwards(
        self,
        end: int,
        goals: Set[int],
        arrived: Callable[[], Stop | None],
        *,
        halts: bool = True,
        at_transfers: bool = False,
    ) -> Movement:
        """Takes one step, then runs until `arrived` or a trigger gives a stop, or until time `end`."""
        machine, watches = self.machine, self.watchpoints
        values, must_step = dict[Watchpoint, object](), True
        if machine.pc == RETURN_ADDRESS:
            return _RETURNED
        halts = halts and not machine.is_parked  # resuming a parked program means "keep waiting"
        while machine.now < end:
            while machine.now >= self.allowance:
                yield
            # Both kinds of point can be set while it runs.
            values |= {watch: watch.read() for watch in watches if watch not in values}
            stops = frozenset({*goals, *self.breakpoints, RETURN_ADDRESS}).union(
                *(each.addresses for each in watches)
            )
            limit = min(
                end,
                self.allowance,
                machine.next_event if any(each.on_deadlines for each in watches) else NEVER,
            )
            began = machine.now
            self._listen(
                at_transfers or any(each.on_lcd for each in watches), [each.pins for each in watches]
            )
            if must_step or any(each.on_every_step for each in watches):
                reason = self.history.advance(began + 1)
            else:
                reason = self.history.advance(max(limit, began + 1), stops, halts=halts)
            self._listen(False, [])
            if reason == "fault":
                return Stop("fault", "The program cannot go on. Its warning says why.")
            if machine.now > began and (stop := self._triggered(values) or arrived()):
                return stop
            if reason == "halted" and not machine.can_be_interrupted:
                return _PARKED
            halts = halts and reason != "halted"  # an interrupt may yet come from a switch or a key
            must_step = machine.pc in stops and (machine.now > began or reason == "until")
            yield
        return Stop("time", "")

    def _listen(self, to_transfers: bool, to_pins: list[int]) -> None:
        self._stops_at_transfers, pins = to_transfers, 0
        for each in to_pins:
            pins |= each
        self.analyser.stop_on(pins)

    def _triggered(self, values: dict[Watchpoint, object]) -> Stop | None:
        machine = self.machine
        for watch in self.watchpoints:
            if (new := watch.read()) != (old := values[watch]):
                values[watch] = new
                return Stop("watchpoint", f"{watch.name} changed from {old} to {new}.")
        point = self.breakpoints.get(machine.pc)
        if point and point.is_hit(self.machine.now):
            return Stop("breakpoint", f"Breakpoint at {where(machine.program, machine.pc)}.")
        return _RETURNED if machine.pc == RETURN_ADDRESS else None

    def _backwards(self, goals: Set[int]) -> Movement:
        """Replays ever longer stretches of the past, latest first, and keeps the last stop in one."""
        now = self.machine.now
        can_stop = goals or self.breakpoints or self.watchpoints
        for start, end in self.history.stretches_before(now) if can_stop else ():
            yield from self.history.go_to(start)
            last: tuple[int, Stop] | None = None
            while self.machine.now < end:
                stop = yield from self._forwards(end, goals, lambda: self._arrived(goals), halts=False)
                if stop.reason in ("fault", "returned"):
                    break
                if stop.reason != "time" and self.machine.now < now:
                    last = self.machine.now, stop
            if last:
                yield from self.history.go_to(last[0])
                return last[1]
        self.history.restore(self.history.start)
        return _AT_START

    def retracing(self, clocks: int) -> Iterator[None]:
        """Reruns the recent past, so that the analyser has it for newly chosen pins."""
        return self.history.go_to(self.machine.now, replay_from=self.machine.now - clocks)
