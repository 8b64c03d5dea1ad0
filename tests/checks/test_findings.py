"""Idioms that must pass in silence, and the form that findings take."""

from pathlib import Path

import pytest

from sim51.detect.boards import detect_board
from tests.checks.support import late_rw_program
from tests.support import assemble, build, codes, run

DRIVER = "SJMP $ | $INCLUDE (drivers/pt51.inc) | $INCLUDE (drivers/lcd_8bit.inc)"
TIMER = "MOV TMOD,#2 | MOV IE,#82h | SETB TR0"


def sends(words):
    """As in the LCD's own tests: c:38 is a command and d:41 is data."""
    calls = {"c": "LCD_COMMAND", "d": "LCD_WRITE"}
    lines = [f"MOV A,#0{word[2:]}h | LCALL {calls[word[0]]}" for word in words.split()]
    return run(" | ".join(["CLR P0.0 | CLR P0.2", *lines, DRIVER]), board="pt51")


@pytest.mark.parametrize(
    "source",
    [
        "MOV DPTR,#THERE | PUSH DPL | PUSH DPH | RET | THERE: NOP",
        (
            "LCALL SAY | DB 'Hi',0 | SJMP $ | SAY: POP DPH | POP DPL | L: CLR A | MOVC A,@A+DPTR | INC DPTR"
            " | JNZ L | PUSH DPL | PUSH DPH | RET"
        ),
        "LCALL SKIP | DB 7 | SJMP $ | SKIP: MOV R0,SP | DEC R0 | INC @R0 | RET",
        "LCALL ONE | SJMP $ | ONE: LCALL TWO | TWO: POP ACC | POP ACC | RET",
        "JB P1.0,$",
        "MOV DPTR,#T | CLR A | MOVC A,@A+DPTR | MOV B,A | MOV DPTR,#10h | MOVX A,@DPTR | SJMP $ | T: DB 1",
        "PUSH 0 | PUSH 30h | MOV A,R1 | MOV R1,A | POP 30h | POP 0",
        "PUSH ACC | PUSH B | POP ACC | POP B",
        "SETB 20h.0 | CLR 20h.1 | JB 20h.0,$+3 | MOV C,20h.1 | ANL 21h,#0 | INC 21h",
        "MOV R2,#9 | LCALL DOWN | SJMP $ | DOWN: DJNZ R2,MORE | RET | MORE: LCALL DOWN | RET",
        "MOV P1,#0Fh | L: MOV A,P1 | ANL A,#0Fh | SJMP L",
        "MOV P1,#0 | MOV A,P1 | ANL A,#0Fh | ORL A,#10h | MOV P1,A",
        "MOV P1,#0 | MOV A,#0Fh | ANL A,P1 | ORL A,#10h | MOV P1,A",
        "MOV P1,#1 | L: MOV A,P1 | RL A | MOV P1,A | SJMP L",
        "L: INC A | MOV P0,A | MOV P2,A | SJMP L",
        f"LJMP M | ORG 0Bh | MOV A,#1 | SETB C | RETI | M: {TIMER}",
        f"LJMP M | ORG 0Bh | INC A | RETI | M: {TIMER} | L: MOV P2,A | SJMP L",
        f"LJMP M | ORG 0Bh | SETB 0 | RETI | M: {TIMER} | L: CLR 0 | JNB 0,$ | SJMP L",
        "MOV SCON,#50h | MOV TMOD,#20h | SETB TR1 | JNB RI,$",
    ],
)
def test_correct_idioms_get_no_warning(source):
    assert codes(run(source, "30ms", board="pt51")) == []


def course_style_driver(clear_rw):
    """Sets the bus, raises E and waits 262 µs on each side of its fall. At first E is high from reset."""
    steps = " | ".join(f"MOV A,#{byte} | CLR P0.0 | LCALL SEND" for byte in (0x38, 0x0C, 0x01, 0x06))
    send = (
        f"SEND: MOV P2,A | {clear_rw} | SETB P0.2 | LCALL REST | CLR P0.2 | REST: MOV R1,#0 | DJNZ R1,$ | RET"
    )
    return f"{steps} | {'LCALL REST | ' * 6} MOV A,#'A' | SETB P0.0 | LCALL SEND | SJMP $ | {send}"


def test_a_lost_command_that_changes_nothing_gets_no_warning():
    machine = run(course_style_driver("CLR P0.1"), board="pt51")
    assert (machine.rows[0][0], codes(machine)) == ("A", [])


