"""From the arguments of `launch` to a Workbench, and places in its program as the editor counts them."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from asm import InputError
from asm.text import read_text
from sim51.debug.listing import DISASSEMBLY
from sim51.debug.workbench import Workbench
from sim51.editor.dap.wire import Message
from sim51.editor.mains import Mains
from sim51.engine.setups import OPTIONS, Setup, files_of, options_in_comment
from sim51.formats.notation import BadValue, listed
from sim51.machine import Machine

STALE = "{} has been edited, but the old program is still running. Restart, to run and stop in the new one."
_DISASSEMBLY_REFERENCE = 1
_SPELLINGS = {"parts": "part", "serialIn": "serial-in", "serial_in": "serial-in"}


def launched(arguments: Message) -> Workbench:
    """The editor adds keys of its own, so those that are not options are passed over."""
    names = arguments.get("program")
    if not names or not isinstance(names, str | list):
        raise BadValue('launch needs "program", the file to run')
    files = [
        Path(arguments.get("cwd") or "", each).absolute()
        for each in ([names] if isinstance(names, str) else names)
    ]
    files = files if files[1:] else [_main_for(files[0])]
    options = options_in_comment(read_text(files[0]).text)
    options |= {
        name: value for key, value in arguments.items() if (name := _SPELLINGS.get(key, key)) in OPTIONS
    }
    setup = Setup.from_options(files if files[1:] else files_of(files[0]), options)
    setup = setup.started_in(Path(arguments.get("cwd") or files[0].parent))
    setup = replace(setup, sources=replace(setup.sources, keeps_locals=not arguments.get("optimised")))
    bench = Workbench(lambda: Machine.from_setup(setup))
    bench.send("choose_speed", arguments.get("speed", ""))
    return bench


def _main_for(path: Path) -> Path:
    """F5 is often pressed with a driver or a header in front."""
    main, *others = Mains().of(path)
    if others:
        names = listed([each.name for each in (main, *others)])
        raise BadValue(f"{path.name} is part of several programs. Open the one to run: {names}")
    return main


def edited_files(bench: Workbench) -> list[str]:
    """Since the program was built. The editor's lines are then no longer the program's."""

    def is_edited(file: str, text: str) -> bool:
        with suppress(InputError):
            return read_text(Path(file)).text != text
        return False

    return [file for file, text in bench.machine.program.sources.items() if is_edited(file, text)]


class Places:
    def __init__(self, arguments: Message) -> None:
        """They are those of `initialize`."""
        self.first_line = int(arguments.get("linesStartAt1", True))
        self.first_column = int(arguments.get("columnsStartAt1", True))

    def of(self, position: Message | None) -> Message:
        """The source and the line of a position in the Workbench's view."""
        if position is None:
            return {}
        file = position["file"]
        source: Message = {"name": Path(file).name, "path": str(Path(file).absolute())}
        if file == DISASSEMBLY:
            source = {"name": f"{DISASSEMBLY}.asm", "sourceReference": _DISASSEMBLY_REFERENCE}
        return {"source": source, "line": position["row"] + self.first_line}

    def address(self, bench: Workbench, source: Message, line: int) -> int:
        """Of the first instruction on or after a line."""
        files = [each for each in bench.machine.program.sources if _is_same(each, source.get("path", ""))]
        if not (files or source.get("sourceReference")):
            raise BadValue("this file is not part of the program")
        if files and files[0] in edited_files(bench):
            raise BadValue(STALE.format(Path(files[0]).name))
        address = bench.address_at(files[0] if files else DISASSEMBLY, max(line - self.first_line, 0))
        if address is None:
            raise BadValue("there is no instruction on or after this line")
        return address


def _is_same(file: str, other: str) -> bool:
    try:
        return Path(file).samefile(other)
    except OSError:
        return False
