"""Expected values are from the HD44780U datasheet."""

import pytest

from asm.literals import LCD_CODES
from lcd_periph import PANELS, Lcd
from lcd_periph.rom import CHARACTERS, glyphs


class Host:
    """Drives the pins. In `send`, c:38 is a command, d:41 is data and n:3 is one nibble."""

    def __init__(self, four_bit=False, **options):
        self.lcd, self.now, self.four_bit = Lcd(**options), 20_000_000, four_bit

    def pulse(self, rs, rw, data=0xFF):
        for e in (0, 1):
            self.lcd.set_pins(self.now, e=e, rs=rs, rw=rw, data=data)
            self.now += 500
        output = self.lcd.output(self.now)
        self.transfer = self.lcd.set_pins(self.now, e=0, rs=rs, rw=rw, data=data)
        self.now += 500
        return output

    def write(self, rs, byte):
        for data in (byte | 0x0F, byte << 4 & 0xF0 | 0x0F) if self.four_bit else (byte,):
            self.pulse(rs, 0, data)
        return self.transfer

    def read(self, rs=0):
        return self.pulse(rs, 1) & 0xF0 | self.pulse(rs, 1) >> 4 if self.four_bit else self.pulse(rs, 1)

    def send(self, words, text=""):
        for word in [*words.split(), *(f"d:{ord(char):x}" for char in text)]:
            if word[0] == "n":
                self.pulse(0, 0, int(word[2:], 16) << 4 | 0x0F)
            else:
                self.write(int(word[0] == "d"), int(word[2:], 16))
            self.now += 2_000_000
        return self

    def rows(self):
        return [row.rstrip() for row in self.lcd.rows()]


def ready(**options):
    return Host(**options).send("c:38 c:0C")


def test_power_on_is_one_line_with_the_display_off():
    host = Host().send("d:41")
    assert host.rows() == ["", ""]
    assert host.send("c:0C c:C0 d:42").rows() == ["A", ""]


@pytest.mark.parametrize(
    ("words", "address"),
    [
        ("c:85", 0x05),
        ("c:A7 d:41", 0x40),
        ("c:E7 d:41", 0x00),
        ("c:04 c:C0 d:41", 0x27),
        ("c:10", 0x67),
        ("c:14 c:14", 0x02),
        ("c:30 c:CF d:41", 0x00),
        ("c:30 c:10", 0x4F),
        ("c:7F d:00", 0x00),
        ("c:85 c:18", 0x05),
        ("c:85 c:02", 0x00),
        ("c:A8", 0x40),
        ("c:85 c:00", 0x05),
    ],
)
def test_address_counter(words, address):
    assert ready().send(words).read() == address


def test_text_runs_from_the_end_of_line_1_into_line_2():
    assert ready().send("c:A7 d:41 d:42").rows() == ["", "B"]


def test_the_seventeenth_character_is_hidden():
    assert ready().send("", "ABCDEFGHIJKLMNOPQ").rows() == ["ABCDEFGHIJKLMNOP", ""]


def test_shifts_rotate_each_line_and_home_undoes_them():
    host = ready().send("", "AB").send("c:A7", "zCD")
    assert host.send("c:18").rows() == ["B", "D"]
    assert host.send("c:1C c:1C").rows() == ["zAB", " CD"]
    assert host.send("c:02").rows() == ["AB", "CD"]


def test_entry_shift_keeps_the_cursor_still_but_not_for_cgram():
    assert ready().send("c:88 c:07", "ABC").send("c:40 d:00").rows()[0] == "     ABC"


def test_clear_selects_increment_but_keeps_entry_shift():
    controller = ready().send("c:05 d:41 c:01").lcd.controller
    assert (controller.increment, controller.entry_shift, controller.shift) == (True, True, 0)


def test_display_off_keeps_the_text():
    host = ready().send("d:41 c:08")
    assert (host.rows()[0], host.send("c:0C").rows()[0]) == ("", "A")


def test_a_read_after_a_write_gives_the_stale_data_register():
    host = ready().send("", "ABCD").send("c:80", "x")
    assert [chr(host.send("c:00").read(1)), chr(host.send("c:00 c:00").read(1))] == ["x", "C"]


@pytest.mark.parametrize(("command", "busy_ns"), [(0x01, 1_520_000), (0x02, 1_520_000), (0x80, 37_000)])
def test_the_busy_flag_is_live_while_e_stays_high(command, busy_ns):
    host = ready()
    end = host.write(0, command).time_ns + busy_ns
    host.lcd.set_pins(host.now, e=1, rs=0, rw=1, data=0xFF)
    assert (host.lcd.output(end - 1), host.lcd.output(end), host.lcd.next_change_ns(host.now)) == (
        0x80,
        0,
        end,
    )


def test_the_address_changes_4_us_after_the_busy_flag():
    host = ready()
    end = host.write(1, 0x41).time_ns + 37_000
    assert [host.lcd.status(end + delay) for delay in (0, 3_999, 4_000)] == [0, 0, 1]


def test_the_bus_is_driven_only_while_e_and_rw_are_high():
    lcd = Lcd()
    for e, rw in ((0, 0), (0, 1), (1, 0)):
        lcd.set_pins(0, e=e, rs=0, rw=rw, data=0)
        assert lcd.output(0) is None


