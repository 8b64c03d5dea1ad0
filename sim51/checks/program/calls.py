"""Calls, returns, pushes and pops that do not pair up."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace

from asm.isa import ERASED, Instruction
from asm.names import direct_name, hex_literal
from sim51.checks.check import Check, Finding
from sim51.checks.effects import STACK_DAMAGE
from sim51.checks.watcher import Run, Watcher
from sim51.cpu.cells import (
    INTERRUPTED,
    NOTHING,
    PUSHED,
    SP,
)
from sim51.cpu.facts import Fact
from sim51.cpu.translator import instruction_at
from sim51.engine import Engine, flow

POP_ORDER = Check(
    "pop-order",
    "Registers are popped in the wrong order",
    """The stack gives back the last byte first, so pops go in the reverse order of the pushes.""",
    """
              PUSH ACC
              PUSH B
              MUL AB
    +         POP B
              POP ACC
    -         POP B
              SJMP $
    """,
    leads_to={"handler-changes-register"},
)
CALL_AS_LOOP = Check(
    "call-as-loop",
    "A call is used as a jump, so the stack fills",
    """Each call puts two bytes on the stack, and only RET takes them off. A call used as a jump fills
    RAM.""",
    """
      LOOP:   CPL P1.4
    -         LCALL LOOP
    +         SJMP LOOP
    """,
    leads_to=STACK_DAMAGE,
)
UNBALANCED = Check(
    "stack-unbalanced",
    "A routine's pushes and pops do not pair up",
    """RET takes the top two bytes of the stack, whatever they are, so every PUSH in a routine needs its
    POP.""",
    """
              LCALL WORK
              SJMP $
      WORK:   PUSH ACC
    +         POP ACC
              RET
    """,
    leads_to=STACK_DAMAGE | {"call-as-loop"},
)
RET_IN_HANDLER = Check(
    "ret-in-handler",
    "A handler ends with RET, not RETI",
    """RETI tells the interrupt controller that the handler is over. After a plain RET it goes on waiting,
    and holds back every interrupt of that level.""",
    """
              LJMP MAIN
              ORG 0Bh
    -         RET
    +         RETI
      MAIN:   MOV TMOD,#02h
              MOV IE,#82h
              SETB TR0
              SJMP $
    """,
    leads_to={"flag-never-comes"},
)
_POPS_APART_BYTES = 24


def _name(address: int) -> str:
    return f"R{address}" if address < 8 else direct_name(address)


def call_loop(machine: Engine, repeats: int) -> Finding | None:
    """A call that is on the stack so many times, or twice with no way to return."""
    if any(
        fact.kind == "odd-return" and int(fact.details[0]) <= PUSHED < int(fact.details[1])
        for fact in machine.cpu.facts.seen
    ):
        return None  # a PUSH that lacks its POP has sent a RET astray, and that is the cause
    frames = [frame for frame in machine.call_stack() if not frame.is_interrupt]
    calls = {each.next_address: each for each in flow.executed(machine) if flow.is_call(each)}
    for address, count in Counter(frame.return_address for frame in frames).most_common(3):
        call = calls.get(address)
        if call and (
            count >= repeats or (count > 1 and not flow.can_return(machine.cpu.code, call.target or 0))
        ):
            growth = "so the stack grows for ever" if count >= repeats else "as its routine has no way to RET"
            message = f"this call is made again and again without returning, {growth}"
            hint = "To loop, use SJMP or LJMP. A routine that is called must end with RET, not a jump."
            return CALL_AS_LOOP.when_run(machine, call, message, hint)
    return None


def is_instruction(machine: Engine, address: int) -> bool:
    program = machine.program
    if program.is_compiled:
        return address != 0 and machine.cpu.code[address] != ERASED
    item = program.lines.get(address)
    return address != 0 and item is not None and item.is_instruction and item.address == address


def return_target(machine: Engine) -> int:
    cells = machine.cpu.cells
    return int(cells[cells[SP]]) << 8 | int(cells[cells[SP] - 1 & 0xFF])


def _lone_in_loop(machine: Engine, end: int) -> tuple[Instruction, Instruction] | None:
    """Just before a return: a loop's one PUSH or POP, and its jump back."""
    ran = flow.executed(machine)
    for jump in (
        each for each in ran if 0 < end - each.address < _POPS_APART_BYTES and not flow.is_call(each)
    ):
        loop = (
            each for each in ran if jump.target is not None and jump.target <= each.address < jump.address
        )
        moves = [each for each in loop if each.form.mnemonic in ("PUSH", "POP")]
        if len(moves) == 1:
            return moves[0], jump
    return None


