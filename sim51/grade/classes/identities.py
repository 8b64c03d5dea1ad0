"""Which student of the class some newly given files belong to."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

from asm.diagnostics import input_error
from sim51.formats.notation import listed
from sim51.grade.classes.ledger import Ledger
from sim51.grade.intake.lms import Student
from sim51.grade.intake.submissions import Bundle


def follow_changed_names(ledger: Ledger, students: list[Student]) -> Iterator[str]:
    """An LMS's id outlasts a name, as when a blind assignment's names are revealed. Yields a remark."""
    lines, changes = ledger.lines(), []
    new, old = Counter(each.lms_id for each in students), Counter(line.student.lms_id for line in lines)
    by_id = {line.student.lms_id: line for line in lines}
    for student in (each for each in students if each.lms_id and new[each.lms_id] == old[each.lms_id] == 1):
        line = by_id[student.lms_id]
        if line.student.name != student.name:
            ledger.rename(line.number, student)
            changes.append(f"{line.student.name} is now {student.name}")
    if changes:
        yield f"With the same id: {listed(changes)}"


def with_namesakes_joined(ledger: Ledger, bundles: list[Bundle]) -> Iterator[Bundle]:
    """Work that is given by hand has no id. It is that of the student of its name in the LMS."""
    lines = ledger.lines()
    new = Counter(each.student.name.casefold() for each in bundles)
    for bundle in bundles:
        name = bundle.student.name.casefold()
        alike = [
            each
            for each in lines
            if name in (each.student.name.casefold(), _with_id(each.student).casefold())
        ]
        in_lms = [each.student for each in alike if each.student.lms]
        if bundle.student.lms:
            if new[name] == len(alike) == 1 and not in_lms:
                ledger.rename(alike[0].number, bundle.student)
        elif len(in_lms) > 1:
            names = " or ".join(repr(_with_id(each)) for each in in_lms)
            message = f"{len(in_lms)} students are called {bundle.student.name}"
            raise input_error("ambiguous-student", message, f"Rename the file or folder to {names}.")
        elif in_lms and new[name] == len(alike) == 1:
            bundle = bundle._replace(student=in_lms[0])
        yield bundle


def _with_id(student: Student) -> str:
    return f"{student.name} ({student.lms_id})"
