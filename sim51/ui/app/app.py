"""Lays the panes out, and turns keys and clicks into movements of the debugger."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, ClassVar

from rich.text import Text
from textual import events
from textual.app import App, ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, VerticalScroll

from asm.diagnostics import input_error
from sim51.checks.checked_machine import Machine
from sim51.debug.debugger import Stop
from sim51.notation import BadValue
from sim51.ui import state
from sim51.ui.app import bars, board
from sim51.ui.app.help import HelpScreen
from sim51.ui.app.pane import Pane
from sim51.ui.app.prompt import Prompt
from sim51.ui.app.tabs import TABS, View
from sim51.ui.app.workbench import SPEEDS, Workbench
from sim51.ui.console import accept_any_character
from sim51.ui.diagnostics import diagnostic_text

_FRAME_SECONDS = 1 / 15
_BOARD_COLUMNS, _SOURCE_COLUMNS, _TAB_ROWS = 42, 56, 6


class _Scroll(VerticalScroll, can_focus=False):
    pass


class DebuggerApp(App[None]):
    ENABLE_COMMAND_PALETTE = False
    AUTO_FOCUS = None
    TITLE = "sim51"
    CSS = """
    #top { height: 1fr; }
    #source { width: 1fr; height: 100%; border-top: hkey $primary; border-right: vkey $panel; }
    #right { height: 100%; }
    #tab-bar, #status, #footer { height: 1; }
    #tab-bar, #footer { background: $panel; }
    _Scroll { scrollbar-size-vertical: 1; }
    #right { scrollbar-size-vertical: 0; }
    """
    BINDINGS: ClassVar[list[BindingType]] = [
        *(Binding(key, action) for key, _, action in bars.MAIN_KEYS),
        *(Binding(str(number), f"switch({number})") for number in range(1, 9)),
        Binding("ctrl+c", "quit"),
        Binding("g", "run_to_cursor"),
        Binding("plus,equals_sign", "speed(1)"),
        Binding("minus", "speed(-1)"),
        Binding("up", "cursor(-1)"),
        Binding("down", "cursor(1)"),
        Binding("full_stop", "show(-1)"),
        Binding("tab", "turn_tab(1)", priority=True),
        Binding("shift+tab", "turn_tab(-1)", priority=True),
        Binding("pageup", "scroll_tab(-1)"),
        Binding("pagedown", "scroll_tab(1)"),
        Binding("w", "warning(-1)"),
        Binding("p", "button(0)"),
        Binding("k", "keypad"),
        Binding("t", "prompt('send ')"),
        Binding("left_square_bracket", "zoom(1)"),
        Binding("right_square_bracket", "zoom(-1)"),
        Binding("d", "toggle_dark"),
    ]

    def __init__(self, machine: Machine, rebuild: Callable[[], Machine], *, is_live: bool = False) -> None:
        super().__init__()
        self.bench, self.is_live = Workbench(machine, rebuild), is_live
        self.tab = "Serial" if is_live else "RAM"
        self.is_on_keypad = False
        self.column_clocks = 12
        self._warning, self._drawn_at = -1, 0.0
        names = ("source", "board", "registers", "ports", "tab-bar", "tab", "status", "footer")
        self.panes = {name: Pane(name) for name in names}
        self.right = _Scroll(*(self.panes[name] for name in names[1:4]), id="right")
        self.tab_scroll = _Scroll(self.panes["tab"])
        self.prompt = Prompt()

    def compose(self) -> ComposeResult:
        yield Horizontal(self.panes["source"], self.right, id="top")
        yield from (self.panes["tab-bar"], self.tab_scroll, self.panes["status"], self.panes["footer"])

    def on_mount(self) -> None:
        self.panes["source"].display = not self.is_live
        self.set_interval(1 / 60, self._tick)
        self.set_interval(0.4, self._watch_files)
        if self.is_live:
            self.action_continue()
        self.draw()

    def on_resize(self) -> None:
        self.call_after_refresh(self.draw)

    def _tick(self) -> None:
        if self.bench.movement:
            self.bench.work()
            if not self.bench.movement or time.monotonic() - self._drawn_at > _FRAME_SECONDS:
                self.draw()

    def _watch_files(self) -> None:
        if self.bench.reload_if_saved():
            if self.bench.build_errors:
                self.tab = "Warnings"
            elif self.is_live:
                self.action_continue()
            self.draw()

    # Drawing

    def draw(self) -> None:
        bench, panes, (width, height) = self.bench, self.panes, self.size
        machine, before = bench.machine, bench.before
        is_marked = not bench.movement or bench.speed.steps_per_second
        columns = len(machine.rows[0]) if machine.rows else 0
        roomy = [6 * columns + 2, 3 * columns + 2]
        right = (
            width
            if self.is_live
            else max(next((n for n in roomy if n <= width - _SOURCE_COLUMNS), 0), _BOARD_COLUMNS)
        )
        registers = state.registers_text(machine, before.registers if is_marked else None)
        ports = state.ports_text(machine, before.levels if is_marked else None)
        fixed_rows = 3 + sum(text.plain.count("\n") + 1 for text in (registers, ports))
        parts = board.board_text(machine, right, height - fixed_rows - _TAB_ROWS)
        tab_rows = min(max(height - fixed_rows - parts.plain.count("\n") - 1, 3), max(_TAB_ROWS, height // 3))
        self.right.styles.width, self.tab_scroll.styles.height = right, tab_rows
        panes["board"].show(parts)
        panes["registers"].show(registers)
        panes["ports"].show(ports)
        if not self.is_live:
            self._draw_source(width - right - 1, height - tab_rows - 4)
        self._draw_tabs(width)
        panes["status"].show(
            bars.status_bar(bench, self.is_on_keypad, width)
            if self.prompt.line is None
            else self.prompt.text(width)
        )
        panes["footer"].show(bars.footer(bench, self.is_live, width))
        self._drawn_at = time.monotonic()

    def _draw_source(self, width: int, height: int) -> None:
        bench, pane = self.bench, self.panes["source"]
        pane.border_title = Text(bench.source.title() + " does not build" * bool(bench.build_errors))
        if bench.build_errors:
            pane.show(Text("\n\n").join(diagnostic_text(each) for each in bench.build_errors[:20]))
        else:
            pane.show(bench.source.text(bench.machine.pc, bench.debugger.breakpoints, width, max(height, 1)))

    def _draw_tabs(self, width: int) -> None:
        bench = self.bench
        self.panes["tab-bar"].show(bars.tab_bar(self.tab, len(bench.diagnostics)))
        xram_start = bench.commands.xram_start
        view = View(
            bench.debugger,
            bench.before,
            bench.variables,
            bench.diagnostics,
            width - 1,
            xram_start,
            self.column_clocks,
        )
        self.panes["tab"].show(TABS[self.tab](view))
        if self.tab == "Serial" and bench.movement:
            self.tab_scroll.scroll_end(animate=False)

    # Keys and clicks

    @contextmanager
    def _answering(self) -> Iterator[None]:
        """Whatever the user does ends in a redraw, and a mistake ends in a message."""
        try:
            yield
        except BadValue as error:
            self.bench.say(str(error), is_error=True)
        self.draw()

    async def run_action(self, *arguments: Any, **keywords: Any) -> bool:
        with self._answering():
            return await super().run_action(*arguments, **keywords)
        return True

    def on_key(self, event: events.Key) -> None:
        if (self.prompt.line is None and not self.is_on_keypad) or event.key == "ctrl+c":
            return
        event.prevent_default()
        typed = event.character if event.is_printable and event.character else ""
        with self._answering():
            if self.is_on_keypad:
                self.is_on_keypad = event.key != "escape"
                if typed:
                    self.action_tap(ord(typed))
            elif line := self.prompt.press(event.key, typed):
                self._execute(line)

    def on_paste(self, event: events.Paste) -> None:
        if self.prompt.line is not None:
            with self._answering():
                self.prompt.press("paste", event.text.partition("\n")[0])

    def action_move(self, movement: str) -> None:
        self.bench.begin(getattr(self.bench.debugger, movement)())

    def action_continue(self) -> None:
        bench = self.bench
        if bench.movement:
            bench.stopped(Stop("paused", "Paused."))
        else:
            bench.begin(bench.debugger.running(halts=not self.is_live), is_paced=True)

    def action_reset(self) -> None:
        self.bench.stopped(self.bench.debugger.reset())
        if self.is_live:
            self.action_continue()

    def _cursor_address(self) -> int:
        address = self.bench.source.address_at(self.bench.source.cursor)
        if address is None:
            raise BadValue("there is no code on or after this line")
        return address

    def action_breakpoint(self) -> None:
        address, debugger = self._cursor_address(), self.bench.debugger
        if not debugger.breakpoints.pop(address, None):
            debugger.add_breakpoint(address)

    def action_click_line(self, index: int) -> None:
        self.bench.source.cursor = index
        self.action_breakpoint()

    def action_run_to_cursor(self) -> None:
        self.bench.begin(self.bench.debugger.running(until=self._cursor_address()))

    def action_cursor(self, rows: int) -> None:
        self.bench.source.move(rows)

    def on_mouse_scroll_down(self, event: events.MouseEvent) -> None:
        self._wheel(event, 3)

    def on_mouse_scroll_up(self, event: events.MouseEvent) -> None:
        self._wheel(event, -3)

    def _wheel(self, event: events.MouseEvent, rows: int) -> None:
        if event.widget is self.panes["source"]:
            self.action_cursor(rows)
            self.draw()

    def action_show(self, address: int) -> None:
        self.bench.source.go_to(self.bench.machine.pc if address < 0 else address)

    def action_speed(self, change: int) -> None:
        self.bench.speed = SPEEDS[min(max(SPEEDS.index(self.bench.speed) + change, 0), len(SPEEDS) - 1)]
        self.bench.say("" if self.bench.movement else f"Speed: {self.bench.speed.name}.")

    def action_tab(self, number: int) -> None:
        self.tab = list(TABS)[number % len(TABS)]
        self.tab_scroll.scroll_home(animate=False)

    def action_turn_tab(self, change: int) -> None:
        self.action_tab(list(TABS).index(self.tab) + change)

    def action_scroll_tab(self, pages: int) -> None:
        self.tab_scroll.scroll_relative(y=pages * max(self.tab_scroll.size.height - 1, 1), animate=False)

    def action_zoom(self, steps: int) -> None:
        self.tab, self.column_clocks = "Pins", min(max(round(self.column_clocks * 4**steps), 3), 12 * 4**11)

    def action_warning(self, number: int) -> None:
        """Goes to a warning's line; with -1, to the next one's."""
        diagnostics = self.bench.diagnostics
        if not diagnostics:
            raise BadValue("there are no warnings")
        self.tab, self._warning = "Warnings", (self._warning + 1 if number < 0 else number) % len(diagnostics)
        diagnostic = diagnostics[self._warning]
        if diagnostic.place:
            self.bench.source.go_to_place(diagnostic.place)
        self.bench.say(f"Warning {self._warning + 1} of {len(diagnostics)}: {diagnostic.code}.")

    def action_switch(self, number: int) -> None:
        switches = board.switch_names(self.bench.machine)
        if number > len(switches):
            raise BadValue(f"this board has no switch {number}")
        part, name = switches[number - 1]
        self.bench.debugger.set_input(name, "off" if part.closed[name] else "on")

    def action_button(self, number: int) -> None:
        buttons = board.buttons(self.bench.machine)
        if not buttons:
            raise BadValue("this board has no button; add one with --part button")
        self.bench.debugger.set_input(buttons[number].name, "press")

    def action_keypad(self) -> None:
        if board.keypad(self.bench.machine) is None:
            raise BadValue("this board has no keypad; add one with --part keypad")
        self.is_on_keypad = True

    def action_tap(self, character: int) -> None:
        if pad := board.keypad(self.bench.machine):
            self.bench.say("")
            self.bench.debugger.set_input(pad.name, chr(character))

    def action_help(self) -> None:
        self.push_screen(HelpScreen())

    def action_prompt(self, start: str) -> None:
        self.tab, self.prompt.line = "Serial" if start else self.tab, start

    def _execute(self, line: str) -> None:
        result = self.bench.commands.execute(line)
        if isinstance(result, str):
            self.bench.say(result)
        else:
            self.bench.begin(result)


def open_debugger(build: Callable[[], Machine], *, is_live: bool = False) -> None:
    machine = build()
    if not (sys.stdin.isatty() and sys.stdout.isatty()):
        message = "this needs a terminal, but its input or output is a pipe or a file"
        raise input_error("not-a-terminal", message, "For a report that can be piped, use plain `sim51 run`.")
    accept_any_character(sys.__stderr__)  # which Textual draws on
    DebuggerApp(machine, build, is_live=is_live).run()
