"""One small writer for each format. A student's text is only ever text in them."""

from __future__ import annotations

from pathlib import Path

from sim51.grade.archives import safe_name
from sim51.grade.lab import Lab
from sim51.grade.results import feedback_text, json_pieces
from sim51.grade.spool import Spool
from sim51.grade.writers.junit import junit_xml
from sim51.grade.writers.report import class_report
from sim51.grade.writers.spreadsheet import marks_csv
from sim51.output import write_file, write_pieces


def write_all(folder: Path, lab: Lab, results: Spool) -> list[str]:
    """Returns the names of the files in feedback/ that are not from these results."""
    write_pieces(folder / "results.json", json_pieces(results))
    write_pieces(folder / "marks.csv", marks_csv(lab, results))
    write_pieces(folder / "junit.xml", junit_xml(lab.title, results))
    write_pieces(folder / "report.html", class_report(lab, results))
    taken: set[str] = set()
    for result in results:
        name = result.name.removesuffix(f" ({result.lms_id})")
        name = safe_name(name + (f"_{result.lms_id}" if result.lms_id else ""))
        name += f"_{len(taken)}" * (name.lower() in taken)
        taken.add(name.lower())
        write_file(folder / "feedback" / f"{name}.txt", feedback_text(lab.title, result), make_folder=True)
    return sorted(path.name for path in (folder / "feedback").iterdir() if path.stem.lower() not in taken)
