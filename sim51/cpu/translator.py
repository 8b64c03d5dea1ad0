"""Compiles and keeps the Python functions for one register bank and clock mode."""

from __future__ import annotations

import builtins
from collections.abc import Callable
from functools import lru_cache, partial
from types import CodeType, FrameType, FunctionType
from typing import Any, NamedTuple

from asm import isa
from sim51.cpu import statements
from sim51.cpu.bus import Bus, Layout
from sim51.cpu.clock import Clock
from sim51.cpu.facts import Facts
from sim51.cpu.loop_body import find_body
from sim51.cpu.loops import AGAIN, Loop
from sim51.cpu.runs import Rules, Run, RunWriter, Source, step_text
from sim51.cpu.statements import Mode, Statements
from sim51.cpu.unwritten import USE_HOOK, UseReporter

_SHARED_TRANSLATIONS = 1000  # between machines: enough for one program, and not growing with a class


class Context(NamedTuple):
    """What the translator needs of the CPU."""

    code: bytes
    cells: list[Any]
    clock: Clock
    bus: Bus
    facts: Facts
    helpers: dict[str, Any]  # the globals of translated code
    is_ordinary: Callable[[int], bool]  # whether a run may pass through an address without stopping
    has_run: Callable[[int], bool]
    is_park: Callable[[int], bool]


def instruction_at(code: bytes, address: int) -> isa.Instruction:
    return isa.decode(code, address) or isa.Instruction(isa.BY_OPCODE[0], (), address)


@lru_cache(maxsize=_SHARED_TRANSLATIONS)
def _compile(text: str) -> CodeType:
    return compile(text, "<8051>", "exec")


@lru_cache(maxsize=_SHARED_TRANSLATIONS)
def _step_code(instruction: isa.Instruction, mode: Mode, layout: Layout) -> CodeType:
    translated = statements.translate(instruction, mode, layout, anywhere=True)
    module = _compile(step_text(translated, instruction.target is not None))
    return next(constant for constant in module.co_consts if isinstance(constant, CodeType))


class Translator:
    def __init__(self, context: Context, mode: Mode) -> None:
        self.context, self.mode = context, mode
        self._layout = context.bus.layout()
        self._step_globals = self._globals(lambda frame: (frame.f_locals["here"], 0))
        self.steps: dict[int, Run] = {}
        self.runs: dict[int, Run] = {}
        self._fetched: dict[int, tuple[isa.Instruction, Statements]] = {}
        self._loops: dict[int, Loop | None] = {}  # by the address of the jump back

    def forget_runs(self) -> None:
        self.runs.clear()
        self._loops.clear()

    def fetch(self, address: int) -> tuple[isa.Instruction, Statements]:
        if address not in self._fetched:
            instruction = instruction_at(self.context.code, address)
            self._fetched[address] = (
                instruction,
                statements.translate(instruction, self.mode, self._layout),
            )
        return self._fetched[address]

    def step(self, address: int) -> Run:
        if address not in self.steps:
            instruction = instruction_at(self.context.code, address)
            form, values, target = instruction.form, instruction.values, instruction.target
            anywhere = isa.Instruction(form, values if target is None else (*values[:-1], 0), 0)
            defaults = self.context.cells, address, instruction.next_address, target
            code = _step_code(anywhere, self.mode, self._layout)
            self.steps[address] = FunctionType(code, self._step_globals, argdefs=defaults)
        return self.steps[address]

    def run(self, address: int) -> Run:
        self.runs[address] = self._define(self._writer(address).run())
        return self.runs[address]

    def _writer(self, start: int, edge: int | None = None, loop: Loop | None = None) -> RunWriter:
        """For the body of the loop that jumps back at `edge`, or else for code at large."""
        context = self.context

        # Code that has never run is left out: it keeps runs small, and makes each first visit a single step.
        def may_enter(address: int) -> bool:
            is_inside = address in loop.body.addresses if loop else context.is_ordinary(address)
            return (
                is_inside and context.has_run(address) and context.is_park(address) == context.is_park(start)
            )

        def back_edge(jump: isa.Instruction) -> str | None:
            if jump.address == edge:
                return f"{AGAIN}, room"
            inner = self._loop(jump)
            if inner is None:
                return None
            addresses = inner.body.addresses
            is_nested = loop is None or (addresses <= loop.body.addresses and edge not in addresses)
            return f"loops[{jump.address}](room)" if is_nested else None

        return RunWriter(start, Rules(self.fetch, may_enter, back_edge))

    def _loop(self, jump: isa.Instruction) -> Loop | None:
        edge, context = jump.address, self.context
        if edge not in self._loops:
            body = find_body(jump, self.fetch, context.is_ordinary)
            run_at, give_up = partial(self._loop_run, edge), partial(self._give_up, edge)
            self._loops[edge] = body and Loop(
                jump.target or 0, body, context.cells, context.clock, context.facts, run_at, give_up
            )
        return self._loops[edge]

    def _loop_run(self, edge: int, address: int) -> Run | None:
        loop = self._loops.get(edge)
        if not (loop and address in loop.body.addresses and self.context.has_run(address)):
            return None
        loop.runs[address] = self._define(self._writer(address, edge, loop).run())
        return loop.runs[address]

    def _give_up(self, edge: int) -> None:
        """Every run that calls this loop has to be made again."""
        for loop in filter(None, self._loops.values()):
            loop.runs.clear()
        self._loops[edge] = None
        self.runs.clear()

    def _globals(self, locate: Callable[[FrameType], tuple[int, int]]) -> dict[str, Any]:
        reporter = UseReporter(self.context.facts, locate)
        return {"__builtins__": builtins, **self.context.helpers, USE_HOOK: reporter}

    def _define(self, source: Source) -> Run:
        scope = self._globals(lambda frame: source.instruction_on(frame.f_lineno))
        scope["loops"] = self._loops
        exec(_compile(source.text), scope)
        run: Run = scope["run"]
        return run
