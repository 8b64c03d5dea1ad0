import csv
import io
import zipfile
from pathlib import Path

from sim51.grade import grade
from tests.support import PROGRAMS

LAB = PROGRAMS / "labs/addition/lab.toml"
GOOD = (LAB.parent / "solution.asm").read_text()  # 10 of 10
WRONG = (LAB.parent / "wrong/no_carry.asm").read_text()  # 2 of 10
SHEET = "Identifier,Full name,Grade,Maximum Grade\n" + "".join(
    f"Participant {n},S {n},,100.00\n" for n in (1, 2, 3)
)
ADDS = (
    "title = 'Adding'\n[[test]]\nname = 'adds'\npoints = 4\ncall = 'ADD16'\nset = { 60h = [0, 255, 0, 1]"
    " }\nexpect = { 64h = 1 }\n"
)


def zipped(files):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return stream.getvalue()


def lay_out(files, root=Path()):
    for name, content in files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_bytes(content if isinstance(content, bytes) else content.encode())


def marked(tmp_path, test, source, top=""):
    (tmp_path / "lab.toml").write_text(f'{top}\n[[test]]\nname = "t"\n{test}')
    (tmp_path / "a.asm").write_text(source.replace("|", "\n"))
    [result] = grade(tmp_path / "lab.toml", [tmp_path / "a.asm"])
    return result.tests[0]


def rows_of(path):
    with Path(path).open(encoding="utf-8-sig", newline="") as stream:
        return list(csv.DictReader(stream))


def marks(folder="out"):
    return {row["name"]: row["score"] for row in rows_of(f"{folder}/marks.csv")}


def moodle(programs):
    """From a program for each `Name_id`."""
    return {f"{student}_assignsubmission_file_/a.asm": text for student, text in programs.items()}


def gradebook():
    return [row["Grade"] for row in rows_of("out/gradebook.csv")]
