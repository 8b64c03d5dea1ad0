"""A class over several runs: latecomers, a changed lab, Ctrl-C and the teacher's corrections."""

import json
import signal
import sqlite3
import subprocess
import sys
import time
import zipfile
from contextlib import closing
from pathlib import Path

import pytest

from sim51.grade import workers
from tests.grade.support import GOOD, LAB, WRONG, lay_out, marks, moodle, rows_of, zipped
from tests.support import assemble

SHEET = "Identifier,Full name,Grade,Maximum Grade\n" + "".join(
    f"Participant {n},S {n},,100.00\n" for n in (1, 2, 3)
)
ADDS = (
    "title = 'Adding'\n[[test]]\nname = 'adds'\npoints = 4\ncall = 'ADD16'\nset = { 60h = [0, 255, 0, 1]"
    " }\nexpect = { 64h = 1 }\n"
)


@pytest.fixture
def marked_names(monkeypatch):
    names, mark = [], workers.mark
    monkeypatch.setattr(
        workers,
        "mark",
        lambda lab, job, *rest: names.append(job.submission.student.name) or mark(lab, job, *rest),
    )
    return names


@pytest.fixture
def regrade(cli):
    """A class of two has been marked, with 4 and 0 of 4."""
    lay_out(moodle({"S 1_1": GOOD, "S 2_2": WRONG}), Path("class"))
    lay_out({"lab.toml": ADDS, "sheet.csv": SHEET, **moodle({"late/S 3_3": GOOD})})
    assert cli("grade", "lab.toml", "class", "--out", "out", "--gradebook", "sheet.csv").status == 0
    return lambda *arguments: cli("grade", "lab.toml", *arguments, "--out", "out")


def gradebook():
    return [row["Grade"] for row in rows_of("out/gradebook.csv")]


def test_a_latecomer_joins_the_class_and_only_they_are_marked(regrade, marked_names):
    assert [each["name"] for each in regrade("late", "--json").json["submissions"]] == ["S 3"]
    assert (marks(), gradebook()) == ({"S 1": "4", "S 2": "0", "S 3": "4"}, ["100.00", "0.00", "100.00"])
    assert marked_names == ["S 3"]


def test_a_changed_lab_marks_everyone_again_even_without_their_files(regrade):
    lay_out({"lab.toml": ADDS.replace("64h = 1", "64h = 0")})
    Path("class").rename("gone")
    regrade("late")
    assert gradebook() == ["0.00", "100.00", "0.00"]


def test_new_files_replace_a_students_earlier_ones(regrade):
    lay_out(moodle({"again/S 2_2": GOOD}))
    assert ("earlier ones from: S 2" in regrade("again").err, gradebook()) == (True, ["100.00", "100.00", ""])


def test_an_old_download_does_not_undo_a_resubmission(regrade):
    lay_out(moodle({"again/S 2_2": GOOD, "old/S 2_2": WRONG}))
    regrade("again")
    assert ("just given, from: S 2." in regrade("class").err, marks()["S 2"]) == (True, "4")
    regrade("old")
    assert marks()["S 2"] == "0"


def test_a_new_download_counts_where_it_differs_from_the_last(regrade):
    lay_out(moodle({"b/S 1_1": WRONG, "b/S 2_2": WRONG, "c/S 1_1": GOOD, "c/S 2_2": WRONG, "c/S 3_3": GOOD}))
    lay_out({"mail/S 2/a.asm": GOOD})
    for given in ("b", "class", "mail/S 2"):
        regrade(given)
    assert marks() == {"S 1": "0", "S 2": "4"}
    regrade("c")
    assert marks() == {"S 1": "4", "S 2": "4", "S 3": "4"}


def test_an_include_file_alone_gets_no_firm_mark(regrade):
    lay_out({"mail/S 1/lcd.inc": "PUT: RET"})
    regrade("mail/S 1")
    assert marks()["S 1"] == ""


