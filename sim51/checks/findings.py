"""Findings, and how they become diagnostics: once each, causes first, with what they caused folded in."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from pathlib import PureWindowsPath

from asm import Diagnostic, Place, Program
from asm.diagnostics import Note, Severity
from asm.names import hex_literal
from sim51.cpu.facts import Fact

_CALLERS_SHOWN = 3
_IGNORE_COMMENT = re.compile(r"sim51:\s*ignore\b([\w\s,-]*)", re.I)
_C_SPELLINGS = (
    (r"(P[0-4])\.([0-7])-([0-7])", r"\1.\2 through \1.\3"),
    (r"(P[0-4])\.([0-7])", r"\1_\2"),
    (r"SETB (\w+)", r"\1 = 1"),
    (r"CLR (?!A\b)(\w+)", r"\1 = 0"),
    (r"MOV (\w+),#0?(\w\w)h", r"\1 = 0x\2"),
    (r"\b0?([0-9A-F]{2})h\b", r"0x\1"),
    (r"with its H", "with its 0x"),
    (r"an H missing", "a 0x missing"),
    (r"loop with JB while", "loop while"),
    (r"ADD A,#'0'", "digit + '0'"),
    (r"HERE: SJMP HERE\.", "while (1);"),
    (r" Does the loop have CLR A and INC DPTR\?", ""),
)

_SCRAMBLED = {
    "lcd-display-off",
    "lcd-one-line-mode",
    "lcd-text-hidden",
    "lcd-invalid-address",
    "lcd-raw-number",
}
_SCRAMBLED |= {"lcd-text-in-cgram", "lcd-nibble-phase", "lcd-bus-width"}
_BUS_FAULTS = {"lcd-rs-swapped", "lcd-rw-high", "lcd-bus-contention", "lcd-write-while-busy", "lcd-timing"}
_BUS_FAULTS |= {"lcd-bad-poll", "lcd-e-never-pulsed", "lcd-busy-e-low", "lcd-busy-latch-low"}
_ASTRAY = {"runs-off-end", "runs-into-gap", "runs-into-data", "return-without-call", "unwritten-memory"}
_ASTRAY |= {"stack-unbalanced", "return-address-overwritten", "missing-sfr", "reserved-opcode"}
_STACK_DAMAGE = _ASTRAY | {"stack-overflow", "stack-over-variables", "stack-in-register-bank", "missing-ram"}
_OVERRUNS = {"stack-overflow", "stack-over-variables", "return-address-overwritten"}
_NOT_THE_CALLERS_DOING = {"stack-overflow", "stack-over-variables", "handler-changes-register"}
_NOT_THE_CALLERS_DOING |= {"baud-mismatch", "watchdog-reset", "not-modelled"}
# Their effects can be seen before they can.
_SHOW_LATE = {"lcd-rs-swapped", "lcd-bus-width", "lcd-busy-latch-low", "flag-never-cleared"}

# What each finding can lead to, with the deepest causes first.
CAUSES: dict[str, Collection[str]] = {
    "lcd-other-wiring": _SCRAMBLED | _BUS_FAULTS,
    "lcd-wrong-port": _SCRAMBLED | _BUS_FAULTS,
    "lcd-busy-e-low": {"lcd-bad-poll"},
    "lcd-port0-floating": _SCRAMBLED | {"lcd-e-never-pulsed"},
    "lcd-rs-swapped": _SCRAMBLED | {"lcd-write-while-busy"},
    "lcd-rw-high": _SCRAMBLED | {"lcd-bus-contention", "lcd-write-while-busy"},
    "lcd-busy-latch-low": _SCRAMBLED | {"lcd-bus-contention", "lcd-write-while-busy", "lcd-bad-poll"},
    "lcd-bad-poll": _SCRAMBLED | {"lcd-write-while-busy", "lcd-rs-swapped"},
    "lcd-timing": _SCRAMBLED | {"lcd-write-while-busy"},
    "lcd-write-while-busy": _SCRAMBLED - {"lcd-text-hidden"},
    "lcd-bus-width": _SCRAMBLED | {"lcd-write-while-busy", "lcd-rs-swapped"},
    "lcd-nibble-phase": _SCRAMBLED | {"lcd-write-while-busy", "lcd-rs-swapped"},
    "lcd-one-line-mode": {"lcd-text-hidden", "lcd-invalid-address"},
    "lcd-invalid-address": {"lcd-text-hidden"},
    "movx-of-code": {"lcd-raw-number", "lcd-text-hidden", "missing-ram"},
    "overlap": _ASTRAY,
    "wrong-timer-mode": {"baud-mismatch"},
    "flag-never-cleared": {"serial-overrun"},
    "pop-order": {"handler-changes-register"},
    "no-handler": _STACK_DAMAGE | {"call-as-loop"},
    "sfr-used-as-ram": _OVERRUNS | {"return-without-call", "stack-unbalanced"},
    "call-as-loop": _STACK_DAMAGE,
    "stack-unbalanced": _STACK_DAMAGE | {"call-as-loop"},
    "unwritten-memory": {"division-by-zero", "lcd-raw-number", *_OVERRUNS},
    "stack-overflow": _STACK_DAMAGE,
    "stack-in-register-bank": _ASTRAY | {"stack-over-variables"},
    "stack-over-variables": _ASTRAY,
    "return-address-overwritten": _STACK_DAMAGE,
    "runs-into-data": _STACK_DAMAGE,
    "runs-into-gap": {"return-without-call"},
    "return-without-call": {"runs-off-end"},
    "not-modelled": {"flag-never-comes"},
    "ret-in-handler": {"flag-never-comes"},
    "interrupt-never-comes": {"flag-never-comes"},
}


@dataclass
class Finding:
    code: str
    address: int | None
    message: str
    hint: str
    time: int  # when it first showed
    callers: tuple[int, ...] = ()  # the calls that led there, innermost first
    count: int = 1
    severity: Severity = "warning"
    facts: tuple[Fact, ...] = ()  # if it has these, their counts are its count


def where(program: Program, address: int, beside: int | None = None) -> str:
    """An address as people know it. The file is named unless it is the same as at `beside`."""
    place = program.place_of(address)
    if place is None:
        return f"address {hex_literal(address, 4)}"
    other = None if beside is None else program.place_of(beside)
    is_same_file = place.file == (other.file if other else program.name)
    return f"line {place.line}" + ("" if is_same_file else f" of {PureWindowsPath(place.file).name}")


def has_place(program: Program, address: int) -> bool:
    """False for C's start-up code and library, which a student has never seen."""
    return not program.items or address in program.lines


