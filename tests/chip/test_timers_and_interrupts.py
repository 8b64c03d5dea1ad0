"""Expected values are from the datasheet and the hardware manual. The bare board's cycle is 1 µs."""

import pytest

from tests.support import build, codes, run


def pulses(machine, pin, count, start_us=20):
    for number in range(count):
        machine.at(f"{start_us + 10 * number}us", pin, 0)
        machine.at(f"{start_us + 10 * number + 5}us", pin, 1)


def test_setb_tr0_is_not_counted_and_clr_tr0_is():
    assert run("MOV TMOD,#1 | SETB TR0 | NOP | NOP | CLR TR0").read("TL0") == 3


def test_timer_1_overflows_after_two_counts_whatever_timer_0_does():
    source = "MOV TMOD,#11h | MOV TH1,#0FFh | MOV TL1,#0FEh | SETB TR1 | NOP | MOV C,TF1 | MOV F0,C"
    assert run(source).read("F0") == 0
    assert run(source.replace("NOP", "NOP | NOP")).read("F0") == 1


def test_timer_1_runs_without_its_flag_while_timer_0_is_split():
    machine = run("MOV TMOD,#13h | MOV TH1,#0FFh | MOV R2,#200 | DJNZ R2,$")
    assert (machine.read("TH1"), machine.read("TF1"), machine.read("TH0")) == (0, 0, 0)


def test_gate_measures_a_pulse():
    machine = build("MOV TMOD,#09h | SETB TR0 | SJMP $")
    for time, level in (("0", 0), ("100us", 1), ("223us", 0)):
        machine.at(time, "INT0", level)
    machine.run()
    assert machine.read("TL0") == 123


@pytest.mark.parametrize(
    ("set_up", "pin", "count"),
    [
        ("MOV TMOD,#05h | SETB TR0", "T0", "TL0"),
        ("MOV TMOD,#50h | SETB TR1", "T1", "TL1"),
        ("MOV T2CON,#06h", "T2", "TL2"),
    ],
)
def test_counters_count_falling_edges(set_up, pin, count):
    machine = build(f"{set_up} | SJMP $")
    pulses(machine, pin, 7)
    machine.run()
    assert machine.read(count) == 7


def test_timer_2_captures_on_t2ex():
    machine = build("MOV T2CON,#0Dh | SJMP $")
    machine.at("302us", "T2EX", 0)
    machine.run()
    assert (machine.read("RCAP2H") * 256 + machine.read("RCAP2L"), machine.read("EXF2")) == (300, 1)


def test_timer_2_counts_down_to_the_reload_value_then_loads_ffff():
    source = "CLR T2EX | MOV T2MOD,#1 | MOV RCAP2L,#10 | MOV TL2,#12 | SETB TR2 | NOP | NOP | NOP | CLR TR2"
    machine = run(source)
    assert [machine.read(name) for name in ("TH2", "TL2", "TF2", "EXF2")] == [0xFF, 0xFE, 1, 1]


def test_timer_2_clock_out():
    machine = build("MOV RCAP2H,#0FFh | MOV RCAP2L,#-100 | MOV TH2,#0FFh | MOV T2MOD,#2 | SETB TR2 | SJMP $")
    machine.measure("P1.0")
    machine.run("5ms")
    assert machine.measurements["P1.0"]["frequency"] == pytest.approx(12e6 / (4 * 100))


@pytest.mark.parametrize(("ckcon0", "microseconds", "count"), [(0, 102, 102), (1, 51, 102), (3, 51, 51)])
def test_x2_doubles_the_core_and_each_device_that_is_not_held_back(ckcon0, microseconds, count):
    machine = build(
        f"MOV CKCON0,#{ckcon0} | MOV TMOD,#1 | SETB TR0 | A1: MOV R2,#50 | DJNZ R2,$ | CLR TR0 | SJMP $"
    )
    machine.run(until="A1")
    began = machine.seconds
    machine.run()
    assert (machine.seconds - began, machine.read("TL0")) == (pytest.approx(microseconds / 1e6), count)


COUNTING = (
    "LJMP MAIN | ORG 0Bh | MOV B,A | SJMP $ | MAIN: CLR A | {} | INC A | INC A | INC A | INC A | SJMP $"
)


@pytest.mark.parametrize(
    ("set_up", "instructions_run"),
    [
        ("MOV IE,#82h | SETB TF0", 1),
        ("SETB TF0 | NOP | MOV IE,#82h", 1),
        ("SETB TF0 | NOP | MOV IE,#82h | MOV IP,#0", 1),
        ("MOV IE,#82h | MOV TMOD,#2 | MOV TL0,#-2 | SETB TR0", 3),
    ],
)
def test_how_many_instructions_run_before_a_request_is_served(set_up, instructions_run):
    machine = build(COUNTING.format(set_up))
    machine.run("1ms")
    assert machine.read("B") == instructions_run