def test_rw_high_from_reset_is_the_cause_and_one_line_mode_is_folded_under_it():
    machine = run(late_rw_program("NOP"), board="tutorial")
    [warning] = machine.diagnostics()
    assert [row.rstrip() for row in machine.rows] == ["H", ""]
    assert "38h went out while RW was still high from reset" in warning.message
    assert (warning.line, warning.notes[0].place.line) == (27, 4)
    assert [each.code for each in warning.consequences] == ["lcd-one-line-mode"]
    fixed = run(late_rw_program("CLR P3.5"), board="tutorial")
    assert ([row.rstrip() for row in fixed.rows], codes(fixed)) == (["H", "    W"], [])


def test_an_early_write_names_the_earlier_command_its_line_and_the_time_owed():
    source = (
        "LCALL LCD_INIT | MOV R2,#3 | L: MOV A,#1 | LCALL LCD_COMMAND | SETB P0.0 | MOV "
        f"P2,#65 | SETB P0.2 | CLR P0.2 | DJNZ R2,L | {DRIVER}"
    )
    [warning] = run(source, board="pt51").diagnostics()
    assert (warning.line, warning.count) == (8, 3)
    assert all(
        words in warning.message for words in ("1516 µs too soon", "clear display", "by way of line 4")
    )


@pytest.mark.parametrize(
    ("words", "expected", "hint"),
    [
        ("d:41", "lcd-display-off", "0Ch"),
        ("c:0C c:C0 d:41", "lcd-one-line-mode", "38h"),
        ("c:38 c:0C" + " d:41" * 17, "lcd-text-hidden", "40h"),
        ("c:38 c:0C c:40" + " d:1F" * 8 + " d:00", "lcd-text-in-cgram", "80h"),
    ],
)
def test_faults_that_other_tools_leave_unexplained(words, expected, hint):
    [warning] = sends(words).diagnostics()
    assert warning.code == expected
    assert hint in warning.hint


@pytest.mark.parametrize(
    "words", ["c:38 c:0C" + " d:41" * 18 + " c:18 c:18", "d:41 c:0C", "c:38 c:0C d:00 c:40 d:1F c:80"]
)
def test_text_that_is_seen_in_the_end_is_fine(words):
    assert codes(sends(words)) == []


def test_an_unwritten_byte_is_blamed_on_the_line_that_lacks_its_hash():
    [warning] = run("MOV R0,40h | NOP | MOV @R0,#1").diagnostics()
    assert (warning.line, "#40h" in warning.hint) == (1, True)


def test_warnings_can_be_switched_off(cli):
    assert codes(run("DIV AB ; sim51: ignore division-by-zero")) == []
    assert codes(run("DIV AB ; sim51: ignore overlap")) == ["division-by-zero"]
    Path("a.asm").write_text("DIV AB\nSJMP $")
    assert cli("run", "a.asm", "--ignore", "division-by-zero", "--json").json["diagnostics"] == []


def test_findings_go_back_with_a_snapshot():
    machine = build("NOP | DIV AB | SJMP $")
    start = machine.snapshot()
    for _ in range(2):
        machine.run()
        assert codes(machine) == ["division-by-zero"]
        machine.restore(start)
        assert codes(machine) == []


def test_a_missing_input_is_the_cause_of_what_follows_from_it():
    [warning] = run("MOV B,50h | MOV A,#9 | DIV AB").diagnostics()
    assert (warning.code, [each.code for each in warning.consequences]) == (
        "unwritten-memory",
        ["division-by-zero"],
    )


def test_garbled_text_on_the_pt51_is_not_taken_for_another_wiring():
    sends = " | ".join(f"MOV A,#{byte} | SETB P0.0 | LCALL SEND" for byte in [*range(0x10, 0x20)])
    assert (
        detect_board(assemble(course_style_driver("CLR P0.1").replace("MOV A,#'A'", sends + " | CLR A")))
        is None
    )


def test_hints_for_text_that_never_ends_and_nibbles_in_8_bit_mode():
    [endless] = run(
        f"LCALL LCD_INIT | L: MOV A,#255 | LCALL LCD_WRITE | SJMP L | {DRIVER}", "20ms", board="pt51"
    ).diagnostics()
    assert "end with a 0" in endless.hint
    assert codes(sends("c:30 c:80 c:00 c:E0 d:40 d:80 d:60 d:90")) == ["lcd-bus-width"]


def test_a_separate_fault_is_not_folded_under_another():
    machine = build("MOV 81h,#47h | NOP")
    machine.run()
    assert codes(machine) == ["sfr-used-as-ram", "runs-off-end"]


