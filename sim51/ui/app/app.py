"""Lays the panes out, and turns keys and clicks into commands for the workbench."""

from __future__ import annotations

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, ClassVar

from rich.text import Text
from textual import events
from textual.app import App, ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, VerticalScroll

from asm.diagnostics import input_error
from sim51.debug.workbench import View, Workbench
from sim51.engine.setups import Setup
from sim51.formats.notation import BadValue
from sim51.machine import Machine
from sim51.ui import state
from sim51.ui.app import bars, board
from sim51.ui.app.help import HelpScreen
from sim51.ui.app.pane import Pane
from sim51.ui.app.prompt import Prompt
from sim51.ui.app.source import SourceView
from sim51.ui.app.tabs import TABS, TRACE_NAME_COLUMNS
from sim51.ui.console import accept_any_character
from sim51.ui.diagnostics import rows_text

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
        *(Binding(str(number), f"switch({number})") for number in range(9)),
        Binding("ctrl+c", "quit"),
        Binding("g", "run_to_cursor"),
        Binding("plus,equals_sign", "send('change_speed', 1)"),
        Binding("minus", "send('change_speed', -1)"),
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

    def __init__(self, bench: Workbench, *, is_live: bool = False) -> None:
        super().__init__()
        self.bench, self.is_live = bench, is_live
        bench.send("say", "Press s to step, c to run, or ? for help.")
        self.source, self.shown = SourceView(bench), bench.view()
        self.source.go_to(self.shown["position"] or {"file": self.shown["file"], "row": 0})
        self.tab = "Serial" if is_live else "RAM"
        self.is_on_keypad = False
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
        if self.bench.is_running:
            self.bench.work()
            if not self.bench.is_running or time.monotonic() - self._drawn_at > _FRAME_SECONDS:
                self.draw()

    def _watch_files(self) -> None:
        if self.bench.reload_if_saved():
            if self.bench.view()["build_errors"]:
                self.tab = "Warnings"
            elif self.is_live:
                self.action_continue()
            self.draw()

    # Drawing

    def _look(self, width: int) -> View:
        """Takes a new view. The cursor follows the program when that has moved."""
        old, new = self.shown, self.bench.view(*TABS[self.tab].panels, columns=width - TRACE_NAME_COLUMNS)
        if new["builds"] != old["builds"]:
            self.source = SourceView(self.bench)
            self.source.file = new["file"]
        if new["moves"] != old["moves"]:
            self.source.go_to(new["position"])
        self.shown = new
        return new

    def draw(self) -> None:
        panes, (width, height) = self.panes, self.size
        view = self._look(width - 1)
        columns = len(view["lcd"]["rows"][0]) if view["lcd"] else 0
        roomy = [6 * columns + 2, 3 * columns + 2]
        right = (
            width
            if self.is_live
            else max(next((n for n in roomy if n <= width - _SOURCE_COLUMNS), 0), _BOARD_COLUMNS)
        )
        registers = state.registers_text(view["registers"])
        ports = state.ports_text(view["ports"])
        fixed_rows = 3 + sum(text.plain.count("\n") + 1 for text in (registers, ports))
        parts = board.board_text(view, right, height - fixed_rows - _TAB_ROWS)
        tab_rows = min(max(height - fixed_rows - parts.plain.count("\n") - 1, 3), max(_TAB_ROWS, height // 3))
        self.right.styles.width, self.tab_scroll.styles.height = right, tab_rows
        panes["board"].show(parts)
        panes["registers"].show(registers)
        panes["ports"].show(ports)
        if not self.is_live:
            self._draw_source(width - right - 1, height - tab_rows - 4)
        panes["tab-bar"].show(bars.tab_bar(self.tab, len(view["warnings"])))
        panes["tab"].show(TABS[self.tab].draw(view, width - 1))
        if self.tab == "Serial" and view["running"]:
            self.tab_scroll.scroll_end(animate=False)
        panes["status"].show(
            bars.status_bar(view, self.is_on_keypad, width)
            if self.prompt.line is None
            else self.prompt.text(width)
        )
        panes["footer"].show(bars.footer(view, self.is_live, width))
        self._drawn_at = time.monotonic()

    def _draw_source(self, width: int, height: int) -> None:
        pane, errors = self.panes["source"], self.shown["warnings"][: self.shown["build_errors"]]
        pane.border_title = Text(self.source.title() + " does not build" * bool(errors))
        if errors:
            pane.show(Text("\n\n").join(rows_text(each["severity"], each["rows"]) for each in errors[:20]))
        else:
            pane.show(self.source.text(self.shown, width, max(height, 1)))

    # Keys and clicks

    @contextmanager
    def _answering(self) -> Iterator[None]:
        """Whatever the user does ends in a redraw, and a mistake ends in a message."""
        try:
            yield
        except BadValue as error:
            self.bench.send("say", str(error), True)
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
                self.bench.send("line", line)

    def on_paste(self, event: events.Paste) -> None:
        if self.prompt.line is not None:
            with self._answering():
                self.prompt.press("paste", event.text.partition("\n")[0])

    def action_send(self, command: str, *arguments: int) -> None:
        self.bench.send(command, *arguments)

    def action_continue(self) -> None:
        if self.bench.is_running:
            self.bench.send("pause")
        else:
            self.bench.send("run", not self.is_live)

    def action_reset(self) -> None:
        self.bench.send("reset")
        if self.is_live:
            self.action_continue()

    def _cursor_address(self) -> int:
        address = self.bench.address_at(self.source.file, self.source.cursor)
        if address is None:
            raise BadValue("there is no code on or after this line")
        return address

    def action_breakpoint(self) -> None:
        self.bench.send("toggle_breakpoint", self._cursor_address())

    def action_click_line(self, index: int) -> None:
        self.source.cursor = index
        self.action_breakpoint()

    def action_run_to_cursor(self) -> None:
        self.bench.send("run_to", self._cursor_address())

    def action_cursor(self, rows: int) -> None:
        self.source.move(rows)

    def on_mouse_scroll_down(self, event: events.MouseEvent) -> None:
        self._wheel(event, 3)

    def on_mouse_scroll_up(self, event: events.MouseEvent) -> None:
        self._wheel(event, -3)

    def _wheel(self, event: events.MouseEvent, rows: int) -> None:
        if event.widget is self.panes["source"]:
            self.action_cursor(rows)
            self.draw()

    def action_show(self, address: int) -> None:
        self.source.go_to(self.shown["position"] if address < 0 else self.bench.locate(address))

    def action_tab(self, number: int) -> None:
        self.tab = list(TABS)[number % len(TABS)]
        self.tab_scroll.scroll_home(animate=False)

    def action_turn_tab(self, change: int) -> None:
        self.action_tab(list(TABS).index(self.tab) + change)

    def action_scroll_tab(self, pages: int) -> None:
        self.tab_scroll.scroll_relative(y=pages * max(self.tab_scroll.size.height - 1, 1), animate=False)

    def action_zoom(self, steps: int) -> None:
        self.tab = "Pins"
        self.bench.send("zoom", steps)

    def action_warning(self, number: int) -> None:
        """Goes to a warning's line; with -1, to the next one's."""
        warnings = self.shown["warnings"]
        if not warnings:
            raise BadValue("there are no warnings")
        self.tab, self._warning = "Warnings", (self._warning + 1 if number < 0 else number) % len(warnings)
        self.source.go_to(warnings[self._warning]["position"])
        self.bench.send(
            "say", f"Warning {self._warning + 1} of {len(warnings)}: {warnings[self._warning]['code']}."
        )

    def _widget(self, kind: str, number: int, lack: str) -> View:
        found = board.widgets(self.shown, kind)
        if number >= len(found):
            raise BadValue(f"this board has no {lack}")
        return found[number]

    def action_switch(self, number: int) -> None:
        first = self._widget("switch", 0, "switches").get("first", 1)
        self.action_flip((number - first) % 99, f"switch {number}")

    def action_flip(self, index: int, name: str = "such switch") -> None:
        switch = self._widget("switch", index, name)
        self.bench.send("input", switch["name"], "off" if switch["on"] else "on")

    def action_button(self, number: int) -> None:
        self.bench.send(
            "input", self._widget("button", number, "button; add one with --part button")["name"], "press"
        )

    def _keypad(self, number: int = 0) -> View:
        return self._widget("keys", number, "keypad; add one with --part keypad")

    def action_keypad(self) -> None:
        self.is_on_keypad = bool(self._keypad())

    def action_tap(self, character: int, number: int | None = None) -> None:
        """A key that is typed goes to the first keypad that has it."""
        key, pads = chr(character), board.widgets(self.shown, "keys")
        having = (
            n for n, pad in enumerate(pads) if key.upper() in "".join(map("".join, pad["rows"])).upper()
        )
        self.bench.send("input", self._keypad(next(having, 0) if number is None else number)["name"], key)

    def action_help(self) -> None:
        self.push_screen(HelpScreen())

    def action_prompt(self, start: str) -> None:
        self.tab, self.prompt.line = "Serial" if start else self.tab, start


def open_debugger(setup: Setup, *, is_live: bool = False) -> None:
    bench = Workbench(lambda: Machine.from_setup(setup))
    if not (sys.stdin.isatty() and sys.stdout.isatty()):
        message = "this needs a terminal, but its input or output is a pipe or a file"
        raise input_error("not-a-terminal", message, "For a report that can be piped, use plain `sim51 run`.")
    accept_any_character(sys.__stderr__)  # which Textual draws on
    app = DebuggerApp(bench, is_live=is_live)
    app.run()
    if app.return_code:  # Textual has printed the exception
        sys.exit(app.return_code)
