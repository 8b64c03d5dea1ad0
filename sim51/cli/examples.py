from pathlib import Path

import click

from sim51.cli.options import PATH


@click.command("examples")
@click.argument("folder", required=False, type=PATH)
def command(folder: Path | None) -> None:
    """List the example programs and labs, or copy them into FOLDER."""
    from asm.diagnostics import printable
    from sim51 import examples
    from sim51.ui.console import make_console

    console = make_console()
    if folder:
        console.print(
            printable(f"Copied {examples.copy_to(folder)} files. Try: sim51 run {folder / 'hello.asm'}"),
            soft_wrap=True,
        )
        return
    descriptions = examples.descriptions()
    for name, description in descriptions.items():
        console.print(f"{name:<{max(map(len, descriptions))}}  {description}", soft_wrap=True)
    console.print("\nTo copy them: sim51 examples FOLDER")