def test_a_resubmission_with_fewer_files_says_which_are_gone(regrade):
    lay_out({"one/S 2/q1.asm": GOOD, "one/S 2/q2.inc": "", "two/S 2/q1.asm": GOOD})
    regrade("one/S 2")
    assert "now without q2.inc" in regrade("two/S 2").err


def test_a_correction_that_is_older_than_the_files_is_recalled_until_it_changes(regrade):
    lay_out({"out/corrections.csv": "name,mark,comment\nS 2,1,", **moodle({"again/S 2_2": GOOD})})
    runs = [regrade(), regrade("again"), regrade()]
    lay_out({"out/corrections.csv": "name,mark,comment\nS 2,1,Too late."})
    assert ["still apply to: S 2." in each.err for each in (*runs, regrade())] == [False, True, True, False]
    assert gradebook()[1] == "25.00"


def test_work_by_hand_from_one_of_two_namesakes(regrade):
    lay_out({**moodle({"more/S 2_3": WRONG}), "mail/S 2/a.asm": GOOD, "mail/S 2 (3)/a.asm": GOOD})
    regrade("more")
    status, _, err = regrade("mail/S 2")
    assert (status, "'S 2 (2)' or 'S 2 (3)'" in err) == (1, True)
    regrade("mail/S 2 (3)")
    assert marks() == {"S 1": "4", "S 2": "0", "S 2 (3)": "4"}


def test_a_latecomer_whose_namesake_is_in_the_class(regrade):
    lay_out({"sheet.csv": SHEET.replace("S 3", "S 2"), "mail/S 2/a.asm": GOOD, "mail/S 2 (3)/a.asm": GOOD})
    assert "'S 2 (2)' or 'S 2 (3)'" in regrade("mail/S 2", "--gradebook", "sheet.csv").err
    regrade("mail/S 2 (3)", "--gradebook", "sheet.csv")
    assert gradebook() == ["100.00", "0.00", "100.00"]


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


@pytest.mark.parametrize(
    ("sheet", "expected"),
    [
        ("name,mark\nS 2,3", ["100.00", "75.00"]),
        ("Name;ID;Extra;Penalty\n? 1;1;;10%\nS 2;;1,5;0,5", ["90.00", "25.00"]),
        ("id,adds,extra\n1,1,\n2,,-3", ["25.00", "0.00"]),
        ("id,extra,penalty\n1,4,50%", ["50.00", "0.00"]),
        ("id,rows\n1,3\n2,1 2", ["0.00", "0.00", "100.00"]),
    ],
)
def test_corrections_change_the_mark_on_every_run(sheet, expected, regrade):
    lay_out({"out/corrections.csv": sheet})
    for arguments in ([], ["class"], ["class", "--fresh", "--gradebook", "sheet.csv"]):
        assert regrade(*arguments).status == 0
        assert (gradebook()[: len(expected)], Path("out/corrections.csv").read_text()) == (expected, sheet)


def test_the_teacher_chooses_the_file_and_comments(regrade):
    lay_out({"late/S 3_3_assignsubmission_file_/b.asm": WRONG})
    regrade("late")
    assert (marks()["S 3"], [row["name"] for row in rows_of("out/corrections.csv")]) == (
        "",
        ["S 1", "S 2", "S 3"],
    )
    for file, mark in (("B.ASM", "0"), ("a.asm", "4"), ("c.asm", "")):
        lay_out({"out/corrections.csv": f'id,file,comment\n3,{file},"Next time, one file."'})
        regrade()
        assert (marks()["S 3"], "Next time, one file." in Path("out/feedback/S 3_3.txt").read_text()) == (
            mark,
            True,
        )


def test_a_manual_test_waits_for_its_points(regrade):
    lay_out({"lab.toml": ADDS + "[[test]]\nname = 'Viva'\nmanual = true"})
    regrade()
    assert (gradebook(), "Viva" in rows_of("out/corrections.csv")[0]) == (["", "", ""], True)
    lay_out({"out/corrections.csv": "name,viva\nS 1,0.5"})
    regrade()
    assert gradebook() == ["90.00", "", ""]


