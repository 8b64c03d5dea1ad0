"""One small writer for each format. A student's text is only ever text in them."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path

from asm import InputError
from sim51.formats.notation import listed
from sim51.formats.output import replacing, write_file, write_pieces
from sim51.grade.classes import folder
from sim51.grade.classes.gradebook import Gradebook
from sim51.grade.classes.ledger import digest
from sim51.grade.classes.roll import Roll
from sim51.grade.intake.archives import safe_name
from sim51.grade.intake.lms import MOODLE
from sim51.grade.results import feedback_text, json_pieces
from sim51.grade.writers.junit import junit_xml
from sim51.grade.writers.lms import Filling, write_feedback_zip, zip_names
from sim51.grade.writers.report import class_report
from sim51.grade.writers.spreadsheet import blank_corrections, marks_csv


def write_all(out: Path, roll: Roll, gradebook: Gradebook | None) -> None:
    """Each file of an earlier run is written again or moved away. Adds to the roll's remarks."""
    _clear(out, roll)
    stale = [folder.GRADEBOOK, folder.FEEDBACK_ZIP]
    teams_sheet = None
    if gradebook:
        filling = Filling(roll, gradebook)
        with replacing(out / folder.GRADEBOOK) as stream:
            stream.writelines(filling.pieces())
        roll.remarks += filling.remarks()
        teams_sheet = None if filling.group_column is None else gradebook
        stale.remove(folder.GRADEBOOK)
    names = zip_names(roll, teams_sheet)
    if any(names.values()):
        with replacing(out / folder.FEEDBACK_ZIP) as stream:
            write_feedback_zip(stream, roll, names)
        stale.remove(folder.FEEDBACK_ZIP)
        others = (
            name for name, line in zip(roll.names, roll.lines, strict=True) if line.student.lms != MOODLE
        )
        if strangers := listed([*others]):
            roll.remarks.append(
                f"Not in {folder.FEEDBACK_ZIP}, as their files are not from Moodle: {strangers}"
            )
    elif any(line.student.lms == MOODLE for line in roll.lines) and not names:
        roll.remarks.append(
            f"There is no {folder.FEEDBACK_ZIP} yet, as every mark has to be checked by hand."
        )
    if unsafe := [roll.names[index] for index, name in names.items() if name is None]:
        roll.remarks.append(
            f"Not in {folder.FEEDBACK_ZIP}, as Moodle could give it to someone else: {listed(unsafe)}"
        )
    if moved := folder.set_aside(out, stale):
        roll.remarks.append(
            f"Moved to {moved}, as out of date: {listed(sorted(path.name for path in moved.iterdir()))}"
        )
    feedback = _write_feedback(out / folder.FEEDBACK, roll)
    write_pieces(out / folder.RESULTS, json_pieces(roll, roll.left_out))
    write_pieces(out / folder.MARKS, marks_csv(roll.lab, roll))
    write_pieces(out / folder.JUNIT, junit_xml(roll.lab.title, roll))
    write_pieces(out / folder.REPORT, class_report(roll))
    _offer_corrections(out / folder.CORRECTIONS, roll)
    typed_in = [out / folder.GRADEBOOK, out / folder.MARKS, out / folder.FEEDBACK_ZIP, *feedback]
    roll.ledger.put("written", {path.relative_to(out).as_posix(): _digest(path) for path in typed_in})
    roll.ledger.commit()


def _digest(path: Path) -> str | None:
    return digest([path.read_bytes()]) if path.is_file() else None


def _clear(out: Path, roll: Roll) -> None:
    """Of what the last run wrote, the feedback is removed, and whatever the teacher has typed in is kept."""
    edited = []
    for name, then in (roll.ledger.get("written") or {}).items():
        now = then and _digest(out / name)
        if now and now != then:
            edited.append(name)
        elif now and name.startswith(f"{folder.FEEDBACK}/"):
            (out / name).unlink()
    if moved := folder.set_aside(out, edited):
        roll.remarks.append(
            f"Changed since the last run, so moved to {moved} and written again without your changes:"
            f" {listed(edited)}. Put marks and comments in {folder.CORRECTIONS}, where they last."
        )


def _write_feedback(feedback: Path, roll: Roll) -> list[Path]:
    paths: dict[str, Path] = {}  # by lower-case name
    for line, result in zip(roll.lines, roll, strict=True):
        name = safe_name(line.student.name + (f"_{result.lms_id}" if result.lms_id else ""))
        name += f"_{len(paths)}" * (name.lower() in paths)
        path = paths[name.lower()] = feedback / f"{name}.txt"
        write_file(path, feedback_text(roll.lab.title, result), make_folder=True)
    if others := sorted(path.name for path in feedback.iterdir() if path.stem.lower() not in paths):
        roll.remarks.append(f"{feedback} also has files that are not from this run: {listed(others)}")
    return [*paths.values()]


def _offer_corrections(path: Path, roll: Roll) -> None:
    """Once the teacher has put anything in the file, it is never written again."""
    if not roll.corrections:
        with suppress(InputError):  # it may be open in a spreadsheet, and lacks only the newcomers' rows
            write_pieces(path, blank_corrections(roll.lab, roll))
