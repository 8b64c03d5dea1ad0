"""Finds submissions whose own instructions are the same, whatever their names, comments and addresses."""

from __future__ import annotations

import difflib
import hashlib
from collections import defaultdict
from collections.abc import Iterable, Sequence

from asm import Program
from asm.disassembler import instructions_in
from sim51.grade.results import SubmissionResult

MIN_INSTRUCTIONS = 10  # with fewer, honest answers are often alike
_MAX_INSTRUCTIONS = 2000
_ADDRESSES = ("rel", "addr11", "addr16", "#data16")


def instruction_words(program: Program) -> list[str]:
    words = []
    for instruction in instructions_in(program.image):
        item = program.lines.get(instruction.address)
        if item.is_instruction if item else not program.items:
            operands = zip(instruction.form.operands, instruction.values, strict=True)
            words.append(
                f"{instruction.form} {[value for kind, value in operands if kind not in _ADDRESSES]}"
            )
    return words[:_MAX_INSTRUCTIONS]


def fingerprint(program: Program, template: Sequence[str]) -> str | None:
    words = instruction_words(program)
    changes = difflib.SequenceMatcher(None, template, words, autojunk=False).get_opcodes()
    own = [word for kind, _, _, start, end in changes if kind != "equal" for word in words[start:end]]
    return hashlib.sha256("\n".join(own).encode()).hexdigest()[:16] if len(own) >= MIN_INSTRUCTIONS else None


def alike_groups(results: Iterable[SubmissionResult]) -> dict[tuple[str, ...], list[str]]:
    """The names in each group, with the questions that they answer alike."""
    sharers: dict[tuple[str, str], list[str]] = defaultdict(list)
    for result in results:
        for key_and_question in result.fingerprints.items():
            sharers[key_and_question].append(result.name)
    groups: dict[tuple[str, ...], list[str]] = defaultdict(list)
    for (_, question), names in sharers.items():
        if len(names) > 1:
            groups[tuple(names)].append(question)
    return groups