@pytest.mark.parametrize(
    ("sheet", "words", "line"),
    [
        ("name,mark\nS 1,1\nS 9,1", "no submission is from S 9", 3),
        ("name,id,mark\nS 1,2,1", "no submission is from S 1 with the id 2", 2),
        ("name,mark\nS 1,5", "from 0 to 4", 2),
        ("name,penalty\nS 1,lots", "not 'lots'", 2),
        ("name,marks\nS 1,1", "Did you mean mark?", 1),
        ("name,mark\nS 1,1\nS 1,2", "second row", 3),
        ("name,mark\nS 1,1,5", "more cells", 2),
    ],
)
def test_an_unclear_correction_stops_the_run_and_changes_nothing(sheet, words, line, regrade):
    lay_out({"out/corrections.csv": sheet})
    status, _, err = regrade("late")
    assert (status, words in err, f"corrections.csv:{line}" in err, list(marks())) == (
        1,
        True,
        True,
        ["S 1", "S 2"],
    )


def test_a_changed_name_is_the_same_student(regrade):
    lay_out({"out/corrections.csv": "name,id,penalty\nS 1,1,50%", **moodle({"again/S 1 B_1": GOOD})})
    assert ("S 1 is now S 1 B" in regrade("again").err, marks()) == (True, {"S 1 B": "2.0", "S 2": "0"})


@pytest.mark.parametrize("order", [("class", "Student K.asm"), ("Student K.asm", "class")])
def test_a_student_given_by_hand_and_by_moodle_is_one(order, cli):
    lay_out({f"class/{name}": text for name, text in moodle({"Student K_7": WRONG}).items()})
    lay_out({"Student K.asm": GOOD})
    for path in order:
        cli("grade", LAB, path, "--out", "out")
    [row] = rows_of("out/marks.csv")
    assert (row["id"], row["score"]) == ("7", "2" if order[-1] == "class" else "10")


def test_a_latecomer_by_hand_gets_her_id_from_the_worksheet(regrade):
    lay_out({"s_3.asm": GOOD, "out/corrections.csv": "id,penalty\n3,1\n"})
    regrade("s_3.asm")
    assert gradebook() == ["100.00", "0.00", "75.00"]
    with zipfile.ZipFile("out/feedback.zip") as archive:
        assert "s 3_3_assignsubmission_file_/feedback.txt" in archive.namelist()
    regrade("late")
    assert ([*marks()], gradebook()[2]) == (["S 1", "S 2", "S 3"], "75.00")


def test_work_by_hand_under_another_spelling_replaces_the_students_own(regrade):
    lay_out({"s_2.asm": GOOD})
    assert "the place of earlier ones from: S 2" in regrade("s_2.asm").err
    assert marks() == {"S 1": "4", "S 2": "4"}


def test_two_files_by_hand_for_one_row_are_neither_entered(regrade):
    lay_out({"s_3.asm": GOOD, "S-3.asm": WRONG})
    assert "one row is claimed by" in regrade("s_3.asm", "S-3.asm").err
    assert gradebook() == ["100.00", "0.00", ""]


def test_one_submission_can_be_taken_out(regrade):
    lay_out({"solution.asm": GOOD})
    regrade("solution.asm")
    assert "Did you mean solution?" in regrade("--drop", "soluton").err
    assert "solution" in marks()
    assert "Taken out of the class: solution" in regrade("--drop", "Solution").err
    assert (marks(), gradebook()) == ({"S 1": "4", "S 2": "0"}, ["100.00", "0.00", ""])
    assert sorted(path.stem for path in Path("out/feedback").iterdir()) == ["S 1_1", "S 2_2"]


def test_files_given_beside_an_unclear_correction_are_marked_by_the_next_run(regrade):
    lay_out({"out/corrections.csv": "name,mark\nS 1,3/4\n", **moodle({"again/S 2_2": GOOD})})
    assert regrade("again").status != 0
    lay_out({"out/corrections.csv": "name,mark\nS 1,3\n"})
    regrade()
    assert gradebook() == ["75.00", "100.00", ""]


