"""The PCA, the keyboard unit, the memories and reset. Expected values are from the datasheet."""

import pytest

from tests.support import build, codes, run


def measured(source, pin):
    machine = build(source + " | SJMP $")
    machine.measure(pin)
    machine.run("20ms")
    return machine.measurements[pin]


@pytest.mark.parametrize(
    ("clock_source", "count_us"),
    [("MOV CMOD,#0", 1), ("MOV CMOD,#2", 1 / 3), ("MOV TMOD,#2 | MOV TH0,#-5 | SETB TR0 | MOV CMOD,#4", 5)],
)
def test_pwm(clock_source, count_us):
    wave = measured(f"{clock_source} | MOV CCAP1H,#64 | MOV CCAPM1,#42h | SETB CR", "P1.4")
    assert (wave["period"], wave["duty"]) == pytest.approx((256 * count_us / 1e6, 0.75))


def test_high_speed_output_with_a_moving_compare_value():
    handler = (
        "CLR CCF0 | MOV A,CCAP0L | ADD A,#200 | MOV CCAP0L,A | CLR A | ADDC A,CCAP0H | MOV CCAP0H,A | RETI"
    )
    source = f"LJMP M | ORG 33h | {handler} | M: MOV CCAP0L,#50 | MOV CCAPM0,#4Dh | MOV IE,#0C0h | SETB CR"
    assert measured(source, "P1.3")["period"] == pytest.approx(400e-6)


def test_capture():
    machine = build("MOV CCAPM2,#10h | SETB CR | SJMP $")
    machine.at("503us", "P1.5", 0)
    machine.at("600us", "P1.5", 1)
    machine.run()
    assert (machine.read("CCAP2H") * 256 + machine.read("CCAP2L"), machine.read("CCF2")) == (500, 1)


def test_pca_counts_eci_and_writing_the_low_byte_stops_comparing():
    machine = build("MOV CCAPM0,#48h | MOV CCAP0L,#1 | MOV CMOD,#6 | SETB CR | SJMP $")
    for number in range(6):
        machine.at(f"{20 + 10 * number}us", "P1.2", number % 2)
    machine.run()
    assert [machine.read(name) for name in ("CL", "CCAPM0", "CCF0")] == [3, 0x08, 0]


def test_pca_watchdog():
    assert codes(run("MOV CCAP4L,#100 | MOV CCAPM4,#48h | MOV CMOD,#40h | SETB CR", "1ms")) == [
        "watchdog-reset"
    ]


def test_keyboard_unit_interrupts_on_a_level_and_clears_on_reading():
    handler = "MOV KBE,#0 | MOV A,KBF | MOV B,KBF | RETI"
    machine = build(f"LJMP M | ORG 3Bh | {handler} | M: MOV KBE,#0Fh | MOV IEN1,#1 | SETB EA | SJMP $")
    machine.at("100us", "P1.1", 0)
    machine.at("101us", "P1.1", 1)  # shorter than 24 oscillator periods
    machine.at("200us", "P1.2", 0)
    machine.run()
    assert (machine.read("A"), machine.read("B")) == (0x04, 0)


def test_inc_auxr1_swaps_the_data_pointers():
    machine = run("MOV DPTR,#1111h" + " | INC AUXR1 | INC DPTR" * 5)
    assert (machine.read("DPTR"), machine.read("AUXR1")) == (3, 1)


@pytest.mark.parametrize(
    ("auxr", "address", "on_chip"), [(0x0C, 0x3FF, 1), (0x0C, 0x400, 0), (0, 0x100, 0), (0x0E, 0, 0)]
)
def test_eram_size_and_extram(auxr, address, on_chip):
    machine = run(
        f"MOV AUXR,#{auxr} | MOV P0,#0 | MOV DPTR,#{address} | MOV A,#5 | MOVX @DPTR,A | MOVX A,@DPTR"
    )
    assert (machine.read("A"), machine.read("P0")) == ((5, 0) if on_chip else (0xFF, 0xFF))


def test_eeprom_is_programmed_from_the_column_latch_in_10_ms():
    write = "MOV EECON,#2 | MOV DPTR,#185h | MOV A,#42 | MOVX @DPTR,A | MOVX A,@DPTR | MOV B,A"
    machine = run(f"{write} | MOV EECON,#52h | MOV EECON,#0A2h | MOV A,EECON | JB ACC.0,$-2 | MOVX A,@DPTR")
    assert [machine.read(name) for name in ("B", "A", "eeprom:184h", "xram:185h")] == [0xFF, 42, 0xFF, 0]
    assert machine.seconds == pytest.approx(0.010, abs=1e-4)


def test_reset_values():
    machine = build("SJMP $")
    expected = {"SP": 7, "PCON": 0x10, "AUXR": 0x0C, "SPCON": 0x14, "SSCS": 0xF8, "SSADR": 0xFE, "P4": 0x0F}
    assert {name: machine.read(name) for name in expected} == expected


def test_p4_is_open_drain():
    assert run("MOV A,P4", board="textbook").read("A") & 3 == 0


def test_an_8051_has_no_timer_2():
    machine = run("SETB TR2 | NOP | NOP | MOV A,TL2", chip="8051")
    assert (machine.read("A"), set(codes(machine))) == (0, {"missing-sfr"})
