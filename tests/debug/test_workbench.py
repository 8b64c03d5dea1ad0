import itertools
import json

import pytest

from sim51 import Machine, Part
from sim51.debug.workbench import Workbench
from tests.support import PROGRAMS, assemble

PANELS = ("ram", "sfrs", "xram", "stack", "lcd_insides", "transfers", "analyser", "serial")


def finished(bench, command, *arguments):
    bench.send(command, *arguments)
    while bench.is_running:
        bench.work()
    return bench.view(*PANELS)


def test_the_whole_view_is_json():
    bench = Workbench(lambda: Machine(PROGRAMS / "hello.asm", parts=["keypad", "button"]))
    view = finished(bench, "line", "until CHARACTER")
    source = bench.source(view["position"]["file"])
    assert json.loads(json.dumps([view, source])) == [view, source]
    assert (
        "".join(text for _, text in source["rows"][view["position"]["row"]]["pieces"])
        == "CHARACTER:  SETB RS"
    )
    assert {each["kind"] for each in view["parts"]} == {"lamps", "switch", "keys", "button"}
    assert view["registers"]["main"][0] == {"name": "A", "text": "48", "changed": True, "is_derived": False}


def test_a_mistake_is_a_message():
    view = finished(Workbench(lambda: Machine(PROGRAMS / "hello.asm")), "step_out")
    assert view["is_error"] and "main program" in view["message"]


def test_a_new_part_shows_and_takes_inputs():
    class Dial(Part):
        name, position = "DIAL", 0

        def inputs(self):
            return {"DIAL": int}

        def apply(self, name, value):
            self.position = value

        def summary(self):
            return f"at {self.position}"

    view = finished(Workbench(lambda: Machine(assemble("SJMP $"), parts=[Dial()])), "input", "DIAL", "7")
    assert {"kind": "text", "name": "DIAL", "text": "at 7"} in view["parts"]


@pytest.mark.parametrize(("slower", "seconds"), [(0, 0.5), (1, 0.05), (3, 0.0005), (4, 10 * 1e-6)])
def test_the_pace_follows_real_time(slower, seconds):
    """At 20 steps a second, half a second is ten jumps of two cycles."""
    now = 0
    bench = Workbench(lambda: Machine(assemble("L: SJMP M | M: JNC L")), lambda: now / 32)
    bench.send("change_speed", -slower)
    bench.send("run")
    for _ in range(16):
        now += 1
        bench.work()
    assert bench.view()["seconds"] == pytest.approx(seconds, rel=0.01)


def test_a_program_that_repeats_can_be_paused_when_flat_out():
    bench = Workbench(lambda: Machine(PROGRAMS / "scroll.asm"))
    bench.send("choose_speed", "flat out")
    bench.send("run")
    while bench.machine.seconds < 600:
        bench.work()
    assert finished(bench, "pause")["stop"] == "paused"
    assert bench.machine.seconds < 86_400


def test_a_run_longer_than_the_clock_can_count_ends():
    assert Machine(PROGRAMS / "scroll.asm").run("999999999999min") == "time"


def test_a_warning_from_the_end_of_a_run_stays_while_stepping():
    bench = Workbench(lambda: Machine(assemble("MOV TMOD,#1 | JNB TF0,$")))
    for command, *arguments in (("line", "for 1s"), ("step",), ("step_back",)):
        assert [each["code"] for each in finished(bench, command, *arguments)["warnings"]] == [
            "flag-never-comes"
        ]
    assert finished(bench, "reset")["warnings"] == []


def test_the_lcd_is_not_left_busy_when_the_program_parks():
    program = assemble("CLR P0.0 | CLR P0.1 | MOV P2,#1 | CLR P0.2 | DONE: NOP | SJMP $")
    bench = Workbench(lambda: Machine(program))
    assert finished(bench, "line", "until DONE")["lcd"]["busy_seconds"] == pytest.approx(1.52e-3, rel=0.01)
    assert finished(bench, "run")["lcd"]["busy_seconds"] == 0


@pytest.mark.parametrize("command", ["step_over", "run_to_lcd_transfer"])
def test_a_step_that_a_poll_holds_up_gets_on_and_warns(command):
    source = (PROGRAMS / "hello.asm").read_text(encoding="utf-8").replace("JB ACC.7,POLL", "SJMP POLL")
    ticks = itertools.count(step=0.001)
    bench = Workbench(lambda: Machine(assemble(source)), lambda: next(ticks))
    finished(bench, "line", "until line 38")
    bench.send(command)
    while next(ticks) < 5:
        bench.work()
    view = bench.view()
    assert (view["seconds"] > 10, [each["code"] for each in view["warnings"]]) == (True, ["lcd-bad-poll"])
