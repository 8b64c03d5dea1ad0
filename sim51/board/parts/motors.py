"""A four-coil stepper behind a driver, and a DC motor on a bridge.

Sources: Microchip AN907, "Stepping Motors Fundamentals", for the sequences; Texas Instruments L293 datasheet
(SLRS008), table 3, for the bridge. Not modelled: inertia and load.
"""

from __future__ import annotations

from fractions import Fraction
from typing import Any, ClassVar

from sim51.board.part import Part, parse_level, parse_name
from sim51.board.recording import Recording
from sim51.cpu.clock import NEVER
from sim51.cpu.recurrence import Recurrent
from sim51.formats.notation import BadValue, mask_of, parse_count, parse_pin, parse_pins, value_on

_PHASES = {coils: phase for phase, coils in enumerate((1, 3, 2, 6, 4, 12, 8, 9))}  # in half steps
_DUTY_SECONDS = 0.1
_SENSED_SHARE = Fraction(1, 10)  # of each turn


def _parse_count(value: object) -> int:
    if not (count := parse_count(value)):
        raise BadValue("expected a number above 0")
    return count


def _nearest_way(start: int | None, end: int) -> int:
    """In half steps. To the opposite phase there is no nearer way, so the rotor stays."""
    way = 0 if start is None else (end - start + 4) % 8 - 4
    return way * (way != -4)


class Stepper(Part, Recurrent):
    """The rotor follows a pattern only if it lasts for a step, at `rate` steps a second."""

    SETTINGS: ClassVar = {
        "name": parse_name,
        "coils": parse_pins,
        "on": parse_level,
        "steps": _parse_count,
        "rate": _parse_count,
    }
    COUNTS = ("asked_on", "asked_back", "moved_on", "moved_back", "jumps")

    def __init__(
        self,
        name: str = "STEPPER",
        coils: tuple[int, ...] = parse_pins("P2.0-3"),
        on: int = 1,
        steps: int = 200,
        rate: int = 1000,
    ) -> None:
        if len(coils) != 4:
            raise BadValue("coils: expected 4 pins, in the order that they are energised")
        self.name, self._coils, self._on, self._steps, self._rate = name, coils, on, steps, rate
        self.asked: int | None = None
        self.rotor: int | None = None
        self.asked_on = self.asked_back = self.moved_on = self.moved_back = self.jumps = 0

    def start(self) -> None:
        self.watch(mask_of(self._coils))

    def pins_changed(self, before: int, after: int) -> None:
        phase = _PHASES.get(value_on(self._coils, after if self._on else ~after))
        if phase is None:
            self.wake_after(None)
            return
        way = _nearest_way(self.asked, phase)
        self.rotor = phase if self.rotor is None else self.rotor  # the first pattern takes hold of it
        self.asked_on, self.asked_back = self.asked_on + max(way, 0), self.asked_back + max(-way, 0)
        self.asked = phase
        self.wake_after(Fraction(max(abs(way), 1), 2 * self._rate))

    def wake(self) -> None:
        way = _nearest_way(self.rotor, self.asked or 0)
        self.moved_on, self.moved_back = self.moved_on + max(way, 0), self.moved_back + max(-way, 0)
        if way:
            self.rotor = self.asked
        elif self.rotor != self.asked:
            self.jumps += 1

    def labels(self) -> dict[int, str]:
        return {pin: f"CO{number}" for number, pin in enumerate(self._coils, 1)}

    def report(self) -> dict[str, Any]:
        moved = self.moved_on - self.moved_back
        under_way = _nearest_way(self.rotor, self.asked or 0) if self.is_busy() else 0
        missed = abs(self.asked_on - self.asked_back - moved - under_way) / 2
        return {
            "steps": moved / 2,
            "degrees": 180 * moved / self._steps,
            "missed": max(missed, 2 * self.jumps),
        }

    def widgets(self) -> list[dict[str, Any]]:
        report = self.report()
        text = f"{report['steps']:g} steps, {report['degrees']:g}°" + f", {report['missed']:g} missed" * bool(
            report["missed"]
        )
        return [{"kind": "dial", "name": self.name, "turns": report["degrees"] / 360, "text": text}]


