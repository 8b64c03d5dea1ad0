"""Code memory, and what can be told from its bytes alone."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Mapping
from functools import cached_property

from asm.isa import Instruction, flash_bytes
from sim51.cpu.translator import instruction_at

_LONGEST_PARK = 8  # instructions


class Flash:
    def __init__(self, image: Mapping[int, int]) -> None:
        self._programmed = frozenset(image)
        self._code_end = max(image, default=-1) + 1
        self._code = flash_bytes(image)
        self._decoded: dict[int, Instruction] = {}
        self._parks: dict[int, bool] = {}
        self._parked: set[int] = set()  # those of them that are

    @property
    def code(self) -> bytes:
        return self._code

    def is_programmed(self, address: int) -> bool:
        return address in self._programmed

    def instruction(self, address: int) -> Instruction:
        if address not in self._decoded:
            self._decoded[address] = instruction_at(self._code, address)
        return self._decoded[address]

    def is_park(self, address: int) -> bool:
        """Whether the code here does nothing but jump round to itself."""
        if address not in self._parks:
            at, self._parks[address] = address, False
            for _ in range(_LONGEST_PARK):
                instruction = self.instruction(at)
                if instruction.form.mnemonic not in ("NOP", "SJMP", "AJMP", "LJMP"):
                    break
                at = instruction.next_address if instruction.target is None else instruction.target
                self._parks[address] |= at == address
            self._parked |= {address} if self._parks[address] else set()
        return self._parks[address]

    def _end_of_gap(self, address: int) -> int:
        return self._starts[bisect_right(self._starts, address)]

    @cached_property
    def _starts(self) -> list[int]:
        return sorted(address for address in self._programmed if address - 1 not in self._programmed)
