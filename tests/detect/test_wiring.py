import pytest

from sim51.detect import trial as detection
from sim51.detect.boards import detect_board
from tests.support import PROGRAMS, assemble


def wired(driver, data, rs, rw, e, row="0C0h"):
    pins = f"LCD_DATA EQU {data} | LCD_RS EQU {rs} | LCD_RW EQU {rw} | LCD_E EQU {e} | CYCLES_PER_MS EQU 922"
    text = (
        f"LCALL LCD_INIT | MOV A,#'H' | LCALL LCD_WRITE | MOV A,#{row} | LCALL "
        "LCD_COMMAND | MOV A,#'i' | LCALL LCD_WRITE"
    )
    program = assemble(
        f"{pins} | {text} | SJMP $ | $INCLUDE (drivers/{driver}.inc) | $INCLUDE (drivers/delay.inc)"
    )
    program.symbols.clear()  # as in a hex file
    return detect_board(program)


@pytest.mark.parametrize(
    ("arguments", "name", "wiring"),
    [
        (("lcd_8bit", "P1", "P2.0", "P2.1", "P2.2"), "textbook", "data=P1 rs=P2.0 rw=P2.1 e=P2.2 size=16x2"),
        (("lcd_8bit", "P3", "P1.7", "P0.3", "P2.4"), "bare", "data=P3 rs=P1.7 rw=P0.3 e=P2.4 size=16x2"),
        (
            ("lcd_8bit_timed", "P0", "P2.5", "P2.6", "P2.7", "0D4h"),
            "bare",
            "data=P0 rs=P2.5 rw=gnd e=P2.7 size=20x4",
        ),
        (
            ("lcd_4bit", "P1", "P1.3", "20h.0", "P1.2"),
            "edsim51",
            "data=P1.4-7 rs=P1.3 rw=gnd e=P1.2 size=16x2",
        ),
        (("lcd_4bit", "P2", "P2.0", "P2.1", "P2.2"), "bare", "data=P2.4-7 rs=P2.0 rw=P2.1 e=P2.2 size=16x2"),
    ],
)
def test_the_wiring_is_found_from_the_pins(arguments, name, wiring):
    board = wired(*arguments)
    assert (board.name, str(board.lcd)) == (name, wiring)


def test_no_lcd_is_invented_and_the_pt51_is_left_alone():
    assert wired("lcd_8bit", "P2", "P0.0", "P0.1", "P0.2") is None
    assert detect_board(assemble("L: INC A | MOV P1,A | CPL P2.0 | CPL P2.1 | CPL P2.0 | SJMP L")) is None


def test_what_was_assumed_can_be_pasted(cli):
    assumed = cli("run", PROGRAMS / "hello_two_lines.asm", "--json").json
    flags = assumed["diagnostics"][0]["message"].partition("assuming ")[2].split()
    assert cli("run", PROGRAMS / "hello_two_lines.asm", *flags, "--json").json == assumed | {
        "diagnostics": []
    }


def test_a_multiplexed_led_display_is_not_an_lcd():
    digits = " | ".join(
        f"MOV P2,#{code} | SETB P3.0 | CLR P3.0 | CPL P3.1 | CPL P3.1" for code in (0x38, 0x0C, 0x06)
    )
    assert detect_board(assemble(f"CLR P3.1 | L: {digits} | SJMP L")) is None


def test_the_search_for_a_wiring_is_bounded(monkeypatch):
    trials, trial = [], detection._port_writes
    monkeypatch.setattr(detection, "_port_writes", lambda machine: trials.append(machine) or trial(machine))
    assert detect_board(assemble("MOV P1,#0 | L: INC 40h | INC TL0 | DJNZ TL1,$ | SJMP L")) is None
    assert trials[0].seconds < 0.1


def test_the_names_of_rs_and_e_give_a_known_board():
    nibble = "CLR P1.7 | CLR P1.6 | SETB P1.5 | CLR P1.4"
    source = f"RS EQU P1.3 | E EQU P1.2 | CLR RS | {nibble} | SETB E | CLR E | SJMP $"
    assert detect_board(assemble(source)).name == "edsim51"


def test_an_i2c_lcd_that_is_never_set_up():
    put = "PUT_LCD: MOV R2,#9 | SETB C | BIT_: RLC A | MOV P1.1,C | SETB P1.0 | CLR P1.0 | DJNZ R2,BIT_ | RET"
    source = f"CLR P1.1 | CLR P1.0 | MOV A,#4Eh | ACALL PUT_LCD | MOV A,#28h | ACALL PUT_LCD | SJMP $ | {put}"
    assert detect_board(assemble(source)).lcd.i2c == 0x27
    assert detect_board(assemble(source.replace("_LCD", ""))) is None
    no_start = "SCL BIT P1.0 | SDA BIT P1.1 | " + source.removeprefix("CLR P1.1 | ")
    assert str(detect_board(assemble(no_start)).lcd).startswith("i2c=27h scl=P1.0 sda=P1.1")


@pytest.mark.parametrize(
    ("names", "sending", "data"),
    [
        ("", "MOV P2,A", "P2.4-7"),
        ("D4 EQU P3.4 | D5 EQU P3.5 | D6 EQU P3.6 | D7 EQU P3.7", "MOV D7,C", "P3.4-7"),
    ],
)
def test_four_wires_are_found_by_name_in_a_program_that_sends_nonsense(names, sending, data):
    source = (
        f"RS EQU P2.0 | EN EQU P2.2 | {names} | MOV A,#28h | SETB RS | {sending} | SETB EN | CLR EN | SJMP $"
    )
    assert str(detect_board(assemble(source)).lcd).startswith(f"data={data} rs=P2.0 rw=gnd e=P2.2")


@pytest.mark.parametrize(
    ("lengths", "more", "size"),
    [
        ((17, 18, 20), "", "20x2"),
        ((17, 18, 21), "", "24x2"),
        ((17, 18, 16), "", "16x2"),
        ((16, 17, 18, 19), "", "16x2"),  # only the first is shown, and the others may be wrapped
        ((17, 18, 20), "MOV A,#18h | LCALL LCD_COMMAND", "16x2"),
        ((17, 18, 20), "MOV SBUF,A", "16x2"),
    ],
)
def test_several_long_texts_mean_a_wider_display(lengths, more, size):
    pins = "LCD_DATA EQU P3 | LCD_RS EQU P1.7 | LCD_RW EQU P0.3 | LCD_E EQU P2.4 | CYCLES_PER_MS EQU 922"
    texts = " | ".join(f"DB '{'x' * length}',0" for length in lengths)
    drivers = " | ".join(f"$INCLUDE (drivers/{name}.inc)" for name in ("lcd_8bit", "lcd_text", "delay"))
    main = f"LCALL LCD_INIT | MOV DPTR,#TEXT | LCALL LCD_PRINT | {more} | SJMP $"
    assert detect_board(assemble(f"{pins} | {main} | TEXT: {texts} | {drivers}")).lcd.size == size


def test_an_input_that_the_assumed_board_lacks_says_why(cli):
    assert "assuming --board tutorial" in cli("run", PROGRAMS / "hello_two_lines.asm", "--at", "0:SW1=on").err
