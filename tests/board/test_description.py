import pytest

from asm import InputError
from sim51 import BadValue, load_board

GOOD = 'base = "pt51"\nclock = "12 MHz"\n[lcd]\nsize = "20x4"\n[[part]]\nkind = "keypad"\n'


@pytest.mark.parametrize(
    ("name", "hertz", "wiring"),
    [
        ("pt51", 24_000_000, "data=P2 rs=P0.0 rw=P0.1 e=P0.2 size=16x2"),
        ("tutorial", 11_059_200, "data=P1 rs=P3.6 rw=P3.5 e=P3.7 size=16x2"),
        ("textbook", 11_059_200, "data=P1 rs=P2.0 rw=P2.1 e=P2.2 size=16x2"),
        ("edsim51", 12_000_000, "data=P1.4-7 rs=P1.3 rw=gnd e=P1.2 size=16x2"),
        ("bare", 12_000_000, "None"),
    ],
)
def test_built_in_boards(name, hertz, wiring):
    board = load_board(name)
    assert (board.hertz, str(board.lcd)) == (hertz, wiring)
    assert load_board("bare").changed(lcd=wiring).lcd == board.lcd


@pytest.mark.parametrize(
    "data",
    [
        GOOD.encode(),
        GOOD.encode("utf-8-sig"),
        GOOD.replace("\n", "\r\n").encode("utf-16"),
        GOOD.replace("\n", "\r").encode() + b"\x1a",
        GOOD.replace('= "', "=\u00a0“").replace('"', "”").encode("cp1252"),
    ],
)
def test_a_file_changes_its_base_however_it_is_saved(data, tmp_path):
    (tmp_path / "mine.toml").write_bytes(data)
    board = load_board(tmp_path / "mine.toml")
    assert (board.hertz, board.lcd.size, board.lcd.rs) == (12_000_000, "20x4", 0)
    assert [part.kind for part in board.parts] == ["terminal", "leds", "switches", "keypad"]


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        ('chip = "8051"\nclok = "1MHz"', 2, "clok: there is no such key. Did you mean clock?"),
        ("clock = 24000", 1, "clock: expected a crystal from 1kHz"),
        ("clock = 24MHz", 1, "not valid TOML"),
        ('[lcd]\ndata = "P1"\nrs = "P9.0"', 3, "lcd, rs: expected pins such as"),
        ('[lcd]\ndata = "P1"', 1, "expected pins for rs and e"),
        ('base = "pt51"\n[lcd]\ne = "P2.0"', 2, "P2.0 is wired to two"),
        ('[[part]]\nkind = "leds"\n[[part]]\nkind = "leds"\npins = 7', 5, "part 2, pins: expected pins"),
        ('[[part]]\nkind = "led"', 2, "Did you mean leds?"),
        ('[[part]]\nkind = "keypad"\nkeys = "123"', 1, "expected 16 different characters"),
        ("format = 2", 1, "reads format 1"),
    ],
)
def test_a_wrong_file_names_the_line_the_key_and_what_was_expected(text, line, words, tmp_path):
    (tmp_path / "bad.toml").write_text(text)
    with pytest.raises(InputError) as caught:
        load_board(tmp_path / "bad.toml")
    [diagnostic] = caught.value.diagnostics
    assert diagnostic.line == line
    assert words in diagnostic.message


@pytest.mark.parametrize("part", ["motor rpm=-5", "stepper steps=-5"])
def test_a_count_is_never_negative(part):
    with pytest.raises(BadValue, match="from 0 to"):
        load_board("bare").changed(parts=[part])
