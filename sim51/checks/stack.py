"""Faults of the stack: calls, returns, pushes and what they run over."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

from asm.isa import ERASED
from asm.names import direct_name, hex_literal
from sim51.checks import flow
from sim51.checks.findings import Finding
from sim51.checks.watcher import Watcher
from sim51.cpu.cells import INTERRUPTED, NOTHING, PUSHED, SFR, SP, STACK_PEAK
from sim51.cpu.facts import Fact
from sim51.cpu.translator import instruction_at
from sim51.machine import Machine

_MOVE_THE_STACK = "Move the stack at the start of the program: MOV SP,#{}."
_RAN_ON = "Did the main program run on into a subroutine? End it with SJMP $, and enter routines with CALL."
_MAIN_RETURNED = "In C, main must never return. End it with while (1);"
_DEEP_RECURSION = 24
_POPS_APART_BYTES = 24


def _name(address: int) -> str:
    return f"R{address}" if address < 8 else direct_name(address)


class StackChecks(Watcher):
    def __init__(self, machine: Machine) -> None:
        super().__init__(machine)
        self.first_reached: dict[int, tuple[int, int]] = {}  # for each stack byte: by which instruction, when
        self.is_ram_filled = False
        self.other_pops: list[tuple[int, int, int]] = []  # where, what was pushed, and what was popped
        self.banks: dict[int, tuple[int, int, int]] = {}  # for each bank: where, when, and the stack's base

    @property
    def _advice(self) -> str:
        return _MOVE_THE_STACK.format("0CFh" if self._machine.chip.variant.ram_bytes > 128 else "5Fh")

    def _fact(self, fact: Fact) -> None:
        numbers = [detail for detail in fact.details if isinstance(detail, int)]
        if fact.kind == "stack-peak":
            self._grew(fact, *numbers)
        elif fact.kind == "stack-moved":
            # A pattern that fills all the RAM above the new stack is not data.
            above = self._cpu.cells[numbers[0] + 1 : 0xFF]
            self.is_ram_filled = all(isinstance(cell, int) for cell in above)
        elif fact.kind == "odd-return":
            self._odd_return(fact, *numbers)
        elif fact.kind == "other-pop" and numbers[0] <= PUSHED and not self._machine.program.is_compiled:
            self._other_pop(fact, PUSHED - numbers[0])
        elif fact.kind == "bank" and numbers[0]:
            self.banks.setdefault(numbers[0], (fact.address, self._machine.clock.now, numbers[1]))
        elif fact.kind == "empty-stack":
            name = self._cpu.instruction(fact.address).form.mnemonic
            hint = _MAIN_RETURNED if self._machine.program.is_compiled else _RAN_ON
            message = f"{name} is reached with nothing on the stack to return to"
            self._add_for(fact, "return-without-call", message, hint)

    def _grew(self, fact: Fact, top: int, old: int) -> None:
        was_stack = top in self.first_reached
        self.first_reached[top] = fact.address, self._machine.clock.now
        if top == self._machine.chip.variant.ram_bytes - 1:
            message = f"the stack has reached the end of RAM, at {hex_literal(top)}"
            hint = "Every PUSH needs its POP and every CALL its RET. If they pair up, start the stack lower."
            self._note_call_loop(_DEEP_RECURSION // 6)
            self._add_for(fact, "stack-overflow", message, hint)
        elif old > 0 and not was_stack and not self.is_ram_filled and not self._has("stack-over-variables"):
            self._note_call_loop(_DEEP_RECURSION)
            message = f"the stack grows over the data at {hex_literal(top)}"
            self._add_for(fact, "stack-over-variables", message, self._advice)

    def _call_loop(self, repeats: int) -> Finding | None:
        frames = [frame for frame in self._machine.call_stack() if not frame.is_interrupt]
        calls = {each.next_address: each for each in flow.executed(self._machine) if flow.is_call(each)}
        for address, count in Counter(frame.return_address for frame in frames).most_common(3):
            call = calls.get(address)
            if call and (
                count >= repeats or (count > 1 and not flow.can_return(self._cpu.code, call.target or 0))
            ):
                message = "this call is made again and again without returning, so the stack grows for ever"
                hint = "To loop, use SJMP or LJMP. A routine that is called must end with RET, not a jump."
                return Finding("call-as-loop", call.address, message, hint, self._cpu.visited[call.address])
        return None

    def _note_call_loop(self, repeats: int) -> None:
        if not self._has("call-as-loop") and (finding := self._call_loop(repeats)):
            self.found[finding.code, finding.address] = finding

    def _odd_return(self, fact: Fact, frame: int, below: int) -> None:
        cells, program = self._cpu.cells, self._machine.program
        target = int(cells[cells[SP]]) << 8 | int(cells[cells[SP] - 1 & 0xFF])
        goes = f"goes to {hex_literal(target, 4)}"
        if frame == INTERRUPTED + target:
            message = "RET ends an interrupt handler, so no interrupt of its level or below is taken again"
            self._add_for(fact, "ret-in-handler", message, "End a handler with RETI.")
        elif frame >= 0:
            reads_sp = any(
                ("direct", SP - SFR) in flow.sources(each) for each in flow.executed(self._machine)
            )
            if not (reads_sp and self._is_instruction(target)):  # which is how a routine skips its arguments
                message = (
                    f"the return address at {hex_literal(cells[SP] - 1 & 0xFF)} was overwritten, "
                    f"so this {goes}"
                )
                self._add_for(fact, "return-address-overwritten", message, self._advice)
        elif program.is_compiled and frame == below == NOTHING and cells[SP] <= self._cpu.stack_base:
            self._add_for(
                fact, "return-without-call", f"there is no call to return to, so this {goes}", _MAIN_RETURNED
            )
        elif not (
            self._is_instruction(target)
            and (
                program.is_compiled
                or (frame <= PUSHED and below <= PUSHED)
                or cells[SP] <= self._cpu.stack_base
            )
        ):
            what = (
                "more was popped than pushed"
                if frame == NOTHING
                else f"{_name(PUSHED - frame)} is still pushed"
            )
            hint = "On every path through a routine, each PUSH needs one POP before the return."
            self._add_for(
                fact, "stack-unbalanced", f"{what}, so this return {goes}, not back to the caller", hint
            )

    def _is_instruction(self, address: int) -> bool:
        program = self._machine.program
        if program.is_compiled:
            return address != 0 and self._cpu.code[address] != ERASED
        item = program.lines.get(address)
        return address != 0 and item is not None and item.is_instruction and item.address == address

    def _other_pop(self, fact: Fact, pushed: int) -> None:
        code, here = self._cpu.code, fact.address
        popped = instruction_at(code, here).values[0]
        self.other_pops.append((here, pushed, popped))
        for first, *pair in self.other_pops:
            start = first
            while start >= 2 and instruction_at(code, start - 2).form.mnemonic == "POP":
                start -= 2
            is_swap = instruction_at(code, start - 2 & 0xFFFF).form.mnemonic == "PUSH"
            is_reported = any(
                key[0] == "pop-order" and 0 <= first - (key[1] or 0) < _POPS_APART_BYTES for key in self.found
            )
            if (
                pair == [popped, pushed]
                and 0 < here - first < _POPS_APART_BYTES
                and not is_swap
                and not is_reported
            ):
                message = (
                    f"{_name(pushed)} and {_name(popped)} are popped in the wrong order, and swap values"
                )
                hint = "Pop in the reverse order of the pushes: last in, first out."
                self._add_for(fact, "pop-order", message, hint, first)

    def findings(self, is_over: bool) -> Iterator[Finding]:
        yield from self.found.values()
        repeats = _DEEP_RECURSION // 3 if self._machine.stop == "time" and is_over else 0x100
        if not self._has("call-as-loop") and (finding := self._call_loop(repeats)):
            yield finding
        base = self._cpu.stack_base
        used = [top for top in range(base + 1, self._cpu.cells[STACK_PEAK] + 1) if top in self.first_reached]
        for bank, (address, time, base_then) in self.banks.items():
            shared = [top for top in used if top >> 3 == bank]
            if shared and base_then == base:
                message = (
                    f"register bank {bank} is selected, but the stack is in it too, "
                    f"at {hex_literal(shared[0])}"
                )
                yield Finding("stack-in-register-bank", address, message, self._advice, time)
        if not self._has("stack-over-variables"):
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
                yield Finding("stack-over-variables", instruction.address, message, self._advice, time)
                return
