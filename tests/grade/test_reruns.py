"""A class over several runs: a changed lab, the folder's outputs and Ctrl-C."""

import json
import signal
import sqlite3
import subprocess
import sys
import time
from contextlib import closing
from pathlib import Path

import pytest

from sim51.grade import workers
from tests.grade.support import (
    ADDS,
    GOOD,
    LAB,
    SHEET,
    WRONG,
    gradebook,
    lay_out,
    marks,
    moodle,
    rows_of,
)
from tests.support import assemble


@pytest.fixture
def marked_names(monkeypatch):
    names, mark = [], workers.mark
    monkeypatch.setattr(
        workers,
        "mark",
        lambda lab, job, *rest: names.append(job.submission.student.name) or mark(lab, job, *rest),
    )
    return names


def test_a_latecomer_joins_the_class_and_only_they_are_marked(regrade, marked_names):
    assert [each["name"] for each in regrade("late", "--json").json["submissions"]] == ["S 3"]
    assert (marks(), gradebook()) == ({"S 1": "4", "S 2": "0", "S 3": "4"}, ["100.00", "0.00", "100.00"])
    assert marked_names == ["S 3"]


def test_a_changed_lab_marks_everyone_again_even_without_their_files(regrade):
    lay_out({"lab.toml": ADDS.replace("64h = 1", "64h = 0")})
    Path("class").rename("gone")
    regrade("late")
    assert gradebook() == ["0.00", "100.00", "0.00"]


def test_an_include_file_alone_gets_no_firm_mark(regrade):
    lay_out({"mail/S 1/lcd.inc": "PUT: RET"})
    regrade("mail/S 1")
    assert marks()["S 1"] == ""


def test_a_teachers_comments_stay_on_either_side_of_old_feedback(regrade):
    cell = "Good.<p>Marked by sim51</p><pre>stale</pre><p>See me</p>"
    header = "Identifier,Full name,Grade,Maximum Grade,Feedback comments"
    lay_out({"sheet.csv": f"{header}\nParticipant 1,S 1,,4.00,{cell}"})
    regrade("--gradebook", "sheet.csv")
    comment = rows_of("out/gradebook.csv")[0]["Feedback comments"]
    assert (comment.startswith("Good.<p>See me</p><p>Marked by sim51"), "stale" in comment) == (True, False)


def test_those_who_handed_in_nothing_are_named(regrade):
    assert "1 row with no submission (S 3)" in regrade().err


def test_fresh_and_another_lab_move_the_old_marks_aside(regrade, cli):
    assert "earlier" in regrade("late", "--fresh").err
    assert (list(marks()), list(marks("out/earlier/1"))) == (["S 3"], ["S 1", "S 2"])
    assert "another lab's" in cli("grade", LAB, "class", "--out", "out").err
    assert (list(marks()), list(marks("out/earlier/2"))) == (["S 1", "S 2"], ["S 3"])
    assert not Path("out/gradebook.csv").exists()


def test_the_output_is_not_taken_for_a_student(cli):
    lay_out({"a/x.asm": GOOD, "b/x.asm": WRONG})
    for _ in range(2):
        cli("grade", LAB, ".", "--out", "out")
    assert marks() == {"a": "10", "b": "2"}


@pytest.mark.parametrize(("points", "kept"), [(4, "4"), (5, "")])
def test_results_of_version_0_1_stay_in_the_class_and_out_of_the_gradebook(points, kept, cli):
    test = {
        "name": "adds",
        "status": "passed",
        "score": 4,
        "max_score": 4,
        "message": "",
        "hidden": False,
        "warnings": [],
    }
    student = {
        "name": "S 1",
        "score": 4,
        "max_score": 4,
        "id": "1",
        "files": ["a.asm"],
        "needs_attention": False,
        "tests": [test],
    }
    lay_out(
        {"out/results.json": json.dumps({"schema": 1, "submissions": [student]}), "out/gradebook.csv": "old"}
    )
    lay_out(
        {
            "lab.toml": ADDS.replace("points = 4", f"points = {points}"),
            "sheet.csv": SHEET,
            **moodle({"late/S 3_3": GOOD}),
        }
    )
    assert "out of date: gradebook.csv" in cli("grade", "lab.toml", "late", "--out", "out").err
    assert marks() == {"S 1": kept, "S 3": str(points)}
    assert "Not entered" in cli("grade", "lab.toml", "--out", "out", "--gradebook", "sheet.csv").err
    assert gradebook() == ["", "", "100.00"]