@pytest.mark.parametrize("name", ["gradebook.csv", "marks.csv", "feedback/S 1_1.txt"])
def test_an_output_that_was_typed_in_is_kept(name, regrade):
    assert "Changed since" not in regrade().err
    typed = Path("out", name).read_bytes() + b"mine"
    lay_out({f"out/{name}": typed})
    assert f"without your changes: {name}" in regrade().err
    assert Path("out/earlier/1", Path(name).name).read_bytes() == typed


@pytest.mark.parametrize(("row", "is_recalled"), [("mark\nS 1,3", True), ("penalty\nS 1,10%", False)])
def test_a_correction_in_points_is_recalled_when_the_labs_points_change(row, is_recalled, regrade):
    lay_out({"out/corrections.csv": f"name,{row}\n"})
    assert "still apply" not in regrade().err
    lay_out({"lab.toml": ADDS.replace("points = 4", "points = 8")})
    assert ("still apply to: S 1" in regrade().err) == is_recalled


def test_a_sheet_is_no_student(regrade):
    assert "given with --gradebook: sheet.csv" in regrade("late", "sheet.csv").err
    assert list(marks()) == ["S 1", "S 2", "S 3"]


def test_two_downloads_with_one_student_are_not_pooled(regrade):
    lay_out({"again.zip": zipped(moodle({"S 1_1": WRONG}))})
    assert "S 1 is in both class and again.zip" in regrade("class", "again.zip").err
    assert regrade("late", "again.zip").status == 0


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


@pytest.mark.parametrize("paths", [["mail/S 2", "mail/S 3"], ["mail"]])
def test_resubmissions_that_are_given_together_outlast_a_later_download(paths, regrade):
    lay_out({"mail/S 2/a.asm": GOOD, "mail/S 3/a.asm": GOOD})
    assert "S 2 (the tests gave 0 before)" in regrade(*paths).err
    lay_out(moodle({"S 4_4": GOOD}), Path("class"))
    assert "Later files stay in place of those just given, from: S 2" in regrade("class").err
    assert marks()["S 2"] == "4"


@pytest.mark.parametrize("name", ["S 2", "S 3"])
def test_a_folder_with_a_students_name_is_theirs_whatever_it_holds(name, regrade):
    lay_out({f"{name}/lab4/a.asm": GOOD})
    regrade(name)
    assert marks() == {"S 1": "4", "S 2": "0", name: "4"}


@pytest.mark.parametrize("was_forgotten", [False, True])
def test_a_missing_include_can_be_added(was_forgotten, regrade):
    lay_out(moodle({"late/S 3_3": "$INCLUDE (add.inc)"}) | {"S 3/add.inc": GOOD})
    regrade("late")
    assert marks()["S 3"] == ""
    if was_forgotten:
        assert "now without a.asm" in regrade("S 3").err
    [result] = regrade("S 3", "--add", "--json").json["submissions"]
    assert (result["score"], result["files"]) == (4, ["a.asm"])


def test_the_rest_of_a_comment_is_not_taken_for_rows(regrade):
    lay_out({"out/corrections.csv": "name,comment,rows\nS 1,Good, but 1 carry is lost\n"})
    assert "put that comment in quotes" in regrade().err


def test_rows_that_leave_out_the_submitter_are_pointed_out(regrade):
    lay_out({"out/corrections.csv": "name,rows\nS 1,Participant 3\n"})
    remarks = regrade().err
    assert ("leaves out their own id: S 1" in remarks, "no submission" in remarks) == (True, False)


def test_a_document_that_was_marked_by_hand_is_not_said_to_fail(regrade):
    lay_out({"S 3/report.pdf": "%PDF-1.4 x", "out/corrections.csv": "name,mark\nS 3,3\n"})
    regrade("S 3")
    feedback = Path("out/feedback/S 3_3.txt").read_text("utf-8")
    assert ("3 of 4" in feedback, "build" in feedback or "failed" in feedback) == (True, False)