def test_the_shortest_latency_is_three_cycles():
    machine = build(COUNTING.format("MOV IE,#82h | SETB TF0 | RAISED: NOP"))
    machine.run(until="RAISED")
    raised = machine.cycles
    machine.run(until=0x0B)
    assert machine.cycles - raised == 3


def test_one_instruction_runs_between_reti_and_the_next_entry():
    source = (
        "LJMP MAIN | ORG 3 | MOV @R0,A | INC R0 | RETI | MAIN: MOV R0,#40h | CLR A | CLR INT0 | MOV IE,#81h"
    )
    machine = run(source + " | INC A" * 4 + " | CLR EA")
    assert machine.read_bytes("40h", 4) == bytes([1, 2, 3, 4])


def logging_handlers(set_up):
    clears = {
        0x03: "NOP",
        0x0B: "NOP",
        0x13: "NOP",
        0x1B: "NOP",
        0x23: "CLR TI",
        0x2B: "CLR TF2",
        0x33: "CLR CF",
    }
    handlers = " | ".join(
        f"ORG {at} | MOV @R0,#{at} | INC R0 | {clear} | RETI" for at, clear in clears.items()
    )
    requests = "MOV TCON,#0AFh | SETB TI | SETB TF2 | MOV CMOD,#1 | SETB CF"
    machine = run(f"LJMP MAIN | {handlers} | MAIN: MOV R0,#40h | {set_up} | {requests} | MOV IE,#0FFh | NOP")
    return list(machine.read_bytes("40h", 7))


def test_polling_order_puts_the_pca_before_the_uart():
    assert logging_handlers("NOP") == [0x03, 0x0B, 0x13, 0x1B, 0x33, 0x23, 0x2B]


def test_four_levels():
    assert logging_handlers("MOV IPL0,#28h | MOV IPH0,#30h")[:4] == [0x2B, 0x23, 0x1B, 0x03]


def test_a_request_that_drops_is_lost():
    assert (
        run("LJMP M | ORG 0Bh | INC B | RETI | M: SETB TF0 | CLR TF0 | MOV IE,#82h | NOP | NOP").read("B")
        == 0
    )


def test_edge_mode_interrupts_once_for_each_fall():
    machine = build("LJMP M | ORG 13h | INC B | RETI | M: SETB IT1 | MOV IE,#84h | SJMP $")
    pulses(machine, "INT1", 5)
    assert (machine.run(), machine.read("B")) == ("halted", 5)


def test_idle_stops_the_core_but_not_the_timer():
    source = (
        "LJMP M | ORG 0Bh | CLR TR0 | RETI | M: "
        "MOV TMOD,#1 | MOV IE,#82h | SETB TR0 | ORL PCON,#1 | MOV A,PCON"
    )
    machine = run(source)
    assert machine.read("A") == 0x10
    assert 65536 < machine.cycles < 65536 + 20


def test_power_down_stops_the_timer_until_int0():
    source = (
        "LJMP M | ORG 3 | RETI | M: "
        "MOV TMOD,#1 | MOV TCON,#11h | MOV IE,#81h | ORL PCON,#2 | CLR TR0 | SJMP $"
    )
    machine = build(source)
    assert (machine.run(), machine.read("TR0")) == ("halted", 1)
    machine.at("30ms", "INT0", 0)
    machine.run()
    assert (machine.read("TR0"), machine.read("TH0")) == (0, 0)
    assert machine.seconds > 0.03


@pytest.mark.parametrize("setting", [0, 3])
def test_watchdog_resets_the_chip_and_keeps_ram(setting):
    machine = build(f"INC 40h | MOV WDTPRG,#{setting} | MOV WDTRST,#1Eh | MOV WDTRST,#0E1h | FED: SJMP $")
    machine.write("40h", 0)
    machine.run(until="FED")
    fed = machine.cycles
    machine.run(until=0)
    assert machine.cycles - fed == pytest.approx(2 ** (14 + setting) - 1, abs=1)
    assert (machine.read("40h"), machine.read("WDTPRG"), codes(machine)) == (1, 0, ["watchdog-reset"])


def test_a_fed_watchdog_stays_quiet():
    assert codes(run("L: MOV WDTRST,#1Eh | MOV WDTRST,#0E1h | MOV R2,#0 | DJNZ R2,$ | SJMP L", "50ms")) == []
