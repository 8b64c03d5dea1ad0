"""What the stack grows over, and what is written over it."""

from __future__ import annotations

from collections.abc import Iterator

from asm.names import BITS, SFRS, hex_literal
from sim51.checks.check import Check, Finding, Hint
from sim51.checks.effects import ASTRAY, STACK_DAMAGE
from sim51.checks.program import calls
from sim51.checks.program.calls import call_loop, is_instruction, return_target
from sim51.checks.watcher import Run, Watcher
from sim51.cpu.cells import (
    INTERRUPTED,
    SFR,
    SP,
    STACK_PEAK,
)
from sim51.cpu.facts import Fact
from sim51.engine import flow

OVERFLOW = Check(
    "stack-overflow",
    "The stack runs past the end of RAM",
    """The stack grows upwards. At the end of RAM it wraps round over the registers, or on an 8051 is
    lost.""",
    """
      LOOP:   PUSH ACC
    +         POP ACC
              SJMP LOOP
    """,
    leads_to=STACK_DAMAGE,
    names_callers=False,
)
IN_REGISTER_BANK = Check(
    "stack-in-register-bank",
    "The stack lies on a register bank that is in use",
    """After reset the stack starts at 08h, which is also R0 of bank 1.""",
    """
    +         MOV SP,#5Fh
              SETB RS0
              MOV R0,#5
              LCALL WORK
              SJMP $
      WORK:   RET
    """,
    leads_to=ASTRAY | {"stack-over-variables"},
)
OVER_VARIABLES = Check(
    "stack-over-variables",
    "The stack grows over variables",
    """After reset the stack starts at 08h, and it grows over whatever is there.""",
    """
    +         MOV SP,#5Fh
              MOV 08h,#5
              LCALL WORK
              SJMP $
      WORK:   RET
    """,
    leads_to=ASTRAY,
    names_callers=False,
)
RETURN_OVERWRITTEN = Check(
    "return-address-overwritten",
    "A write lands on a return address",
    """A return address is two ordinary bytes of RAM. A pointer that strays onto them sends RET somewhere
    else.""",
    """
              LCALL WORK
              SJMP $
    - WORK:   MOV R0,#09h
    + WORK:   MOV R0,#40h
              MOV @R0,#40h
              RET
    """,
    leads_to=STACK_DAMAGE,
)
_DEEP_RECURSION = 24


class Stack(Watcher):
    def __init__(self, run: Run) -> None:
        super().__init__(run)
        self.first_reached: dict[int, tuple[int, int]] = {}  # for each stack byte: by which instruction, when
        self.is_ram_filled = False
        self.banks: dict[int, tuple[int, int, int]] = {}  # for each bank: where, when, and the stack's base

    @property
    def _advice(self) -> Hint:
        top, move = (
            0xCF if self._machine.chip.variant.ram_bytes > 128 else 0x5F,
            "Move the stack at the start of the program",
        )
        return Hint(f"{move}: MOV SP,#{hex_literal(top)}.", f"{move}: SP = 0x{top:02X}.")

    def _fact(self, fact: Fact) -> None:
        numbers = [detail for detail in fact.details if isinstance(detail, int)]
        if fact.kind == "stack-peak":
            self._grew(fact, *numbers)
        elif fact.kind == "stack-moved":
            # A pattern that fills all the RAM above the new stack is not data.
            above = self._cpu.cells[numbers[0] + 1 : 0xFF]
            self.is_ram_filled = all(isinstance(cell, int) for cell in above)
        elif fact.kind == "odd-return":
            self._odd_return(fact, numbers[0])
        elif fact.kind == "bank" and numbers[0] and self._uses_registers(fact.address):
            self.banks.setdefault(numbers[0], (fact.address, self._machine.clock.now, numbers[1]))

    def _uses_registers(self, switch: int) -> bool:
        """Whether the code may use R0 to R7 before it next chooses a bank."""
        choices = {("direct", SFRS["PSW"]), ("bit", BITS["RS0"]), ("bit", BITS["RS1"])}
        path = flow.reachable(
            self._cpu.code,
            switch,
            lambda each: each.address == switch or flow.destination(each) not in choices,
        )
        return any(
            {"Rn", "@Ri"}.intersection(each.form.operands)
            or flow.is_call(each)
            or each.form.mnemonic in ("RET", "JMP")
            for each in map(self._cpu.instruction, path)
        )

    def _grew(self, fact: Fact, top: int, old: int) -> None:
        was_stack = top in self.first_reached
        self.first_reached[top] = fact.address, self._machine.clock.now
        if top == self._machine.chip.variant.ram_bytes - 1:
            message = f"the stack has reached the end of RAM, at {hex_literal(top)}"
            hint = "Every PUSH needs its POP and every CALL its RET. If they pair up, start the stack lower."
            self._note_call_loop(_DEEP_RECURSION // 6)
            self._add_for(fact, OVERFLOW, message, hint)
        elif old > 0 and not was_stack and not self.is_ram_filled and not self._has(OVER_VARIABLES):
            self._note_call_loop(_DEEP_RECURSION)
            message = f"the stack grows over the data at {hex_literal(top)}"
            self._add_for(fact, OVER_VARIABLES, message, self._advice)

    def _note_call_loop(self, repeats: int) -> None:
        if not self._has(calls.CALL_AS_LOOP) and (finding := call_loop(self._machine, repeats)):
            self.found[finding.code, finding.address] = finding

    def _odd_return(self, fact: Fact, frame: int) -> None:
        machine, target = self._machine, return_target(self._machine)
        if frame < 0 or frame == INTERRUPTED + target:
            return
        reads_sp = any(("direct", SP - SFR) in flow.sources(each) for each in flow.executed(machine))
        if not (reads_sp and is_instruction(machine, target)):  # which is how a routine skips its arguments
            at = hex_literal(self._cpu.cells[SP] - 1 & 0xFF)
            message = f"the return address at {at} was overwritten, so this goes to {hex_literal(target, 4)}"
            self._add_for(fact, RETURN_OVERWRITTEN, message, self._advice)

    def findings(self, run: Run) -> Iterator[Finding]:
        yield from self.found.values()
        repeats = _DEEP_RECURSION // 3 if self._machine.stop == "time" and run.is_over else 0x100
        if not self._has(calls.CALL_AS_LOOP) and (finding := call_loop(self._machine, repeats)):
            yield finding
        base = self._cpu.stack.base
        used = [top for top in range(base + 1, self._cpu.cells[STACK_PEAK] + 1) if top in self.first_reached]
        for bank, (address, time, base_then) in self.banks.items():
            shared = [top for top in used if top >> 3 == bank]
            if shared and base_then == base:
                message = (
                    f"register bank {bank} is selected, but the stack is in it too, "
                    f"at {hex_literal(shared[0])}"
                )
                yield IN_REGISTER_BANK.at(address, message, self._advice, time)
        if not self._has(OVER_VARIABLES):
            yield from self._variables_in_stack({top for top in used if top < 0x80})

    def _variables_in_stack(self, stack: set[int]) -> Iterator[Finding]:
        for instruction in flow.executed(self._machine):
            # A byte that is only read is the stack being looked at, not a variable.
            if shared := stack.intersection(
                flow.bytes_named(instruction) if flow.destination(instruction) else ()
            ):
                top = min(shared)
                pusher, pushed_time = self.first_reached[top]
                message = (
                    f"{hex_literal(top)} is used as a variable, "
                    f"but the stack reaches it at {self._where(pusher)}"
                )
                time = max(pushed_time, self._cpu.visited[instruction.address])
                yield OVER_VARIABLES.at(instruction.address, message, self._advice, time)
                return
