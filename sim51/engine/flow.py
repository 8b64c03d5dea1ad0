"""Questions about the code that has run: what it reads and writes, and where it can go."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Sequence, Set
from functools import lru_cache

from asm import Place, Program
from asm.disassembler import instructions_in
from asm.isa import ERASED, Instruction, flash_bytes
from asm.names import SFRS, byte_of_bit
from asm.source import without_comment
from sim51.cpu.bus import Layout
from sim51.cpu.cells import ACC, CARRY, DPH, DPL, PORTS
from sim51.cpu.statements import Mode, Touches, translate
from sim51.cpu.translator import instruction_at
from sim51.engine.engine import RETURN_ADDRESS, Engine
from sim51.engine.locations import has_place, where

_ENDS_FLOW = ("SJMP", "AJMP", "LJMP", "JMP", "RET", "RETI")
_WRITES_FIRST_OPERAND = ("MOV", "INC", "DEC", "ANL", "ORL", "XRL", "POP", "DJNZ", "CLR", "SETB", "CPL", "JBC")
_TAKES_IMMEDIATE = ("MOV", "ADD", "ADDC", "SUBB", "ANL", "ORL", "XRL", "CJNE")
_ERASED_RUN = bytes([ERASED] * 3)
_MAX_STEPS = 300
_ORIGIN_BYTES = 10
_MAX_LOOP_BYTES = 40
_CPU_SFRS = {SFRS[name] for name in ("ACC", "B", "PSW", "SP", "DPL", "DPH")}
_REGISTERS = {ACC: "A", CARRY: "C", DPL: "DPTR", DPH: "DPTR"}


def executed(machine: Engine) -> list[Instruction]:
    """Each instruction of the program that has run, in the order first reached."""
    cpu = machine.cpu
    return [cpu.instruction(address) for address in cpu.visited if cpu.is_programmed(address)]


def has_one_bank(machine: Engine) -> bool:
    """Whether R0 to R7 have meant the same bytes throughout."""
    return all(fact.kind != "bank" for fact in machine.cpu.facts.seen)


def instructions_of(program: Program) -> list[Instruction]:
    if program.is_compiled:
        return list(instructions_in(program.image))
    code = flash_bytes(program.image.todict())
    return [instruction_at(code, item.address) for item in program.items if item.is_instruction]


def operands(instruction: Instruction, *kinds: str) -> list[int]:
    pairs = zip(instruction.form.operands, instruction.values, strict=True)
    return [value for kind, value in pairs if kind in kinds]


def numbers_in(instructions: Iterable[Instruction]) -> set[int]:
    return {number for each in instructions for number in operands(each, "#data")}


def destination(instruction: Instruction) -> tuple[str, int] | None:
    """The direct byte or the bit that it writes."""
    form = instruction.form
    if form.mnemonic in _WRITES_FIRST_OPERAND and form.operands[0] in ("direct", "bit"):
        return form.operands[0], instruction.values[0]
    return ("direct", instruction.values[1]) if str(form) == "XCH A,direct" else None


def sources(instruction: Instruction) -> list[tuple[str, int]]:
    """The direct bytes and the bits that it reads, apart from its destination."""
    pairs = list(zip(instruction.form.operands, instruction.values, strict=True))
    pairs = pairs[1:] if instruction.form.mnemonic in _WRITES_FIRST_OPERAND else pairs
    return [(kind.lstrip("/"), value) for kind, value in pairs if kind in ("direct", "bit", "/bit")]


def could_take_a_number(instruction: Instruction) -> bool:
    """Whether it reads an address where, with a #, a number could stand."""
    return instruction.form.mnemonic in _TAKES_IMMEDIATE and bool(sources(instruction))


