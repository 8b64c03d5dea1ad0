from pathlib import Path

import click

from sim51.cli.options import PATH, option, say
from sim51.formats.notation import parse_choice

_lab_file = click.argument("lab", metavar="LAB.toml", type=PATH)


@click.group("lab")
def command() -> None:
    """Start, check and package a lab."""


@command.command()
@click.argument("folder", default="lab", type=PATH)
def new(folder: Path) -> None:
    """Make a folder with a working lab to edit."""
    from sim51.build import examples

    skeleton = (path for path in (examples.FOLDER / "labs" / "addition").iterdir() if path.is_file())
    examples.write_new_files({folder / path.name: path.read_bytes() for path in skeleton})
    say(f"Made {folder}. Edit its files, then: sim51 lab check {folder / 'lab.toml'}")


@command.command()
@_lab_file
def check(lab: Path) -> None:
    """Check the file, and that the solution gets full marks and an empty program none."""
    from sim51.grade.labs.review import check_lab

    checked = check_lab(lab)
    count = len(checked.tests)
    say(
        f"{lab} is sound: {count} test{'s' * (count > 1)}. The solution gets full marks, "
        "and an empty program none."
    )
    if names := ", ".join(path.name for path in checked.includes):
        say(f"Students are given {names}. Yours is used wherever a submission lacks its own.")


@command.command()
@_lab_file
@option("--for target", "WHOM", "students (default), gradescope or vpl.", default="students")
@option("-o --out", "PATH", "Default: students/, autograder.zip or vpl/.", type=PATH)
def package(lab: Path, target: str, out: Path | None) -> None:
    """Pack a lab without its solution: for students without the hidden tests too."""
    from sim51.formats.output import refuse_to_overwrite, write_file
    from sim51.grade.labs import packaging
    from sim51.grade.labs.review import check_lab

    target = parse_choice("students" if target == "student" else target, ("students", "gradescope", "vpl"))
    checked = check_lab(lab)
    out = out or Path("autograder.zip" if target == "gradescope" else target)
    if target == "gradescope":
        files = {out / "autograder.zip" if out.is_dir() else out: packaging.gradescope_zip(lab)}
    else:
        pack = packaging.student_copy if target == "students" else packaging.vpl_files
        files = {out / name: content for name, content in pack(lab).items()}
    refuse_to_overwrite(files, [lab, *checked.files("solution").values()])
    if target == "students":
        packaging.refuse_another_labs_folder(out, checked)
    for path, content in files.items():
        write_file(path, content, make_folder=True)
    say(f"Wrote {', '.join(map(str, files))}")
