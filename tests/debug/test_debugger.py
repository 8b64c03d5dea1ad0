import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sim51 import Machine
from sim51.debug import Debugger, history
from sim51.debug.commands import Commands
from sim51.debug.panels import Panels
from sim51.formats.notation import BadValue
from tests.support import PROGRAMS, build, observable

BUSY = """LJMP M | ORG 0Bh | INC 31h | RETI | M: MOV TMOD,#2
    MOV TH0,#-23 | MOV TL0,#-9 | MOV IE,#82h | SETB TR0
    L: INC 30h | LCALL LCD_COMMAND | MUL AB | MOV A,P1 | SJMP L
    $INCLUDE (drivers/pt51.inc) | $INCLUDE (drivers/lcd_8bit.inc)"""
COUNT = "MOV 30h,#0 | L: INC 30h | MOV R0,#40h | MOV @R0,30h | CPL P1.4 | MOV R2,#0 | DJNZ R2,$ | SJMP L"


def commands_of(debugger):
    return Commands(debugger, Panels(debugger))


def hello():
    return Debugger(Machine(PROGRAMS / "hello.asm"))


def seen(debugger):
    debugger.machine.stop = None
    return (
        observable(debugger.machine),
        list(debugger.transfers.latest_first()),
        list(debugger.analyser.log.latest_first()),
    )


@settings(max_examples=40)
@given(st.lists(st.sampled_from(["s", "S", "S", "n", "run", "C", "flip"]), max_size=30))
def test_any_mix_of_steps_reaches_the_same_state_as_going_straight(moves):
    debugger, straight = (Debugger(build(BUSY, "pt51")) for _ in range(2))
    debugger.add_breakpoint("L")
    flips = []
    for move in moves:
        now = debugger.machine.clock.now
        if move == "flip":
            flips = [each for each in flips if each[0] <= now] + [(now, ["on", "off"][len(flips) % 2])]
            debugger.set_input("SW1", flips[-1][1])
        else:
            actions = {
                "s": debugger.step,
                "S": debugger.step_back,
                "n": debugger.step_over,
                "C": debugger.run_back,
            }
            actions.get(move, lambda: debugger.run("200us"))()
    for time, position in [
        *(each for each in flips if each[0] <= debugger.machine.clock.now),
        (debugger.machine.clock.now, None),
    ]:
        while straight.machine.clock.now < time:
            straight.machine.step()
        if position:
            straight.machine.stimuli.action("SW1", position)()
    assert seen(debugger) == seen(straight)


def test_each_step_back_undoes_one_step():
    debugger, states = Debugger(build(BUSY, "pt51")), []
    for _ in range(80):
        states.append(seen(debugger))
        debugger.step()
    for state in reversed(states):
        debugger.step_back()
        assert seen(debugger) == state
    assert debugger.step_back().reason == "start"


def test_stepping_over_wait_lcd_counts_the_polls():
    debugger = hello()
    debugger.run(until="line 38")
    # 37 µs busy, of which 3.5 pass before the first read; a poll takes 2.5 µs.
    assert debugger.step_over().message == "That took 41.5 µs, and 15 polls of the busy flag."


def test_step_out_and_run_to_the_next_transfer():
    debugger = hello()
    assert [debugger.run_to_lcd_transfer().message[:8] for _ in range(4)] == [
        "LCD: 38h",
        "LCD: 0Ch",
        "LCD: 01h",
        "LCD: 48h",
    ]
    debugger.step_out()
    assert debugger.machine.program.place_of(debugger.machine.pc).line == 24
    with pytest.raises(BadValue, match="main program"):
        debugger.step_out()


def test_conditions_counts_and_going_back_to_breakpoints(monkeypatch):
    monkeypatch.setattr(history, "_SNAPSHOT_EVERY_SECONDS", 0)
    monkeypatch.setattr(history, "_MAX_SNAPSHOTS", 6)
    debugger = Debugger(build(COUNT))
    debugger.add_breakpoint("L", "30h >= 5 and P1.4 or 30h == 1", count=2)

    def counts(move):
        return [(move().reason, debugger.machine.read("30h")) for _ in range(3)]

    assert counts(debugger.run) == [("breakpoint", 6), ("breakpoint", 8), ("breakpoint", 10)]
    assert counts(debugger.run_back) == [("breakpoint", 8), ("breakpoint", 6), ("start", 0)]


@pytest.mark.parametrize(
    ("source", "name", "message", "cycles"),
    [
        (COUNT, "40h", "from 00h to 01h", 6),
        (COUNT, "R0", "from 00h to 40h", 4),
        (COUNT, "P1.4", "from 1 to 0", 7),
        ("MOV TMOD,#1 | SETB TR0 | L: INC 30h | SJMP L", "TF0", "from 0 to 1", 3 + 65536),
        ("NOP | NOP | INC A | SJMP $", "A", "from 00h to 01h", 3),
        ("MOV A,#2 | MOV R0,#5 | MOVX @R0,A | SJMP $", "xram:5", "from 00h to 02h", 4),
    ],
)
def test_a_watchpoint_stops_just_after_the_change(source, name, message, cycles):
    debugger = Debugger(build(source))
    debugger.add_watchpoint(name)
    assert message in debugger.run().message
    assert debugger.machine.cycles == cycles


def test_watching_a_pin_by_its_label():
    debugger = Debugger(build("CLR P1.5 | CLR P1.4 | NOP | SJMP $", "pt51"))
    debugger.add_watchpoint("led1")
    assert (debugger.run().reason, debugger.machine.cycles) == ("watchpoint", 2)


def test_watching_an_lcd_cell_forwards_and_backwards():
    debugger = hello()
    debugger.add_watchpoint("lcd 1,5")
    assert (debugger.run().reason, debugger.machine.rows[0].rstrip()) == ("watchpoint", "HELLO")
    assert debugger.run().reason == "halted"
    assert (debugger.run_back().reason, debugger.machine.rows[0].rstrip()) == ("watchpoint", "HELLO")


def test_an_edit_is_undone_by_going_back_and_redone_by_going_on():
    debugger = Debugger(build("NOP | NOP | MOV B,A | SJMP $"))
    debugger.step()
    commands_of(debugger).execute("a = 7")
    debugger.step_back()
    assert debugger.machine.read("A") == 0
    assert (debugger.run().reason, debugger.machine.read("B")) == ("halted", 7)


@pytest.mark.parametrize(
    "line",
    [
        "brake 5",
        "break nowhere",
        "break 12 if A ==",
        "watch lcd 9,9",
        "A = 300",
        "delete 12",
        "pins P9",
        "for 5",
    ],
)
def test_a_wrong_command_is_explained(line):
    with pytest.raises(BadValue):
        next(iter(commands_of(hello()).execute(line)))
