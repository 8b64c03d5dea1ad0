"""Logs of LCD transfers and pin changes, which shrink again when time goes backwards."""

from __future__ import annotations

from collections import deque
from typing import Generic, NamedTuple, TypeVar

from lcd_periph import Transfer
from sim51.board.part import InsiderPart
from sim51.checks.flow import callers
from sim51.machine import Machine
from sim51.notation import mask_of

Entry = TypeVar("Entry")

MAX_ENTRIES = 20_000


class Log(Generic[Entry]):
    """A snapshot holds only the count, so snapshots stay small."""

    def __init__(self) -> None:
        self.count = 0
        self._entries: deque[Entry] = deque(maxlen=MAX_ENTRIES)
        self._end = 0

    def add(self, entry: Entry) -> None:
        self._trim()
        self._entries.append(entry)
        self.count = self._end = self.count + 1

    def entries(self) -> deque[Entry]:
        self._trim()
        return self._entries

    def _trim(self) -> None:
        if self.count != self._end:
            for _ in range(min(self._end - self.count, len(self._entries))):
                self._entries.pop()
            self._end = self.count


class LoggedTransfer(NamedTuple):
    transfer: Transfer
    address: int
    caller: int | None

    @staticmethod
    def just_made(transfer: Transfer, machine: Machine) -> LoggedTransfer:
        return LoggedTransfer(transfer, machine.cpu.acting, next(iter(callers(machine)), None))

    def is_same_poll(self, other: LoggedTransfer | None) -> bool:
        """Whether both are one instruction's reads of the status, with the same answer."""
        return (
            other is not None
            and self.transfer.is_status_read
            and other.transfer.is_status_read
            and (self.address, self.transfer.value) == (other.address, other.transfer.value)
        )


def log_transfers(machine: Machine) -> Log[LoggedTransfer]:
    log = Log[LoggedTransfer]()
    machine.components.append(log)

    if machine.display:
        machine.display.listen(lambda transfer: log.add(LoggedTransfer.just_made(transfer, machine)))
    return log


class Analyser(InsiderPart):
    """Records the chosen pins, and can end a run when one of some others changes."""

    def __init__(self, pins: tuple[int, ...]) -> None:
        self._chosen, self._stop_pins = pins, 0
        self._log = Log[tuple[int, int, int]]()  # the time, and the levels before and after

    @property
    def log(self) -> Log[tuple[int, int, int]]:
        return self._log

    @property
    def chosen(self) -> tuple[int, ...]:
        return self._chosen

    def start(self) -> None:
        self.watch(mask_of(self._chosen) | self._stop_pins)

    def choose(self, pins: tuple[int, ...]) -> None:
        self._chosen = pins
        self.start()

    def stop_on(self, pins: int) -> None:
        self._stop_pins = pins
        self.start()

    def pins_changed(self, before: int, after: int) -> None:
        self._log.add((self._clock.now, before, after))
        if (before ^ after) & self._stop_pins:
            self._chip.cpu.stop("look")
