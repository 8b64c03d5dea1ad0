"""Expected values are from the instruction set manual."""

import pytest

from sim51.cpu.cells import ACC, B
from tests.support import build, codes, run


def signed(byte):
    return byte - 256 * (byte > 127)


def stepper(instruction):
    machine = build(instruction)
    cpu = machine.cpu
    machine.step()
    step = cpu._translator.step(0)

    def execute(a, b, psw):
        cpu.cells[ACC], cpu.cells[B], cpu.psw = a, b, psw
        step(100)
        return cpu.cells[ACC], cpu.psw

    return execute


@pytest.mark.parametrize(
    ("mnemonic", "sign", "takes_carry"), [("ADD", 1, 0), ("ADDC", 1, 1), ("SUBB", -1, 1)]
)
def test_arithmetic_exhaustively(mnemonic, sign, takes_carry):
    execute = stepper(f"{mnemonic} A,B")
    for a in range(256):
        for b in range(256):
            for carry in (0, 1):
                extra = carry * takes_carry
                total = a + sign * (b + extra)
                half = a % 16 + sign * (b % 16 + extra)
                overflows = not -128 <= signed(a) + sign * (signed(b) + extra) <= 127
                parity = bin(total % 256).count("1") % 2
                psw = 0x80 * (not 0 <= total < 256) + 0x40 * (not 0 <= half < 16) + 4 * overflows + parity
                assert execute(a, b, carry << 7) == (total % 256, psw)


def test_decimal_adjust_exhaustively():
    execute = stepper("DA A")
    for a in range(256):
        for flags in (0x00, 0x40, 0x80, 0xC0, 0x04, 0xC4):
            value, carry = a, flags >> 7
            if value % 16 > 9 or flags & 0x40:
                carry, value = carry | (value + 6) // 256, (value + 6) % 256
            if value // 16 > 9 or carry:
                carry, value = carry | (value + 0x60) // 256, (value + 0x60) % 256
            result, psw = execute(a, 0, flags)
            assert (result, psw & 0xFE) == (value, carry << 7 | flags & 0x44)


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("MOV A,#08h | ADD A,#08h", {"AC": 1}),
        ("MOV A,#04h | ADD A,#04h", {"AC": 0}),
        ("MOV A,#80h | SUBB A,#1", {"A": 0x7F, "OV": 1, "C": 0}),
        ("CLR A | SUBB A,#1", {"A": 0xFF, "OV": 0, "C": 1}),
        ("MOV A,#1 | MOV PSW,#0", {"P": 1}),
        ("MOV A,#0FFh | MOV R0,#40h | MOV @R0,#11h | XCHD A,@R0", {"A": 0xF1, "40h": 0x1F}),
        ("MOV R1,#81h | MOV @R1,#5Ah | MOV B,@R1", {"B": 0x5A, "SP": 7}),
        ("MOV A,#10h | MOV B,#20h | MUL AB", {"A": 0, "B": 2, "OV": 1}),
        ("MOV A,#7 | MOV B,#0 | SETB C | DIV AB", {"OV": 1, "C": 0}),
        ("MOV A,#251 | MOV B,#18 | DIV AB", {"A": 13, "B": 17, "OV": 0}),
        ("PUSH SP", {"08h": 8}),
        ("MOV 30h,#55h | PUSH 30h | POP SP", {"SP": 0x55}),
        ("SETB RS0 | MOV R0,#5 | SETB RS1 | MOV R0,#6", {"08h": 5, "18h": 6}),
        ("MOV 40h,#9 | MOV 30h,40h", {"30h": 9}),
        ("MOV A,#2 | MOVC A,@A+PC | SJMP $ | DB 77h", {"A": 0x77}),
        ("MOV DPTR,#0FFFFh | INC DPTR", {"DPTR": 0}),
        ("LJMP 7FEh | ORG 7FEh | AJMP 800h | ORG 800h | MOV A,#1", {"A": 1}),
        ("MOV A,#1 | DB 0A5h | INC A", {"A": 2}),
    ],
)
def test_corner_cases(source, expected):
    machine = run(source)
    assert {name: machine.read(name) for name in expected} == expected


def test_movx_through_ri_is_paged_by_p2_only_off_chip():
    source = "MOV P2,#12h | MOV R0,#34h | MOV A,#77h | MOVX @R0,A"
    assert run(source, chip="8052").read("xram:1234h") == 0x77
    assert run(source).read("xram:34h") == 0x77


def test_upper_ram_is_missing_only_on_the_8051():
    source = "MOV R1,#0FFh | MOV @R1,#1 | CLR A | ADD A,@R1"
    assert codes(run(source, chip="8052")) == []
    assert set(codes(run(source, chip="8051"))) == {"missing-ram"}


@pytest.mark.parametrize(
    ("instruction", "latch"),
    [
        ("ORL P1,#0", 0xFF),
        ("ANL P1,#0FFh", 0xFF),
        ("XRL P1,#0", 0xFF),
        ("INC P1", 0x00),
        ("DEC P1", 0xFE),
        ("DJNZ P1,$+3", 0xFE),
        ("CPL P1.7", 0x7F),
        ("CLR P1.7", 0x7F),
        ("MOV P1.7,C", 0x7F),
        ("JBC P1.0,$+3", 0xFE),
        ("MOV P1,P1", 0xF0),
        ("XCH A,P1 | MOV P1,A", 0xF0),
        ("PUSH P1 | POP P1", 0xF0),
        ("MOV C,P1.0 | MOV P1.7,C", 0x7F),
    ],
)
def test_read_modify_write_takes_the_latch_and_all_else_the_pins(instruction, latch):
    machine = build(f"{instruction} | SJMP $")
    machine.at(0, "P1.0-3", 0)
    machine.run()
    assert machine.ports["P1"]["latch"] == latch


def test_port_0_is_open_drain():
    assert run("MOV A,P0", board="tutorial").read("A") == 0x00
    assert run("MOV A,P0", board="bare").read("A") == 0xFF


def test_how_a_run_ends():
    assert run("NOP").stop == "halted"
    assert run("L: NOP | LJMP L").stop == "halted"
    assert run("L: INC A | SJMP L").stop == "time"
    assert run("RET").stop == "fault"
    off_the_end = build("MOV A,#5")
    assert (off_the_end.run(), off_the_end.pc, off_the_end.read("A")) == ("fault", 2, 5)


def test_until_stops_before_the_instruction_and_can_go_on():
    machine = build("CLR A | L: INC A | SJMP L")
    assert [(machine.run(until="L"), machine.read("A")) for _ in range(20)] == [
        ("until", n) for n in range(20)
    ]


def test_erased_flash_is_slid_over_as_mov_r7_a():
    machine = run("MOV A,#9 | ORG 100h | NOP")
    assert (machine.stop, machine.read("R7"), machine.cycles) == ("halted", 9, 1 + 254 + 1)


def test_a_course_delay_takes_its_documented_cycles():
    machine = run("MOV R2,#200 | OUTER: MOV R1,#250 | DJNZ R1,$ | DJNZ R2,OUTER")
    assert machine.cycles == 1 + 200 * (1 + 250 * 2 + 2)