def test_an_added_file_that_could_replace_either_of_two_is_refused(regrade):
    lay_out(
        {
            "S 3/lab/a/main.asm": GOOD,
            "S 3/lab/b/main.asm": WRONG,
            "x/S 3/main.asm": "",
            "y/S 3/b/main.asm": GOOD,
        }
    )
    regrade("S 3")
    assert "lab/a/main.asm, lab/b/main.asm" in regrade("x/S 3", "--add").err
    assert "a new lab/b/main.asm" in regrade("y/S 3", "--add").err


def test_points_by_hand_are_recalled_after_a_resubmission(regrade):
    lab = f"{ADDS}[[test]]\nname = 'report'\nmanual = true\n"
    lay_out({"lab.toml": lab, "out/corrections.csv": "name,report\nS 1,0\n", "S 1/b.asm": GOOD})
    assert "still apply" not in regrade().err
    assert "still apply to: S 1" in regrade("S 1").err


def test_one_of_two_namesakes_is_dropped_by_their_id(regrade):
    lay_out(moodle({"twin/S 1_9": WRONG}))
    regrade("twin")
    assert "'S 1 (1)' or 'S 1 (9)'" in regrade("--drop", "S 1").err
    regrade("--drop", "S 1 (1)")
    assert marks() == {"S 2": "0", "S 1": "0"}


def test_an_added_file_in_another_folder_replaces_nothing(regrade):
    lay_out({"S 3/Q1/main.asm": GOOD, "x/S 3/Q2/main.asm": WRONG})
    regrade("S 3")
    regrade("x/S 3", "--add")
    assert "Q1/main.asm, Q2/main.asm" in rows_of("out/marks.csv")[2]["note"]


def test_a_mark_for_a_hex_file_alone_stands_and_is_named(regrade):
    lay_out({"S 3/a.hex": assemble("SJMP $").hex_text()})
    assert "with no source. Their marks stand until you correct them: S 3" in regrade("S 3").err
    assert "hex" not in regrade("class").err


def test_an_old_correction_is_still_recalled_after_fresh(regrade):
    lay_out({"out/corrections.csv": "name,mark\nS 2,0\n", **moodle({"again/S 2_2": GOOD})})
    regrade()
    assert "still apply" not in regrade("class", "--fresh").err
    assert "still apply to: S 2" in regrade("again", "--fresh").err
    assert "still apply to: S 2" in regrade().err


def test_add_undoes_what_the_same_download_took_away_and_nothing_else(regrade):
    lay_out({"S 1/new.asm": WRONG, **moodle({"again/S 3_3": GOOD})})
    regrade("S 1")
    lay_out({"again/S 2_2_assignsubmission_file_/b.inc": "; only this"})
    assert "now without a.asm" in regrade("again").err
    assert "are added to earlier ones from: S 2" in regrade("again", "--add").err
    assert marks() == {"S 1": "0", "S 2": "0", "S 3": "4"}


def test_an_old_download_is_known_in_any_order_of_its_files(regrade):
    files = moodle({"S 1_1": WRONG, "S 2_2": WRONG}) | {"S 2_2_assignsubmission_file_/b.inc": "; b"}
    lay_out(
        {
            "one.zip": zipped(dict(reversed(files.items()))),
            "two.zip": zipped(moodle({"S 1_1": GOOD, "S 2_2": GOOD})),
        }
    )
    lay_out(files, Path("one"))
    for download in ("one.zip", "two.zip", "one"):
        regrade(download)
    assert marks() == {"S 1": "4", "S 2": "4"}


def test_the_wrong_lab_file_alone_moves_nothing(regrade, cli):
    assert "another lab's marks" in cli("grade", LAB, "--out", "out").err
    assert marks() == {"S 1": "4", "S 2": "0"}
