import json
from pathlib import Path
from typing import Annotated

from sim51.cli import options
from sim51.cli.options import option


def command(
    files: options.Files,
    output: Annotated[
        Path | None, option("--output", "OUT.hex", "Where to write. Default: beside FILE.", "-o")
    ] = None,
    listing: Annotated[
        Path | None, option("--listing", "OUT.lst", "Write addresses, bytes and symbols too.")
    ] = None,
    dialect: options.Dialect = None,
    include_dirs: options.IncludeDirs = None,
    defines: options.Defines = None,
    ignore: options.Ignore = None,
    as_json: options.Json = False,
) -> None:
    """Assemble a program into Intel HEX."""
    setup = options.setup_from(locals())
    import asm
    from sim51.checks.findings import is_ignored
    from sim51.output import refuse_to_overwrite, write_together
    from sim51.ui.console import make_console
    from sim51.ui.diagnostics import print_diagnostics

    ignored, program = setup.ignored_codes(), setup.sources.build()
    output = output or files[0].with_suffix(".hex")
    refuse_to_overwrite([output, listing], [*files, *program.sources])
    write_together({output: program.hex_text(), **({listing: asm.listing(program)} if listing else {})})
    diagnostics = [each for each in program.diagnostics if not is_ignored(each, ignored)]
    if as_json:
        report = {"schema": 1, "output": str(output), **program.to_json()}
        print(json.dumps(report | {"diagnostics": [each.to_json() for each in diagnostics]}))
    else:
        print_diagnostics(make_console(stderr=True), diagnostics)
        options.say(f"Wrote {len(program.image)} bytes to {output}")
