"""All that the page asks of Python. The program's files are kept in the present folder."""

from __future__ import annotations

import json
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from asm import InputError, Program, assemble, listing
from asm.diagnostics import input_error
from asm.hover import help_at, help_for_line
from sim51.build.loading import Sources
from sim51.build.neighbours import C_SUFFIXES, with_libraries
from sim51.checks.catalogue import explanations
from sim51.debug.workbench import View, Workbench, diagnostic_view
from sim51.engine.setups import Setup
from sim51.formats.notation import BadValue
from sim51.machine import Machine
from sim51.page import files as own_files

if TYPE_CHECKING:
    from sim51.page.labs import Labs

_WARM_UP = "MOV P2,#1\nCLR P0.2\nSJMP $"
_NO_C = (
    "C cannot be compiled in the browser",
    (
        "Build it with Keil, or with `sim51 asm FILE.c` where sim51 and SDCC are installed. Then open its"
        " .hex here."
    ),
)


class Page:
    def __init__(self, scratch: Path) -> None:
        self._scratch = scratch
        self._workbench: Workbench | None = None
        self._setup: Setup | None = None
        self._program: Program | None = None  # the last that was built
        self._panels: list[str] = []
        self._columns = 80
        self._calls: dict[str, Callable[..., Any]] = {
            "edit": self._edit,
            "load": self._load,
            "send": self._send,
            "toggle_breakpoint": lambda file, row: self._at_row("toggle_breakpoint", file, row),
            "run_to": lambda file, row: self._at_row("run_to", file, row),
            "show": self._show,
            "view": self._view,
            "source": lambda file: self._bench.source(file),
            "locate": lambda address: self._bench.locate(address),
            "help": self._help,
            "explain": _explanation,
            "outputs": self._outputs,
            "open": own_files.opened,
            "save": own_files.saved,
            "lab_files": lambda files: self._labs().files_named(files),
            "start_lab": lambda files: self._labs().start(files),
            "check": lambda files, answer: self._labs().check(files, answer, scratch / "answer"),
        }

    def call(self, name: str, arguments: str) -> str:
        """In JSON, as is the reply: a `result`, or `errors`."""
        try:
            return json.dumps({"result": self._calls[name](*json.loads(arguments))})
        except (BadValue, InputError) as error:
            return json.dumps({"errors": [diagnostic_view(each) for each in error.diagnostics]})

    def work(self) -> bool:
        """Carries a movement on for a moment. Returns whether there is more to do."""
        if self._workbench and self._workbench.is_running:
            self._workbench.work()
        return bool(self._workbench and self._workbench.is_running)

    @property
    def _bench(self) -> Workbench:
        if self._workbench is None:
            raise BadValue("there is no program yet")
        return self._workbench

    def _edit(self, files: own_files.Files, main: str, options: dict[str, Any]) -> View:
        """Assembles, which is quick. The board keeps the old program until `load`."""
        self._setup = None
        own_files.lay_out(files, Path())
        if main not in files:
            raise BadValue("there is no file to run")
        if main.lower().endswith((*C_SUFFIXES, ".uvproj")):
            raise input_error("no-compiler", *_NO_C)
        setup = Setup.from_options(with_libraries(Path(main)), options)
        program = self._program = setup.sources.build()
        self._setup = setup
        return {
            "warnings": [diagnostic_view(each) for each in program.diagnostics],
            "files": list(program.sources),
        }

    def _load(self, keeps_breakpoints: bool) -> None:
        if self._setup is None:
            raise BadValue("the program has errors")
        machine = Machine.from_setup(self._setup, self._program)
        if self._workbench is None:
            self._workbench = Workbench(lambda: machine)
        else:
            self._workbench.replace(machine, keeps_breakpoints=keeps_breakpoints)

    def _send(self, command: str, *arguments: Any) -> None:
        self._bench.send(command, *arguments)

    def _at_row(self, command: str, file: str, row: int) -> None:
        is_built = file in self._bench.machine.program.sources or self._bench.machine.program.is_compiled
        address = self._bench.address_at(file, row) if is_built else None
        if address is None:
            self._bench.send("say", "There is no instruction of this program on or after that line.", True)
        else:
            self._bench.send(command, address)

    def _show(self, panels: list[str], columns: int) -> None:
        self._panels, self._columns = panels, columns

    def _view(self, is_hurried: bool) -> View | None:
        return (
            self._workbench.view(*self._panels, columns=self._columns, is_hurried=is_hurried)
            if self._workbench
            else None
        )

    def _help(self, file: str, number: int, line: str, column: int | None) -> View | None:
        """With no column, for the line's instruction."""
        if column is None:
            found = help_for_line(self._program, file, number, line)
        else:
            found = help_at(self._program, file, number, line, column)
        return found._asdict() if found else None

    def _outputs(self) -> View:
        if self._setup is None or self._program is None:
            raise BadValue("the program has errors, so there is nothing to download yet")
        return {"hex": self._program.hex_text(), "listing": listing(self._program)}

    def _labs(self) -> Labs:
        from sim51.page.labs import Labs  # most visits never mark anything

        return Labs(self._scratch / "lab")


def warm_up() -> None:
    """Does what is done only once, such as reading the grammar, so that a snapshot of memory has it."""
    machine = Machine.from_setup(Setup(Sources(())), assemble(_WARM_UP))
    bench = Workbench(lambda: machine)
    bench.send("step")
    bench.view("ram")


def _explanation(code: str) -> View | None:
    found = explanations().get(code)
    examples = [{"kind": kind, **each._asdict()} for kind, each in found.examples.items()] if found else []
    return {"code": code, "reason": found.reason, "examples": examples} if found else None
