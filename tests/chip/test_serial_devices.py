"""The UART, SPI and TWI. Expected values are from the datasheets."""

import pytest

from tests.support import build, codes, run

TIMER1_9600 = "MOV TMOD,#20h | MOV TH1,#0FDh | MOV TL1,#0FDh | SETB TR1"
CRYSTAL = {"clock": "11.0592MHz"}


@pytest.mark.parametrize(
    ("clock", "set_up", "baud"),
    [
        ("11.0592MHz", f"MOV SCON,#40h | {TIMER1_9600}", 9600),
        ("11.0592MHz", f"MOV SCON,#0C0h | MOV PCON,#80h | {TIMER1_9600}", 19200),
        (
            "11.0592MHz",
            "MOV SCON,#40h | MOV RCAP2H,#0FFh | MOV RCAP2L,#0DCh | MOV TH2,#0FFh | MOV T2CON,#34h",
            9600,
        ),
        ("24MHz", "MOV SCON,#40h | MOV BRL,#243 | MOV BDRCON,#1Ch", 4808),
        ("24MHz", "MOV CKCON0,#1 | MOV PCON,#80h | MOV SCON,#40h | MOV BRL,#243 | MOV BDRCON,#1Eh", 115385),
        ("12MHz", "MOV SCON,#80h", 187500),
        ("12MHz", "MOV SCON,#80h | MOV PCON,#80h", 375000),
    ],
)
def test_baud_rates_on_the_pin(clock, set_up, baud):
    machine = build(f"{set_up} | MOV SBUF,#'U' | SJMP $", clock=clock)
    machine.measure("TXD")
    assert machine.run() == "halted"
    assert round(1 / machine.measurements["P3.1"]["high"]) == baud
    assert machine.serial == "U"


@pytest.mark.parametrize(("scon", "bits"), [(0x40, 9), (0xC0, 10)])
def test_ti_rises_at_the_start_of_the_stop_bit(scon, bits):
    machine = build(f"MOV SCON,#{scon} | {TIMER1_9600} | MOV SBUF,#0 | JNB TI,$ | SJMP $", **CRYSTAL)
    machine.measure("TXD")
    machine.run()
    assert machine.measurements["P3.1"]["low"] == pytest.approx(bits / 9600)
    assert machine.seconds == pytest.approx((bits + 1) / 9600, abs=1 / 9600)


def test_mode_0_sets_ti_in_the_tenth_cycle_and_clocks_txd():
    waits = {nops: run("MOV SBUF,#0" + " | NOP" * nops + " | MOV C,TI").read("C") for nops in (8, 9)}
    assert waits == {8: 0, 9: 1}
    machine = build("MOV SBUF,#0Fh | SJMP $")
    machine.measure("P3.0")
    machine.measure("P3.1")
    machine.run()
    assert machine.measurements["P3.1"]["period"] == pytest.approx(1e-6)
    assert machine.measurements["P3.0"]["low"] == pytest.approx(4e-6)


def test_mode_0_shifts_in_low_bit_first():
    machine = build("MOV SCON,#10h | JNB RI,$ | MOV A,SBUF | SJMP $")
    machine.at("0", "RXD", 0)
    machine.at("6us", "RXD", 1)
    machine.run()
    assert machine.read("A") == 0xF8


def receiving(set_up, text, **options):
    machine = build(f"{TIMER1_9600} | {set_up} | SJMP $", **CRYSTAL, **options)
    machine.at("1ms", "serial", text)
    machine.run()
    return machine


def test_on_overrun_the_new_byte_is_lost():
    machine = receiving("MOV SCON,#50h", "AB")
    assert [machine.read(name) for name in ("SBUF", "RI", "RB8")] == [ord("A"), 1, 1]


def test_nothing_arrives_without_ren():
    assert receiving("MOV SCON,#40h", "A").read("RI") == 0


@pytest.mark.parametrize(("byte", "accepted"), [("\\xF1", 1), ("\\x01", 0), ("\\xFF", 1)])
def test_address_recognition(byte, accepted):
    assert receiving("MOV SADDR,#0F1h | MOV SADEN,#0FAh | MOV SCON,#0F0h", byte).read("RI") == accepted