@pytest.mark.parametrize(
    ("timing", "wait_ns", "row"),
    [
        ("typical", 700_000, ""),
        ("typical", 800_000, "A"),
        ("strict", 1_500_000, ""),
        ("strict", 1_520_000, "A"),
        ("lenient", 0, "A"),
    ],
)
def test_a_write_while_busy(timing, wait_ns, row):
    host = ready(timing=timing)
    host.write(0, 0x01)
    host.now += wait_ns
    transfer = host.write(1, 0x41)
    assert (host.rows()[0], transfer.lost, transfer.owed_ns > 0) == (row, not row, wait_ns < 1_520_000)


def test_an_early_command_that_changes_nothing_is_redundant():
    host = ready()
    host.write(0, 0x01)
    assert (host.write(0, 0x06).redundant, host.write(0, 0x04).redundant) == (True, False)


def test_strict_timing_enforces_the_power_on_wait_and_steady_control_lines():
    host = Host(timing="strict")
    host.now = 14_000_000
    assert host.write(0, 0x38).violation == "power-on"
    for time, e, rs in ((30_000_000, 1, 0), (30_001_000, 1, 1)):
        host.lcd.set_pins(time, e=e, rs=rs, rw=0, data=0x41)
    assert host.lcd.set_pins(30_002_000, e=0, rs=1, rw=0, data=0x41).violation == "control-changed"


def test_four_bit_polling_keeps_the_phase():
    host = Host(four_bit=True).send("n:2 c:28 c:0C")
    for char in b"Hi":
        while host.read() & 0x80:
            pass
        host.write(1, char)
    assert (host.rows()[0], host.send("c:00 c:C5").read()) == ("Hi", 0x45)


@pytest.mark.parametrize("before", ["", "n:2", "n:2 n:0", "n:2 n:3", "n:2 n:8"])
def test_3_3_3_2_gets_in_step_from_any_state(before):
    assert Host(four_bit=True).send(f"{before} n:3 n:3 n:3 n:2 c:28 c:0C c:01", "OK").rows()[0] == "OK"


def test_a_lone_2_works_from_cold_but_loses_phase_the_second_time():
    host = Host(four_bit=True).send("n:2 c:28 c:0C c:01", "OK")
    assert host.rows()[0] == "OK"
    assert host.send("n:2 c:28 c:0C c:01", "GO").rows()[0] != "GO"


def test_64_bytes_of_cgram_leave_ddram_alone_and_show_at_once():
    host = ready().send("c:40 " + " ".join(f"d:{0xE0 + n % 32:x}" for n in range(64)) + " c:80 d:00 d:09")
    assert host.rows() == ["⓪①", ""]
    assert host.lcd.dots()[0][:2] == [bytes(range(8)), bytes(range(8, 16))]
    assert host.send("c:40 d:1F").lcd.dots()[0][0][0] == 0x1F
    assert host.send("c:41").read(1) == 0xE1


def test_the_tall_font_has_four_glyphs_of_eleven_rows_and_only_in_one_line_mode():
    host = Host().send("c:34 c:0C c:50 " + "d:15 " * 11 + "c:80 d:02 d:0B d:FF")
    assert host.lcd.dots()[0][:3] == [b"\x15" * 11, b"\x15" * 11, b"\x1f" * 10 + b"\0"]
    assert len(host.send("c:3C").lcd.dots()[0][0]) == 8


def test_cursor_and_blink():
    host = ready().send("c:0F")
    assert host.lcd.dots(0)[0][0] == bytes(7) + b"\x1f"
    assert host.lcd.dots(380_000_000)[0][0] == b"\x1f" * 8
    assert host.lcd.dots(760_000_000)[0][0] == bytes(7) + b"\x1f"


@pytest.mark.parametrize(
    ("size", "starts"),
    [
        ("20x4", [0x00, 0x40, 0x14, 0x54]),
        ("16x4", [0x00, 0x40, 0x10, 0x50]),
        ("40x2", [0, 0x40]),
        ("8x1", [0]),
    ],
)
def test_where_rows_start(size, starts):
    host = ready(size=size)
    for row, address in enumerate(starts):
        host.send(f"c:{0x80 + address:x}", str(row))
    assert host.rows() == [str(row) for row in range(len(starts))]
    assert {len(row) for row in host.lcd.rows()} == {PANELS[size].columns}


def test_a_split_16x1_continues_at_40h():
    assert ready(size="16x1-split").send("c:87", "AB").send("c:C0", "C").rows() == ["       AC"]


def test_the_roms():
    assert [len(CHARACTERS[rom]) == len(glyphs(rom)) == 256 for rom in ("A00", "A02")] == [True, True]
    assert [CHARACTERS["A00"][code] for code in (0x5C, 0x7E, 0xB1, 0xE4, 0xF4, 0xFF)] == list("¥→ｱμΩ█")
    assert [CHARACTERS["A02"][code] for code in (0x10, 0x5C, 0x80, 0x9F, 0xB8, 0xE9)] == list("▶\\Б∩ωé")
    assert glyphs("A00")[ord("A")] == bytes([0x0E, 0x11, 0x11, 0x11, 0x1F, 0x11, 0x11, 0x00])


def test_the_assemblers_hints_agree_with_the_rom():
    assert all(CHARACTERS["A00"][code] == char.replace("µ", "μ") for char, code in LCD_CODES.items())