def test_ctrl_c_keeps_what_is_finished_and_shows_nothing_stale(regrade, marked_names, monkeypatch):
    lay_out({"lab.toml": ADDS.replace("64h = 1", "64h = 0")})
    mark = workers.mark
    with monkeypatch.context() as patch:
        patch.setattr(
            workers,
            "mark",
            lambda *given: signal.raise_signal(signal.SIGINT) if marked_names else mark(*given),
        )
        status, _, err = regrade("class")
    assert (status, "1 of 2 are marked" in err, gradebook()) == (130, True, ["0.00", "", ""])
    regrade("class")
    assert (marked_names, gradebook()) == (["S 1", "S 2"], ["0.00", "100.00", ""])


@pytest.mark.skipif(sys.platform == "win32", reason="it has no SIGINT to send")
def test_ctrl_c_ends_a_pool_that_is_busy_with_a_slow_program(tmp_path):
    # A count of 32 bits that a timer sees never comes round, so none of it can be skipped.
    count = "".join(f"MOV A,R{n}\nADDC A,#0\nMOV R{n},A\nMOV TH0,A\n" for n in range(4))
    stuck = f"ADD16: SETB C\n{count}SJMP ADD16"
    lay_out({"lab.toml": ADDS + "budget = 1000\nfor = '60min'", "c/a/x.asm": stuck}, tmp_path)
    lay_out({f"c/s{n}/x.asm": GOOD for n in range(12)}, tmp_path)
    command = [sys.executable, "-m", "sim51", "grade", "lab.toml", "c", "--out", "out"]
    with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE, text=True) as process:
        assert process.stderr.readline().endswith("of 13 marked; still simulating a\n")
        time.sleep(0.1)
        process.send_signal(signal.SIGINT)
        assert ("Traceback" in process.stderr.read(), process.wait()) == (False, 130)
    assert (len(marks(tmp_path / "out")), marks(tmp_path / "out")["a"]) == (13, "")


@pytest.mark.parametrize(
    ("files", "words"),
    [
        ({"out": ""}, "it is a file"),
        ({"out/marks.csv/x": ""}, "marks.csv"),
        ({"out/marks.csv": "", "out/.~lock.marks.csv#": ""}, "open in another program"),
        (
            {"out/class.db": "not a database, but long enough to be read as one" * 9},
            "give the whole class again",
        ),
    ],
)
def test_a_bad_folder_is_found_before_marking(files, words, cli, marked_names):
    lay_out({"a.asm": GOOD, **files})
    status, _, err = cli("grade", LAB, "a.asm", "--out", "out")
    assert (status, words in err, marked_names) == (1, True, [])


def test_two_runs_cannot_share_a_folder(regrade):
    with closing(sqlite3.connect("out/class.db")) as other:
        other.execute("BEGIN EXCLUSIVE")
        assert "another run" in regrade("late").err


@pytest.mark.parametrize("name", ["gradebook.csv", "marks.csv", "feedback/S 1_1.txt"])
def test_an_output_that_was_typed_in_is_kept(name, regrade):
    assert "Changed since" not in regrade().err
    typed = Path("out", name).read_bytes() + b"mine"
    lay_out({f"out/{name}": typed})
    assert f"without your changes: {name}" in regrade().err
    assert Path("out/earlier/1", Path(name).name).read_bytes() == typed


def test_a_sheet_is_no_student(regrade):
    assert "given with --gradebook: sheet.csv" in regrade("late", "sheet.csv").err
    assert list(marks()) == ["S 1", "S 2", "S 3"]


def test_the_feedback_zip_is_not_taken_for_submissions(regrade):
    lay_out({"f.zip": Path("out/feedback.zip").read_bytes()})
    assert "holds feedback" in regrade("f.zip").err


def test_fresh_keeps_the_worksheet(regrade):
    regrade("late", "--fresh")
    assert gradebook() == ["", "", "100.00"]


def test_the_report_names_the_files_that_it_does_not_show(regrade):
    lay_out({"late/S 3_3_assignsubmission_file_/my notes.docx": "PK"})
    regrade("late")
    assert "Also handed in: my notes.docx" in Path("out/report.html").read_text("utf-8")


def test_a_mark_for_a_hex_file_alone_stands_and_is_named(regrade):
    lay_out({"S 3/a.hex": assemble("SJMP $").hex_text()})
    assert "with no source. Their marks stand until you correct them: S 3" in regrade("S 3").err
    assert "hex" not in regrade("class").err


def test_the_wrong_lab_file_alone_moves_nothing(regrade, cli):
    assert "another lab's marks" in cli("grade", LAB, "--out", "out").err
    assert marks() == {"S 1": "4", "S 2": "0"}