def test_a_low_stop_bit_sets_fe_behind_smod0():
    machine = build(
        f"{TIMER1_9600} | MOV SCON,#50h | JNB RI,$ | MOV A,SCON | ORL PCON,#40h | MOV B,SCON | SJMP $",
        **CRYSTAL,
    )
    machine.at("1ms", "RXD", 0)
    machine.run()
    assert (machine.read("A.7"), machine.read("B.7")) == (0, 1)


def test_a_terminal_at_another_rate_gets_garbage_and_a_warning_with_both():
    source = f"MOV SCON,#40h | {TIMER1_9600} | MOV SBUF,#'A'"
    assert run(source, parts=["terminal baud=9600"], **CRYSTAL).serial == "A"
    machine = run(source, parts=["terminal baud=4800"], **CRYSTAL)
    assert machine.serial not in ("", "A")
    [warning] = machine.diagnostics()
    assert "9600" in warning.message
    assert "4800" in warning.message


def exchange(*values):
    each = "MOV SPDAT,#{} | MOV A,SPSTA | JNB ACC.7,$-2 | MOV @R0,SPDAT | INC R0"
    return " | ".join(["MOV R0,#40h | CLR P1.4", *map(each.format, values), "SETB P1.4"])


@pytest.mark.parametrize("spcon", [0x73, 0x7F])
def test_mcp3008_in_both_of_its_spi_modes(spcon):
    machine = run(f"MOV SPCON,#{spcon} | {exchange(1, 0xB0, 0)}", parts=["mcp3008 vref=4.096V ch3=2.5V"])
    _, high, low = machine.read_bytes("40h", 3)
    assert (high & 7) * 256 + low == 625


def test_mcp3008_differential():
    machine = run(f"MOV SPCON,#7Fh | {exchange(1, 0x10, 0)}", parts=["mcp3008 vref=1.024V ch0=0.1V ch1=0.3V"])
    assert machine.read("42h") == 200


@pytest.mark.parametrize(("address", "code"), [(2, 625), (0xB, 0x200), (0xC, 0), (0xD, 0x3FF)])
def test_tlv1543_returns_the_previous_conversion(address, code):
    source = f"MOV SPCON,#73h | {exchange(address * 16, 0)} | {exchange(0, 0)}"
    first, second = run(source, parts=["tlv1543 vref=4.096V ch2=2.5V"]).read_bytes("40h", 2)
    assert first << 2 | second >> 6 == code


@pytest.mark.parametrize(("rate_bits", "divisor"), [(0x01, 4), (0x03, 16), (0x82, 128)])
def test_spi_clock(rate_bits, divisor):
    machine = build(f"MOV SPCON,#{0x7C | rate_bits} | MOV SPDAT,#0 | SJMP $")
    machine.measure("P1.6")
    machine.run()
    assert machine.measurements["P1.6"]["frequency"] == pytest.approx(6e6 / divisor)


def test_spi_flags():
    wait = "MOV R2,#40 | DJNZ R2,$"
    assert run(f"MOV SPCON,#7Fh | MOV SPDAT,#0 | MOV SPDAT,#0 | {wait}").read("SPSTA") == 0xC0
    assert run(f"MOV SPCON,#7Fh | MOV SPDAT,#0 | {wait} | MOV A,SPDAT").read("SPSTA") == 0x80
    assert run(f"MOV SPCON,#7Fh | MOV SPDAT,#0 | {wait} | MOV A,SPSTA | MOV A,SPDAT").read("SPSTA") == 0
    fault = run("MOV SPCON,#51h | CLR P1.1")
    assert (fault.read("SPSTA"), fault.read("SPCON")) == (0x10, 0x01)


def twi(*steps):
    """Each step is a value for SSCON, with a byte for SSDAT. The status codes go to 40h."""
    lines = ["MOV R0,#40h"]
    for control, byte in steps:
        lines.append(f"MOV SSDAT,#{byte} | MOV SSCON,#{control}")
        lines.append("" if control & 0x10 else "MOV A,SSCON | JNB ACC.3,$-2 | MOV @R0,SSCS | INC R0")
    return " | ".join(lines)