class Calls(Watcher):
    def __init__(self, run: Run) -> None:
        super().__init__(run)
        self.other_pops: list[tuple[int, int, int]] = []  # where, what was pushed, and what was popped

    def _fact(self, fact: Fact) -> None:
        if fact.kind == "odd-return":
            self._odd_return(fact, *map(int, fact.details))
        elif (
            fact.kind == "other-pop"
            and int(fact.details[0]) <= PUSHED
            and not self._machine.program.is_compiled
        ):
            self._other_pop(fact, PUSHED - int(fact.details[0]))

    def _odd_return(self, fact: Fact, frame: int, below: int) -> None:
        is_compiled, target = self._machine.program.is_compiled, return_target(self._machine)
        is_empty = self._cpu.stack.is_empty
        is_jump = is_instruction(self._machine, target) and (
            is_compiled or max(frame, below) <= PUSHED or is_empty
        )
        has_left_main = is_compiled and frame == below == NOTHING and is_empty
        if frame == INTERRUPTED + target and self._machine.chip.interrupts.in_service:  # or it called a RETI
            message = "RET ends an interrupt handler, so no interrupt of its level or below is taken again"
            self._add_for(fact, RET_IN_HANDLER, message, "End a handler with RETI.")
        elif frame < 0 and not is_jump and not has_left_main:
            what = (
                "more was popped than pushed"
                if frame == NOTHING
                else f"{_name(PUSHED - frame)} is still pushed"
            )
            message = f"{what}, so this return goes to {hex_literal(target, 4)}, not back to the caller"
            hint = "On every path through a routine, each PUSH needs one POP before the return."
            self._add_for(fact, UNBALANCED, message, hint)
            key = UNBALANCED.code, fact.address
            if not self.found[key].notes and (pair := _lone_in_loop(self._machine, fact.address)):
                move, jump = pair
                text = f"this {move.form.mnemonic} runs on every lap of a loop"
                hint = f"Move the {move.form.mnemonic}, or the loop's label, so that it runs once. {hint}"
                finding = replace(self.found[key], hint=hint).noting(text, move.address)
                self.found[key] = finding.noting("which this closes", jump.address)

    def _has_just_taken_return_address(self, here: int) -> bool:
        """Then the pops that follow are of arguments."""
        pops = (
            each for each in self._cpu.facts.seen if each.kind == "other-pop" and int(each.details[0]) >= 0
        )
        return any(0 < here - each.address < _POPS_APART_BYTES for each in pops)

    def _other_pop(self, fact: Fact, pushed: int) -> None:
        code, here = self._cpu.code, fact.address
        popped = instruction_at(code, here).values[0]
        if self._has_just_taken_return_address(here):
            return
        self.other_pops.append((here, pushed, popped))
        for first, *pair in self.other_pops:
            start = first
            while start >= 2 and instruction_at(code, start - 2).form.mnemonic == "POP":
                start -= 2
            is_swap = instruction_at(code, start - 2 & 0xFFFF).form.mnemonic == "PUSH"
            is_reported = any(
                key[0] == POP_ORDER.code and 0 <= first - (key[1] or 0) < _POPS_APART_BYTES
                for key in self.found
            )
            is_crossed = pair == [popped, pushed] and 0 < here - first < _POPS_APART_BYTES
            if is_crossed and not is_swap and not is_reported:
                message = (
                    f"{_name(pushed)} and {_name(popped)} are popped in the wrong order, and swap values"
                )
                hint = "Pop in the reverse order of the pushes: last in, first out."
                self._add_for(fact, POP_ORDER, message, hint, first)