class Motor(Recording):
    """It turns forwards while only its first pin is high. Its sensor is low for a tenth of each turn."""

    SETTINGS: ClassVar = {
        "name": parse_name,
        "pins": parse_pins,
        "enable": parse_pin,
        "sensor": parse_pin,
        "rpm": _parse_count,
    }
    TIMES = ("since",)
    COUNTS = ("count", "forwards", "backwards")

    def __init__(
        self,
        name: str = "MOTOR",
        pins: tuple[int, ...] = parse_pins("P2.0-1"),
        enable: int | None = None,
        sensor: int | None = None,
        rpm: int = 600,
    ) -> None:
        super().__init__(name)
        if len(pins) != 2:
            raise BadValue("pins: expected the 2 inputs of the bridge")
        self._inputs, self._enable, self._sensor, self._rpm = pins, enable, sensor, rpm
        self.since = self.forwards = self.backwards = 0  # in clocks

    def start(self) -> None:
        self._turn = max(60 * self._chip.hertz // self._rpm, 20)
        self.watch(mask_of(self._inputs) | (0 if self._enable is None else 1 << self._enable))
        self.pins_changed(0, self._pins.levels())

    def pins_changed(self, before: int, after: int) -> None:
        levels = self._pins.latches() if self.is_shared else after  # or the UART's bits would turn it
        is_enabled = self._enable is None or levels >> self._enable & 1
        way = (0, 1, -1, 0)[value_on(self._inputs, levels)] * is_enabled
        if way != self.value:
            self._catch_up()
            self.record(way)
            self.wake()

    def _catch_up(self) -> None:
        passed, self.since = self._clock.now - self.since, self._clock.now
        self.forwards += passed * (self.value == 1)
        self.backwards += passed * (self.value == -1)

    def _position(self) -> int:
        return self.forwards - self.backwards + (self._clock.now - self.since) * (self.value or 0)

    def remainders(self) -> object:
        return None if self._sensor is None else self._position() % self._turn

    def wake(self) -> None:
        if self._sensor is None:
            return
        self._catch_up()
        place, width = (self._position() + self._turn // 2) % self._turn, int(self._turn * _SENSED_SHARE)
        self.drive(low=(place < width) << self._sensor)
        ahead, behind = (
            (width - place, place + 1) if place < width else (self._turn - place, place - width + 1)
        )
        self._clock.schedule(
            self._slot, self._clock.now + (ahead if self.value == 1 else behind) if self.value else NEVER
        )

    def is_busy(self) -> bool:
        """Its pulses matter to a program that has parked only if they can interrupt it."""
        return super().is_busy() and bool(self._chip.interrupts.enabled)

    def is_in_use(self) -> bool:
        return self.count > 1

    def labels(self) -> dict[int, str]:
        named = zip((*self._inputs, self._enable, self._sensor), ("IN1", "IN2", "EN", "SENS"), strict=True)
        return {pin: name for pin, name in named if pin is not None}

    def report(self) -> dict[str, Any]:
        spans = list(self.spans(_DUTY_SECONDS))
        latest = next((way for *_, way in spans if way), None)
        starts = [index for index, (*_, way) in enumerate(spans) if way == latest]
        if len(starts) > 2:  # it is pulsed, so take whole periods
            spans = spans[starts[0] + 1 : starts[-2] + 1]
        drive = sum(clocks * way for _, clocks, way in spans) / sum(clocks for _, clocks, _ in spans)
        direction = "forwards" if drive > 0 else "backwards" if drive else "stopped"
        return {"direction": direction, "duty": round(abs(drive), 3), "turns": self._position() / self._turn}

    def widgets(self) -> list[dict[str, Any]]:
        report = self.report()
        text = (
            report["direction"]
            + f" at {report['duty']:.0%}" * bool(report["duty"])
            + f", {report['turns']:.1f} turns"
        )
        return [{"kind": "dial", "name": self.name, "turns": report["turns"], "text": text}]
