import os
import shutil
from contextlib import asynccontextmanager
from pathlib import Path

import pytest

from sim51 import Machine
from sim51.cli.options import setup_from
from sim51.debug.workbench import Workbench
from sim51.ui.app.app import DebuggerApp
from tests.support import PROGRAMS

SNAPSHOTS = Path(__file__).parent / "snapshots"


class User:
    def __init__(self, pilot):
        self.pilot, self.app = pilot, pilot.app

    @property
    def machine(self):
        return self.app.bench.machine

    @property
    def line(self):
        return self.machine.program.place_of(self.machine.pc).line

    @property
    def screen(self):
        return "\n".join(strip.text.rstrip() for strip in self.app.screen._compositor.render_strips()) + "\n"

    async def press(self, *keys, wait=True):
        """A key that starts with a colon is a whole command."""
        for key in keys:
            if key.startswith(":"):
                await self.pilot.press(":")
                self.app.prompt.line = key[1:-1]
                await self.pilot.press(key[-1], "enter")
            else:
                await self.pilot.press(key)
            if wait:
                await self.until(lambda: not self.app.bench.is_running)

    async def until(self, condition):
        for _ in range(1500):
            await self.pilot.pause(0.01)
            if condition():
                return
        pytest.fail(self.screen)

    async def click(self, text):
        [(y, row), *_] = [(y, row) for y, row in enumerate(self.screen.split("\n")) if text in row]
        await self.pilot.click(offset=(row.index(text), y))
        await self.pilot.pause()


@asynccontextmanager
async def debugging(file=PROGRAMS / "hello.asm", size=(80, 24), is_live=False, **options):
    setup = setup_from({"files": [file], **options})
    async with DebuggerApp(Workbench(lambda: Machine.from_setup(setup)), is_live=is_live).run_test(
        size=size
    ) as pilot:
        await pilot.pause()
        yield User(pilot)


@pytest.mark.parametrize("size", [(80, 24), (170, 50)])
async def test_snapshot(size):
    """To accept a change of layout, run with UPDATE_SNAPSHOTS=1 and read the difference."""
    async with debugging(size=size) as user:
        await user.press(*"llll", ":until POLL", "s", *["tab"] * 4)
        path = SNAPSHOTS / "{}x{}.txt".format(*size)
        if os.environ.get("UPDATE_SNAPSHOTS"):
            path.write_text(user.screen, encoding="utf-8")
        assert user.screen == path.read_text(encoding="utf-8")


async def test_stepping_a_wait_lcd_loop():
    async with debugging() as user:
        await user.press("l", ":until POLL", "s")
        assert all(words in user.screen for words in ("busy, 33.5 µs left", "drives 80h", "1>1  1>0"))
        await user.press(*"sss")
        assert "JB jumps." in user.screen
        await user.press(":break 48 if ACC.7 == 0", "c", "s")
        assert all(words in user.screen for words in ("JB does not jump.", "LCD ready"))
        await user.press("S")
        assert user.line == 48
        await user.press(":delete", "o")
        assert user.line == 39
        await user.press(*"SC", ":until 38", "n")
        assert "15 polls of the busy flag" in user.screen


async def test_breakpoints_by_key_and_mouse_and_running_both_ways():
    async with debugging() as user:
        await user.press(*["down"] * 4, "b")
        await user.click("MOV A,#01h")
        assert user.screen.count("\n●") == 2
        lines = []
        for key in "ccCr":
            await user.press(key)
            lines.append(user.line)
        assert lines == [13, 16, 13, 9]
        await user.press(":delete", "down", "g")
        assert user.line == 10
        await user.press("c")
        assert all(words in user.screen for words in ("│HELLO WORLD     │", "parked"))


