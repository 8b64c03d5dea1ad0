"""Runs a machine in slices, so that a long run can show progress, talk to a terminal and be interrupted."""

from __future__ import annotations

import signal
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

from sim51.machine import Machine

_SLICE_SECONDS = 0.04  # of real time
_MOST_CLOCKS_PER_SECOND = 300_000_000


@contextmanager
def _noting_ctrl_c() -> Iterator[threading.Event]:
    """An exception in the middle of translated code would leave the machine half updated."""
    pressed = threading.Event()
    if threading.current_thread() is not threading.main_thread():
        yield pressed
        return
    previous = signal.signal(signal.SIGINT, lambda number, frame: pressed.set())
    try:
        yield pressed
    finally:
        signal.signal(signal.SIGINT, previous)


class Slicer:
    """Chooses how much simulated time to run next, so that each slice takes about the same real time."""

    def __init__(self, machine: Machine, seconds: float = _SLICE_SECONDS) -> None:
        self._machine, self._seconds = machine, seconds
        self._clocks = 20_000
        # A delay loop takes no real time, but the work after it may. This bounds the surprise.
        self._most_clocks = int(seconds * _MOST_CLOCKS_PER_SECOND)

    def run(self, end: int, run_to: Callable[[int], str]) -> str:
        clock = self._machine.clock
        began, start = time.perf_counter(), clock.now
        stop = run_to(min(end, start + self._clocks))
        spent = time.perf_counter() - began
        if spent > self._seconds or clock.now - start >= self._clocks:
            self._clocks = int(
                min(max(self._clocks * min(self._seconds / (spent + 1e-6), 4), 1000), self._most_clocks)
            )
        return stop


def run_in_slices(
    machine: Machine,
    end: int,
    stops: Iterable[int],
    between: Callable[[], bool],
    *,
    in_real_time: bool = False,
) -> None:
    """`between` is called after each slice, and ends the run by returning False."""
    slicer, stops, began = Slicer(machine), frozenset(stops), time.monotonic() - machine.seconds
    with _noting_ctrl_c() as ctrl_c:
        while True:
            limit = end
            if in_real_time:
                time.sleep(max(0, min(0.01, machine.seconds + 0.01 - (time.monotonic() - began))))
                limit = min(end, int((time.monotonic() - began) * machine.chip.hertz))
            stop = slicer.run(limit, lambda until: machine.run_to(until, stops, halts=not in_real_time))
            if not between() or stop != "time" or machine.clock.now >= end:
                return
            if ctrl_c.is_set():
                machine.stop = "interrupted"
                return