def test_the_same_pins_read_in_several_places_are_one_finding():
    [warning] = run("MOV P1,#0 | MOV C,P1.0 | MOV C,P1.0", board="pt51").diagnostics()
    assert (warning.code, warning.line, warning.count) == ("pin-latch-low", 1, 2)


@pytest.mark.parametrize(
    ("body", "code"),
    [
        ("MOV A,#1 | ADD A,40h", "unwritten-memory"),
        ("MOV A,40h | RL A | CJNE A,40h,$+3", "unwritten-memory"),
        ("MOV B,#0 | DIV AB", "division-by-zero"),
        ("PUSH ACC | PUSH B | NOP | POP ACC | POP B", "pop-order"),
        ("MOV P1,#0 | MOV C,P1.0", "pin-latch-low"),
        ("MOV DPTR,#4000h | MOVX A,@DPTR", "missing-ram"),
    ],
)
@pytest.mark.parametrize("laps", [(3, 1), (200, 250)])
def test_a_fault_in_a_loop_is_one_finding_with_its_count(body, code, laps):
    loops = f"MOV R3,#{laps[1]} | O: MOV R2,#{laps[0]} | I: {body} | DJNZ R2,I | DJNZ R3,O"
    [warning] = run(loops, board="pt51").diagnostics()
    assert (warning.code, warning.count) == (code, laps[0] * laps[1])


def test_a_fault_in_a_skipped_endless_loop_is_still_counted():
    # A lap is 1 + 4 + 2 cycles, and the Pt-51 does 2 million a second.
    [warning] = run("L: CLR A | DIV AB | SJMP L", "7000s", board="pt51").diagnostics()
    assert warning.count == 2_000_000_000


def test_a_routine_run_twice_in_a_row_is_counted_twice():
    source = "MOV R2,#50 | L: LCALL F | LCALL F | DJNZ R2,L | SJMP $ | F: ADD A,40h | RET"
    assert [each.count for each in run(source).diagnostics()] == [100]


def test_a_wrong_address_is_counted_for_each_instruction():
    [warning] = run("MOV 84h,#1 | MOV 84h,#2").diagnostics()
    assert (warning.code, warning.line, warning.count) == ("missing-sfr", 1, 2)


@pytest.mark.parametrize("after", ["", "| DB 'Hi'", "| ORG 100h | SJMP $"])
def test_a_routine_that_strays_is_said_to_lack_its_ret(after):
    stray, ended = (
        build(f"LCALL F | SJMP $ | F: INC A {after}"),
        build(f"SJMP M | F: RET | M: LCALL F {after}"),
    )
    stray.run()
    ended.run()
    assert "line 1 calls lack its RET" in stray.diagnostics()[0].hint
    assert "SJMP HERE" in ended.diagnostics()[0].hint


@pytest.mark.parametrize(
    ("start", "expected"), [("NOP", ["interrupt-never-comes"]), ("JB P1.0,L | MOV IE,#82h", [])]
)
def test_a_handler_that_cannot_run_is_reported_while_main_is_busy(start, expected):
    source = f"LJMP M | ORG 0Bh | RETI | M: SETB ET0 | SETB TR0 | L: INC A | {start} | SJMP L"
    assert codes(run(source, "5ms")) == expected


@pytest.mark.parametrize(
    "reading",
    [
        "MOV A,P1 | ANL A,#1",
        "MOV A,#1 | ANL A,P1",
        "MOV R6,P1 | MOV R7,#0 | MOV A,#1 | ANL A,R6",
        "MOV 30h,P1 | ANL 30h,#1",
        "MOV A,P1 | JB ACC.0,$+3",
    ],
)
def test_only_the_pins_that_are_picked_out_need_a_latch_of_1(reading):
    assert codes(run(f"MOV P1,#1 | {reading} | SJMP $", board="pt51")) == []
    [warning] = run(f"MOV P1,#2 | {reading} | SJMP $", board="pt51").diagnostics()
    assert warning.message.startswith("P1.0 is read")


@pytest.mark.parametrize(("start", "count"), [("NOP", 1), ("SETB TR1", 0)])
def test_a_flag_from_the_serial_handler_needs_a_baud_clock(start, count):
    handler = "GOT BIT 0 | LJMP M | ORG 23h | SETB GOT | CLR RI | RETI"
    main = f"M: CLR GOT | MOV TMOD,#20h | MOV SCON,#50h | MOV IE,#90h | {start} | JNB GOT,$ | SJMP M"
    messages = [each.message for each in run(f"{handler} | {main}", "30ms").diagnostics()]
    assert ["waits for GOT" in each and "no baud clock" in each for each in messages] == [True] * count