def _in_c(hint: str) -> str:
    for assembly, c in _C_SPELLINGS:
        hint = re.sub(assembly, c, hint)
    return hint


def to_diagnostics(
    findings: Iterable[Finding], program: Program, ignored: Collection[str] | None
) -> list[Diagnostic]:
    """With `ignored` None, not even a comment switches a warning off."""
    timed = [(-1, each) for each in program.diagnostics]
    timed += [(finding.time, _diagnostic(finding, program)) for finding in findings]
    timed = sorted(
        (pair for pair in timed if ignored is None or not is_ignored(pair[1], ignored)),
        key=lambda pair: pair[0],
    )
    shown = dict(enumerate(timed))
    for cause, effects in CAUSES.items():
        for index, (time, root) in list(shown.items()):
            if root.code == cause and root.severity != "note" and index in shown:
                later = [
                    key
                    for key, (then, each) in shown.items()
                    if (then >= time or cause in _SHOW_LATE) and each.code in effects
                ]
                folded = [shown.pop(key)[1] for key in later if key != index and shown[key][1].code != cause]
                flat = {one.code: one for each in folded[::-1] for one in (*each.consequences, each)}
                consequences = tuple(replace(each, consequences=()) for each in reversed(flat.values()))
                shown[index] = time, replace(root, consequences=consequences)
    return sorted((diagnostic for _, diagnostic in shown.values()), key=lambda each: each.severity == "note")


def is_ignored(diagnostic: Diagnostic, ignored: Collection[str]) -> bool:
    """By code, or by a comment on its line or on the line of a call that led there."""
    if diagnostic.severity == "error":
        return False
    places = [diagnostic.place, *(note.place for note in diagnostic.notes)]
    comments = [match for place in places if place and (match := _IGNORE_COMMENT.search(place.text))]
    named = [re.findall(r"[\w-]+", comment[1].lower()) for comment in comments]
    return diagnostic.code in ignored or any(not codes or diagnostic.code in codes for codes in named)


def _diagnostic(finding: Finding, program: Program) -> Diagnostic:
    message, address = finding.message, finding.address
    place = None if address is None else program.place_of(address)
    calls = () if finding.code in _NOT_THE_CALLERS_DOING else finding.callers
    callers = [caller for caller in calls if has_place(program, caller)][:_CALLERS_SHOWN]
    if address is not None and place is None:
        message += f", at {where(program, address)}"
    if callers:
        message += f" (called from {where(program, callers[0], address)})"
    notes = tuple(Note("called from here", at) for caller in callers if (at := program.place_of(caller)))
    place, hint = (
        place or Place(program.name),
        _in_c(finding.hint) if program.is_c else finding.hint,
    )
    return Diagnostic(finding.code, finding.severity, message, hint, place, notes, finding.count)