async def test_every_tab_the_help_and_the_theme():
    async with debugging(PROGRAMS / "dialogue.asm") as user:
        await user.press("t", *"Al", "enter", ":break REPEAT", "c", ":until LCD_SEND", ":xram:1 = 0ABh")
        for words in (
            "BUFFER 30h 41",
            "TMOD 20",
            "0000h 00 AB",
            "called from",
            "I/D 1",
            "status",
            "▁",
            "Name? Al",
            "No warnings",
        ):
            assert words in await shown_somewhere(user, words)
        await user.press(":pins TXD", "[", "[", "[")
        assert "│" in next(row for row in user.screen.split("\n") if "P3.1 " in row)
        await user.press("?")
        assert "Step over" in user.screen
        await user.press("escape", "d", ":nonsense")
        assert ("no command" in user.screen, user.app.current_theme.dark) == (True, False)
        await user.press("q", wait=False)
    assert user.app.return_code == 0


async def shown_somewhere(user, words):
    for _ in range(9):
        if words in user.screen:
            break
        await user.press("tab")
    return user.screen


async def test_switches_keypad_and_button_by_key_and_mouse():
    async with debugging(
        PROGRAMS / "keypad_lock.asm", (120, 36), parts=["keypad", "button pin=P0.7"]
    ) as user:
        await user.press(":for 50ms", "2")
        await user.click("▽")
        await user.press("p", "k", *"51a", "escape")
        assert (user.machine.read("P1") & 15, user.machine.read("P0.7")) == (0b1100, 0)
        await user.click("# D")
        await user.press(":for 1s")
        assert "│Open" in user.screen


async def test_each_keypad_and_each_row_of_lamps_is_its_own():
    second = "keypad name=K2 rows=P0.4-7 columns=P2.3-0 keys=EFGHIJKLMNOPQRST"
    parts = ["keypad", second, "leds first=0"]
    async with debugging(PROGRAMS / "hello.asm", (160, 50), parts=parts) as user:
        assert all(text in user.screen for text in ("4 5 6 B", "I J K L", "    0 1 2 3", "    1 2 3 4"))
        await user.press("k", "r", "escape", "s")
        assert [each["down"] for each in user.machine.widgets() if each["kind"] == "keys"][1] == "R"


async def test_speeds_and_pausing():
    async with debugging(PROGRAMS / "scroll.asm") as user:
        await user.press(*"----")
        await user.press("c", wait=False)
        await user.until(lambda: user.machine.cycles > 0)
        assert "20 steps/s" in user.screen
        await user.press(*"++++++", wait=False)
        await user.until(lambda: user.machine.seconds > 30)
        await user.press("c")
        assert "Paused" in user.screen


async def test_a_warning_jumps_to_its_line(tmp_path):
    (tmp_path / "a.asm").write_text("DIV AB ; [bold]here\n" + "NOP\n" * 60 + "SJMP $")
    async with debugging(tmp_path / "a.asm") as user:
        await user.press("c")
        assert "[bold]here" not in user.screen
        await user.click("Warnings 1")
        await user.click("divides by zero")
        assert "[bold]here" in user.screen
        await user.press(".", "w")
        assert "[bold]here" in user.screen


async def test_a_saved_file_is_reloaded_with_its_breakpoints(tmp_path):
    path = Path(shutil.copy(PROGRAMS / "hello.asm", tmp_path))
    text = path.read_text()
    async with debugging(path) as user:
        await user.press(":break 13")
        path.write_text(text.replace("CLR RS  ", "CLR RS,1", 1) + "\n")
        await user.until(lambda: "no instruction" in user.screen)
        path.write_text("; new\n; lines\n" + text.replace("CLR RS  ", "NOP\nCLR RS", 1))
        await user.until(lambda: "Rebuilt" in user.screen)
        await user.press("c")
        assert user.line == 16


async def test_a_hex_file_shows_a_disassembly(tmp_path):
    (tmp_path / "a.hex").write_text(":04000000740580FC07\n:00000001FF\n")
    async with debugging(tmp_path / "a.hex") as user:
        await user.press("s")
        assert "0002▶SJMP 0000h" in user.screen


async def test_live_runs_at_once_without_the_source():
    async with debugging(is_live=True) as user:
        await user.until(lambda: "│HELLO WORLD     │" in user.screen)
        assert "LCALL" not in user.screen


def test_a_pipe_or_a_build_error_gives_a_message(cli):
    assert "needs a terminal" in cli("debug", PROGRAMS / "hello.asm").err
    Path("a.asm").write_text("MOV R1,R2")
    assert "bad-operands" in cli("debug", "a.asm").err