WAITS_FIRST = (
    "CLR P0.2 | MOV A,#38h | LCALL CMD | MOV A,#0Ch | LCALL CMD | MOV DPTR,#T"
    " | L: CLR A | MOVC A,@A+DPTR | JZ $ | LCALL DAT | INC DPTR | SJMP L | T: DB 'EE337 Lab',0"
    " | CMD: LCALL WAIT | SJMP SEND | DAT: LCALL WAIT | SETB P0.0"
    " | SEND: MOV P2,A | CLR P0.1 | SETB P0.2 | CLR P0.2 | RET"
    " | WAIT: MOV P2,#0FFh | CLR P0.0 | SETB P0.1 | B1: CLR P0.2 | SETB P0.2 | JB P2.7,B1 | CLR P0.2 | RET"
)


@pytest.mark.parametrize(
    ("old", "new", "code", "words"),
    [
        ("JB P2.7", "JNB P2.7", "lcd-bad-poll", "while it is 1, with JB"),
        ("JB P2.7", "JB P1.7", "lcd-bad-poll", "flag is P2.7"),
        ("SETB P0.1", "NOP", "lcd-bad-poll", "SETB P0.1"),
        ("MOV P2,#0FFh", "NOP", "lcd-busy-latch-low", "MOV P2,#0FFh"),
        ("SETB P0.0", "NOP", "lcd-rs-swapped", "'EE3'"),
    ],
)
def test_slips_in_a_driver_that_waits_before_it_writes(old, new, code, words):
    assert codes(run(WAITS_FIRST, "10ms", board="pt51")) == []
    [warning] = run(WAITS_FIRST.replace(old, new), "10ms", board="pt51").diagnostics()
    assert (warning.code, words in str(warning)) == (code, True)


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("L: LCALL W | SJMP L | W: JNB TF0,$ | RET", ["flag-never-cleared"]),
        ("L: LCALL V | SJMP L | V: LCALL W | RET | W: JNB TF0,$ | RET", ["flag-never-cleared"]),
        ("L: LCALL W | ANL TCON,#1Fh | SJMP L | W: JNB TF0,$ | RET", []),
        ("L: LCALL W | LCALL Z | SJMP L | W: JNB TF0,$ | RET | Z: MOV TCON,#10h | RET", []),
        ("LCALL W | L: CPL P1.0 | SJMP L | W: JNB TF0,$ | RET", []),
    ],
)
def test_a_flag_must_be_cleared_if_it_is_waited_for_again(source, expected):
    assert codes(run(f"MOV TMOD,#2 | MOV TCON,#10h | {source}", "3ms")) == expected


def test_mode_0_is_fine_beside_another_timer_that_is_used():
    assert codes(run("MOV TMOD,#20h | MOV TH0,#9 | MOV TH1,#-3 | SETB TR0 | SETB TR1 | SJMP $")) == []


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        (
            (
                "MOV R0,#30h | MOV @R0,#41h | INC R0 | MOV @R0,#42h | INC R0 | MOV @R0,#43h | INC R0 | MOV"
                " @R0,#44h"
            ),
            [],
        ),
        (
            (
                "MOV R0,#30h | MOV @R0,#41h | INC R0 | MOV @R0,#42 | INC R0 | MOV @R0,#43h | INC R0 | MOV"
                " @R0,#44h"
            ),
            ["lost-h"],
        ),
        (
            (
                "MOV R0,#30h | MOV @R0,#1 | INC R0 | MOV @R0,#2 | INC R0 | INC R0 | MOV @R0,#4 | INC R0 | MOV"
                " @R0,#5"
            ),
            ["pointer-out-of-step"],
        ),
        ("MOV A,#5Ah | ANL A,0F0h", ["lost-hash"]),
        ("MOV A,#5Ah | ANL A,B", []),
        ("JB F0,NEXT | NEXT: NOP", ["test-never-varies"]),
        (
            "MOV DPTR,#T | CLR A | L: MOVC A,@A+DPTR | INC DPTR | JNZ L | SJMP $ | T: DB 1,1,0,0",
            ["value-not-loaded"],
        ),
        ("MOV A,#5 | PUSH ACC | MOV A,#0 | POP ACC | MOV P2,A", []),
        (
            "MOV A,#5 | LCALL F | MOV A,#6 | SJMP $ | F: PUSH ACC | CLR A | POP ACC | RET",
            ["value-never-used"],
        ),
    ],
)
def test_values_and_numbers_are_followed_to_their_use(source, expected):
    assert codes(run(source)) == expected


