from typing import Any

import click

from sim51.cli import options


@click.command("disasm")
@options.sources
def command(**given: Any) -> None:
    """Print a program's bytes as source that assembles to the same bytes."""
    sources = options.setup_from(given).sources
    import asm

    print(asm.disassemble(sources.build().image), end="")