START, GO, ACK, STOP = 0x60, 0x40, 0x44, 0x50


def test_twi_status_codes_and_a_read_back():
    steps = (START, 0), (GO, 0x4E), (GO, 0xA8), (START, 0), (GO, 0x4F), (ACK, 0), (GO, 0)
    machine = run(twi(*steps) + " | MOV B,SSDAT | MOV SSCON,#50h", lcd="i2c=27h")
    assert machine.read_bytes("40h", 7) == bytes([0x08, 0x18, 0x28, 0x10, 0x40, 0x50, 0x58])
    assert [machine.read(name) for name in ("B", "SSCS", "SSCON")] == [0xA8, 0xF8, 0x40]


def test_twi_reports_an_absent_slave():
    assert run(twi((START, 0), (GO, 0x40), (STOP, 0)), lcd="i2c=27h").read("41h") == 0x20


@pytest.mark.parametrize(
    ("steps", "words"),
    [
        ([(START, 0), (GO, 0x7E)], "has called 3Fh, but its expander is at 27h"),
        ([(START, 0), (GO, 0x4E), (GO, 0xFF)], "E is not pulsed"),
        ([(START, 0)], "No address"),
    ],
)
def test_a_blank_lcd_on_i2c_is_told_how_far_the_bytes_got(steps, words):
    [note] = run(twi(*steps), lcd="i2c=27h").diagnostics()
    assert (note.code, words in note.hint) == ("lcd-blank", True)


def test_twi_clock():
    machine = build(twi((START, 0), (GO, 0x4E)) + " | SJMP $", lcd="i2c=27h")
    machine.measure("P4.0")
    machine.run()
    assert machine.measurements["P4.0"]["frequency"] == pytest.approx(12e6 / 256)


NIBBLES = [(0, 3), (0, 3), (0, 3), (0, 2), (0, 2), (0, 8), (0, 0), (0, 12), (1, 4), (1, 8), (1, 6), (1, 9)]
BACKPACK_BYTES = [nibble << 4 | e | rs for rs, nibble in NIBBLES for e in (4, 0)]


def test_lcd_behind_a_pcf8574_by_twi():
    machine = run(
        twi((START, 0), (GO, 0x4E), *((GO, byte) for byte in BACKPACK_BYTES), (STOP, 0)), lcd="i2c=27h"
    )
    assert (machine.rows[0].rstrip(), codes(machine)) == ("Hi", [])


def test_lcd_behind_a_pcf8574_by_bit_banging():
    sends = " | ".join(f"MOV A,#{byte} | LCALL SEND" for byte in [0x7E, *BACKPACK_BYTES])
    source = f"""CLR P1.1 | CLR P1.0 | {sends} | SJMP $
        SEND: MOV R2,#8 | BITS: RLC A | MOV P1.1,C | SETB P1.0 | CLR P1.0 | DJNZ R2,BITS
        SETB P1.1 | SETB P1.0 | MOV C,P1.1 | CLR P1.0 | RET"""
    machine = run(source, lcd="i2c=3Fh scl=P1.0 sda=P1.1")
    assert (machine.rows[0].rstrip(), machine.read("C")) == ("Hi", 0)


@pytest.mark.parametrize("source", ["MOV USBCON,#80h", "MOV FCON,#0Ah", "MOV SPCON,#41h | MOV SPDAT,#0"])
def test_what_is_not_modelled_is_said_once(source):
    assert codes(run(f"{source} | {source}")) == ["not-modelled"]


def test_a_frame_begun_on_a_slow_baud_clock_does_not_block_the_next_clock():
    slow = "MOV TMOD,#10h | SETB TR1 | MOV SCON,#50h | JB RXD,$ | CLR TR1"
    fast = "MOV RCAP2H,#0FFh | MOV RCAP2L,#0DCh | MOV TH2,#0FFh | MOV T2CON,#34h"
    machine = build(f"{slow} | {fast} | L: JNB RI,$ | CLR RI | SJMP L", **CRYSTAL)
    machine.type(" A")
    machine.run("1s")
    assert machine.read("SBUF") == ord("A")