def test_a_program_too_faulty_to_show_its_wiring_keeps_the_board_whose_pins_it_names():
    sends = "MOV A,#38h | LCALL COMMAND | MOV A,#'A' | LCALL TEXT | SJMP $"
    command = "COMMAND: MOV P1,A | CLR P2.0 | CLR P2.1 | SETB P2.2 | RET"
    text = "TEXT: MOV P1,A | SETB P2.0 | SETB P2.2 | CLR P2.2 | RET"
    assert detect_board(assemble(f"{sends} | {command} | {text}".replace("|", "\n"))).name == "textbook"


def test_parity_that_the_terminal_shows_as_data_gets_the_option_to_set():
    set_up = "MOV TMOD,#20h | MOV TH1,#-13 | MOV TL1,#0FFh | MOV SCON,#50h | SETB TR1"
    [note] = run(f"{set_up} | MOV A,#'a' | MOV C,P | MOV ACC.7,C | MOV SBUF,A", board="pt51").diagnostics()
    assert ("'a'" in note.message, note.hint) == (True, 'Add --part "terminal bits=7 parity=even".')


def test_a_jump_in_place_of_a_call_is_shown():
    [warning] = run("LCALL WORK | SJMP WORK | WORK: INC A | RET").diagnostics()
    assert (warning.code, [(at.line, text) for text, at in warning.notes]) == (
        "return-without-call",
        [(2, "this jumps to WORK")],
    )


def test_one_decimal_among_the_letters_that_a_routine_is_given():
    sends = " | ".join(f"MOV A,#{each} | LCALL SEND" for each in ("41h", "42", "43h", "44h"))
    [warning] = run(f"{sends} | SJMP $ | SEND: MOV P2,A | RET").diagnostics()
    assert (warning.line, warning.hint) == (3, "For 'B', write #42h.")


@pytest.mark.parametrize("ending", ["DJNZ R2,AGAIN", "INC R2 | CJNE R2,#9,AGAIN"])
@pytest.mark.parametrize(("saving", "found"), [("NOP | NOP", ["loop-never-ends"]), ("PUSH 2 | POP 2", [])])
def test_a_counter_that_a_delay_shares(ending, saving, found):
    push, pop = saving.split("|")
    delay = f"PAUSE: {push} | MOV R2,#50 | DJNZ R2,$ | {pop} | RET"
    assert codes(run(f"MOV R2,#5 | AGAIN: LCALL PAUSE | {ending} | SJMP $ | {delay}")) == found


def test_a_pop_that_is_missing_is_not_called_a_loop():
    source = "AGAIN: LCALL WORK | SJMP AGAIN | WORK: LCALL INNER | RET | INNER: PUSH ACC | RET"
    assert codes(run(f"MOV A,#0 | {source}"))[0] == "stack-unbalanced"


def test_arguments_on_the_stack_are_not_popped_in_the_wrong_order():
    work = "WORK: POP 7 | POP 6 | POP 2 | POP 0 | PUSH 6 | PUSH 7 | RET"
    assert (
        codes(run(f"MOV SP,#40h | MOV R0,#1 | MOV R2,#2 | PUSH 2 | PUSH 0 | LCALL WORK | SJMP $ | {work}"))
        == []
    )


def test_a_handler_that_calls_a_reti_may_end_with_ret():
    handler = "LJMP MAIN | ORG 0Bh | LCALL FREE | RET | FREE: RETI"
    assert codes(run(f"{handler} | MAIN: MOV TMOD,#2 | MOV IE,#82h | SETB TR0", "10ms")) == []


@pytest.mark.parametrize(
    ("source", "severity"),
    [
        ("MOV A,#9Ch | ADD A,#64h ; the end", "note"),
        ("MOV A,#9Ch | END", "warning"),
        ("ORG 0 | MOV A,#9Ch", "warning"),
        ("MOV R2,#2 | DJNZ R2,$", "warning"),
        ("CPL P1.4", "warning"),
    ],
)
def test_only_a_worked_sum_may_run_off_its_end(source, severity):
    machine = build(source)
    machine.run("1ms")
    assert [(each.code, each.severity) for each in machine.diagnostics()] == [("runs-off-end", severity)]