def bit_address(pin: int) -> int:
    return PORTS[pin // 8] + pin % 8


def reads_pin(instruction: Instruction, pin: int) -> bool:
    """Whether it reads the pin, alone or with the rest of its port."""
    return not {("bit", bit_address(pin)), ("direct", PORTS[pin // 8])}.isdisjoint(sources(instruction))


def bytes_named(instruction: Instruction) -> list[int]:
    return operands(instruction, "direct") + [
        byte_of_bit(bit) for bit in operands(instruction, "bit", "/bit")
    ]


def uses_a_device(instruction: Instruction) -> bool:
    """Whether it names a port, or an SFR that is not one of the CPU's own."""
    return any(address > 0x7F and address not in _CPU_SFRS for address in bytes_named(instruction))


def is_call(instruction: Instruction) -> bool:
    return instruction.form.mnemonic.endswith("CALL")


def successors(instruction: Instruction) -> list[int]:
    """Where it can go next, stepping over a call."""
    following = [] if instruction.form.mnemonic in _ENDS_FLOW else [instruction.next_address]
    return (
        following if instruction.target is None or is_call(instruction) else [*following, instruction.target]
    )


def callers(machine: Engine) -> tuple[int, ...]:
    """An address inside each call that has not returned, as far as the nearest interrupt."""
    found = []
    for frame in machine.call_stack():
        if frame.is_interrupt or frame.return_address == RETURN_ADDRESS:
            break
        found.append(frame.return_address - 1)
    return tuple(found)


def called_at(machine: Engine, caller: int | None) -> int | None:
    """The routine that one of `callers` entered."""
    item = machine.program.lines.get(-1 if caller is None else caller)
    return machine.instruction(item.address).target if item else None


def present_line(machine: Engine) -> str:
    """Where the program is. Inside C's library, the line that called it says more."""
    program = machine.program
    return where(
        program, next((at for at in (machine.pc, *callers(machine)) if has_place(program, at)), machine.pc)
    )


def reachable(
    code: bytes, start: int, goes_on: Callable[[Instruction], bool] = lambda each: True
) -> set[int]:
    """Where it can go from `start`, stepping over calls, as far as erased flash."""
    seen, waiting = set[int](), [start]
    while waiting:
        instruction = instruction_at(code, address := waiting.pop())
        if not code.startswith(_ERASED_RUN, address) and goes_on(instruction):
            fresh = set(successors(instruction)) - seen
            seen |= fresh
            waiting += fresh
    return seen


def first_reached(machine: Engine, start: int, goals: Set[int]) -> set[int]:
    """Those goals that it can come to from `start` without passing another."""
    return (
        reachable(machine.cpu.code, start, lambda each: each.address == start or each.address not in goals)
        & goals
    )


def can_return(code: bytes, routine: int) -> bool:
    """Whether any path reaches a RET without first calling back into the routine."""
    passed = {routine}

    def goes_on(instruction: Instruction) -> bool:
        passed.add(instruction.address)
        return not (is_call(instruction) and instruction.target in passed)

    ends = {routine, *reachable(code, routine, goes_on)}
    return any(instruction_at(code, address).form.mnemonic in ("RET", "RETI", "JMP") for address in ends)


def loop_round(machine: Engine, address: int) -> list[Instruction]:
    """The smallest that has run, if it is short."""
    ran = sorted(executed(machine), key=lambda each: each.address)
    loops = [
        (jump.next_address - jump.target, jump.target)
        for jump in ran
        if jump.target is not None and not is_call(jump) and jump.target <= address < jump.next_address
    ]
    size, start = min(loops, default=(0x10000, 0))
    return [each for each in ran if start <= each.address < start + size and size <= _MAX_LOOP_BYTES]


def innermost_loop(machine: Engine) -> list[Instruction]:
    return loop_round(machine, machine.pc)


def waiting_loop(machine: Engine) -> list[Instruction]:
    """The smallest short loop that the program is in now, at the outermost level where it reads something."""
    loops = (loop_round(machine, address) for address in (*callers(machine)[::-1], machine.pc))
    return next(
        (loop for loop in loops if any(sources(each) or each.form.mnemonic == "JBC" for each in loop)), []
    )


def needs_register(machine: Engine, address: int, register: str) -> bool:
    """Whether the code from `address` on has used what A, C or DPTR held there."""
    use = register_use(machine.cpu.code, address, register)
    return use is not None and machine.has_run(use.address)


def register_use(code: bytes, address: int, register: str, returns: Sequence[int] = ()) -> Instruction | None:
    """The first instruction from `address` on that needs what A, C or DPTR holds now."""
    start = (address, tuple(returns))
    seen, waiting = {start}, [start]
    while waiting and len(seen) < _MAX_STEPS:
        at, stack = waiting.pop(0)
        instruction = instruction_at(code, at)
        reads, writes = _registers(instruction)
        if register in reads and code[at] != ERASED:
            return instruction
        if register not in writes:
            fresh = set(_next_states(instruction, stack)) - seen
            seen |= fresh
            waiting += sorted(fresh)
    return None


def circles_without_writing(code: bytes, address: int, register: str) -> bool:
    return address in reachable(code, address, lambda each: register not in _registers(each)[1])


def _next_states(instruction: Instruction, stack: tuple[int, ...]) -> Iterator[tuple[int, tuple[int, ...]]]:
    if instruction.target is not None and is_call(instruction):
        yield instruction.target, (instruction.next_address, *stack)
    elif instruction.form.mnemonic == "RET" and stack:
        yield stack[0], stack[1:]
    else:
        yield from ((address, stack) for address in successors(instruction))


@lru_cache(maxsize=4096)
def touches(instruction: Instruction) -> Touches:
    """With R0-R7 in bank 0."""
    return translate(instruction, Mode(0, 12), Layout()).touches


@lru_cache(maxsize=4096)
def _registers(instruction: Instruction) -> tuple[set[str], set[str]]:
    """Which of A, C and DPTR it reads and writes. Saving one is not reading it."""
    touched = touches(instruction)
    reads = () if instruction.form.mnemonic == "PUSH" else touched.reads
    read, written = (
        {_REGISTERS[cell] for cell in cells if cell in _REGISTERS} for cells in (reads, touched.writes)
    )
    return read, written


def constant_of(machine: Engine, address: int | None) -> int | None:
    """The number in the instruction there, if it has one."""
    return None if address is None else next(iter(operands(machine.instruction(address), "#data")), None)


def origin_of(machine: Engine, byte: int, places: Sequence[int]) -> int | None:
    """The instruction that has this byte as its number, just before one of some calls or writes."""
    ran = executed(machine)
    near = (each for at in places for each in ran if at - _ORIGIN_BYTES <= each.address <= at)
    return next((each.address for each in near if byte in operands(each, "#data")), None)


def own_name(program: Program, instruction: Instruction, value: int) -> Place | None:
    """Where the program defines the name by which an instruction knows a port or a pin."""
    place = program.place_of(instruction.address)
    words = re.findall(r"\w+", without_comment(place.text).upper()) if place else ()
    symbols = (program.symbols.get(word) for word in words)
    return next(
        (each.place for each in symbols if each and each.value == value and each.kind != "code"), None
    )


def reachable_with_calls(machine: Engine, address: int) -> list[Instruction]:
    """Where it can go from there, with the routines that are called."""
    seen, waiting = set[int](), {address}

    def is_new(instruction: Instruction) -> bool:
        return instruction.address not in seen

    while waiting:
        start = waiting.pop()
        fresh = {start, *reachable(machine.cpu.code, start, is_new)} - seen
        seen |= fresh
        waiting |= {each.target or 0 for each in map(machine.instruction, fresh) if is_call(each)} - seen
    return [machine.instruction(address) for address in sorted(seen) if machine.is_programmed(address)]
