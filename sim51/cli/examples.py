from pathlib import Path
from typing import Annotated

import typer


def command(
    folder: Annotated[
        Path | None, typer.Argument(metavar="[FOLDER]", help="Copy the examples into this folder.")
    ] = None,
) -> None:
    """List the example programs and labs, or copy them."""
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
