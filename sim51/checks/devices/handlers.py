"""Faults of interrupt handlers."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from asm.disassembler import instructions_in
from asm.isa import BY_MNEMONIC, ERASED, Instruction
from asm.names import BITS, SFRS, byte_of_bit, hex_literal
from sim51.build.keil_c.variables import CProgram
from sim51.build.neighbours import handler_numbers
from sim51.checks.check import AT_THE_END, Check, Finding, Hint
from sim51.checks.devices.waits import endless_wait
from sim51.checks.effects import STACK_DAMAGE
from sim51.checks.watcher import Run, Watcher
from sim51.chip.sources import SOURCES, TIMER0, TIMER1, TIMER2, Source
from sim51.cpu.cells import (
    ACC,
    CARRY,
    DPH,
    DPL,
    PSW,
)
from sim51.engine import flow

NO_HANDLER = Check(
    "no-handler",
    "An interrupt comes, and its vector has no handler",
    """An interrupt calls a fixed address, such as 0Bh for timer 0, and runs whatever is there.""",
    """
              LJMP MAIN
    -         ORG 30h
    +         ORG 0Bh
    +         RETI
      MAIN:   MOV TMOD,#02h
              MOV IE,#82h
              SETB TR0
              SJMP $
    """,
    leads_to=STACK_DAMAGE | {"call-as-loop", "ret-in-handler"},
)
NEVER_COMES = Check(
    "interrupt-never-comes",
    "An interrupt is only partly enabled",
    """A timer interrupts only when its own enable bit, EA and its run bit are all set.""",
    """
              LJMP MAIN
              ORG 0Bh
              RETI
      MAIN:   MOV TMOD,#02h
              MOV IE,#82h
    +         SETB TR0
              SJMP $
    """,
    leads_to={"flag-never-comes"},
)
CHANGES_REGISTER = Check(
    "handler-changes-register",
    "A handler spoils a register that the program is using",
    """A handler can start between any two instructions, and the hardware saves only the PC. It must put
    back every register and flag that it changes.""",
    """
              LJMP MAIN
              ORG 0Bh
    +         PUSH ACC
              CLR A
    +         POP ACC
              RETI
      MAIN:   MOV TMOD,#02h
              MOV IE,#82h
              SETB TR0
      LOOP:   MOV A,#5
              MOV 30h,A
              SJMP LOOP
    """,
    names_callers=False,
)
_SAVED_AS = {"A": "ACC", "C": "PSW", "the register bank": "PSW", "DPTR": "DPL and DPH"}
_TIMERS = ((TIMER0, "ET0", "TR0"), (TIMER1, "ET1", "TR1"), (TIMER2, "ET2", "TR2"))
_RETI = BY_MNEMONIC["RETI"][0].opcode
_JUMPS = ("LJMP", "AJMP", "SJMP", "RETI")


class Handlers(Watcher):
    def __init__(self, run: Run) -> None:
        super().__init__(run)
        machine, self._cells = run.machine, run.machine.cpu.cells
        self._uses: dict[tuple[int, int, str, tuple[int, ...]], int | None] = {}
        self.entered: list[tuple[Source, tuple[Any, ...]]] = []
        self.taken = 0
        machine.chip.on_interrupt.append(self._enter)
        machine.chip.on_return.append(self._return)

    def _enter(self, source: Source) -> None:
        cells = self._cells
        self.entered[4:] = []
        self.entered.append((source, (cells[ACC], cells[CARRY], cells[PSW] & 0x18, cells[DPL], cells[DPH])))
        if not self.taken & source.bit:
            self.taken |= source.bit
            if finding := self._no_handler(source, self._machine.clock.now):
                self.found[finding.code, -source.bit] = finding

    def _no_handler(self, source: Source, time: int) -> Finding | None:
        cpu, program, vector = self._cpu, self._machine.program, source.vector
        item = program.lines.get(vector)
        is_main_code = vector in cpu.visited or (item and item.address != vector)
        if program.is_compiled and not (item and item.address == vector):  # which assembly has put there
            before = (
                cpu.instruction(address) for address in (vector - 2, vector - 1) if address in cpu.visited
            )
            is_main_code = is_main_code or any(each.next_address > vector for each in before)
            is_jump = cpu.instruction(vector).form.mnemonic in _JUMPS
            is_missing = not is_jump and (is_main_code or cpu.code[vector] == ERASED)
            if isinstance(program, CProgram):  # SDCC fills the other vectors with RETI or start-up code
                starts = {each.start for each in program.functions.values()}
                is_missing = not is_jump or cpu.instruction(vector).target not in starts
        else:
            is_missing = item is None or not item.is_instruction or bool(is_main_code)
        if not is_missing:
            return None
        message = (
            f"the {source.name} interrupt is enabled, but there is no handler at {hex_literal(vector, 4)}"
        )
        hint = (
            f"Put one there, after ORG {hex_literal(vector, 4)}, and jump over it from address 0. "
            "Or leave it disabled."
        )
        if program.is_compiled:
            hint = f"Put `interrupt {vector // 8}` after the brackets of its function, or leave it disabled."
            hint += (
                self._idle_handlers()
                or " If it is in another file, give that too, in an editor by a Run: comment."
            )
        return NO_HANDLER.at(self._machine.chip.interrupts.enabled_at.get(source.bit), message, hint, time)

    def _idle_handlers(self) -> str:
        """In C, one that has another number may be meant for this interrupt."""
        texts = self._machine.program.sources.values()
        written = {number for text in texts for number in handler_numbers(text)}
        interrupts = self._machine.chip.interrupts
        idle = (each for each in SOURCES if each.vector // 8 in written and not interrupts.enabled & each.bit)
        return "".join(f" The one with `interrupt {each.vector // 8}` is for {each.name}." for each in idle)

    def _return(self, target: int) -> None:
        if not self.entered:
            return
        source, before = self.entered.pop()
        cells = self._cells
        after = cells[ACC], cells[CARRY], cells[PSW] & 0x18, cells[DPL], cells[DPH]
        if before == after:
            return
        for register, old, new in zip(
            ("A", "C", "the register bank", "DPTR", "DPTR"), before, after, strict=True
        ):
            if old != new and (use := self._use(source, target, register)) is not None:
                here = self._cpu.acting
                changed = "the carry in PSW" if register == "C" else register
                message = (
                    f"the {source.name} handler changes {changed}, which {self._where(use, here)} still needs"
                )
                hint = f"PUSH {_SAVED_AS[register]} at the start of the handler, and POP before RETI."
                self._add(CHANGES_REGISTER, message, hint)
                return

    def _use(self, source: Source, target: int, register: str) -> int | None:
        """Where the interrupted code needs the register, unless the handler is meant to pass it a value."""
        code, returns = self._cpu.code, tuple(address + 1 for address in flow.callers(self._machine)[:3])
        key = source.bit, target, register, returns
        if key not in self._uses:
            if register == "the register bank":
                self._uses[key] = None if self._cpu.is_park(target) else target
            else:
                use = flow.register_use(code, target, register, returns)
                waits = use is not None and flow.circles_without_writing(code, use.address, register)
                is_flag = register == "C" or flow.register_use(code, source.vector, register) is not None
                self._uses[key] = None if use is None or (waits and is_flag) else use.address
        return self._uses[key]

    def _is_meant(self, source: Source, enable: str, run: str) -> bool:
        """Its own bit is set. Or all else is, and its flag is up, or will be, with nothing to answer it."""
        machine = self._machine
        if machine.read(enable):
            return True
        is_due = machine.chip.interrupts.requests & source.bit or machine.stop == "halted"
        is_asking = machine.read("EA") and machine.read(run) and is_due
        led_to = (flow.successors(each) for each in flow.instructions_of(machine.program))
        if not is_asking or any(source.vector in each for each in led_to):  # as from the handler above it
            return False
        handler = {source.vector, *flow.reachable(self._cpu.code, source.vector)}
        return any(self._cpu.code[at] == _RETI and not machine.has_run(at) for at in handler)

    def _never_taken(self) -> Iterator[Finding]:
        """For a timer whose interrupt is partly enabled and has a handler, but which nothing can start."""
        machine = self._machine
        chosen = [each for each in _TIMERS if self._is_meant(*each) and not self.taken & each[0].bit]
        only_waits = chosen and not self.taken and (machine.stop == "halted" or any(endless_wait(machine)))
        for source, enable, run in chosen:
            missing = [name for name in (enable, "EA", run) if not machine.read(name)]
            # An instruction that sets it may have run already, or may yet run.
            was_set = any(
                _may_set(each, BITS[name]) and (each.form.mnemonic == "SETB" or not only_waits)
                for each in instructions_in(machine.program.image)
                for name in missing
            )
            if missing and not was_set and not self._no_handler(source, 0):
                message = f"the {source.name} handler can never run, because {missing[0]} is 0"
                needs = f"It needs {enable}, EA and {run} all set"
                hint = Hint(f"{needs}: SETB {missing[0]}.", f"{needs}: {missing[0]} = 1.")
                chose = (
                    each.address
                    for each in flow.executed(machine)
                    if flow.destination(each)
                    in (("bit", BITS[enable if machine.read(enable) else "EA"]), ("direct", SFRS["IE"]))
                )
                yield NEVER_COMES.at(next(chose, None), message, hint, AT_THE_END)

    def findings(self, run: Run) -> Iterator[Finding]:
        yield from self.found.values()
        if run.is_over and self._machine.stop in ("halted", "time"):
            yield from self._never_taken()
        waiting = self._machine.chip.interrupts.enabled & ~self.taken
        if self._machine.read("T2MOD.1"):  # as a clock output, timer 2 never interrupts
            waiting &= ~TIMER2.bit
        for source in SOURCES if not self._machine.program.is_compiled else ():
            if waiting & source.bit and (finding := self._no_handler(source, AT_THE_END)):
                yield finding
                return


def _may_set(instruction: Instruction, bit: int) -> bool:
    if flow.destination(instruction) == ("bit", bit):
        return instruction.form.mnemonic not in ("CLR", "JBC")
    numbers = flow.operands(instruction, "#data") or [0xFF]
    is_written = flow.destination(instruction) == ("direct", byte_of_bit(bit))
    return is_written and instruction.form.mnemonic != "ANL" and bool(numbers[0] >> bit % 8 & 1)
