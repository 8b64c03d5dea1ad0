"""Files as people save them, includes, and programs of several sources."""

import io
import zipfile

import pytest

import asm

SOURCE = "; a comment\nSTART: MOV A,#-1 ; note\n DB \"it's\", 'x'\n SJMP START"
BYTES = bytes.fromhex("74 FF 69 74 27 73 78 80 F7")
PASTED = "; café\nSTART:\u00a0MOV A,#–1\n DB “it’s”, ‘x’\n SJMP START"
CHINESE = "; 延时程序\nSTART：MOV A，#-1 ；显示\n DB \"it's\", 'x'\n SJMP　START"


def error_of(path, *more, **options):
    with pytest.raises(asm.AssemblyError) as caught:
        asm.assemble_file(path, *more, **options)
    [diagnostic] = caught.value.diagnostics
    return diagnostic


@pytest.mark.parametrize(
    "data",
    [
        *(SOURCE.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be")),
        *(SOURCE.replace("\n", end).encode() for end in ("\r\n", "\r", "\r\r\n")),
        SOURCE.encode() + b"\r\n\x1a\x00junk",
        SOURCE.replace("MOV", "\u200bMOV").encode(),
        *(PASTED.encode(encoding) for encoding in ("utf-8", "cp1252")),
        *(CHINESE.encode(encoding) for encoding in ("utf-8", "gbk")),
    ],
)
def test_messy_files_give_the_same_bytes_and_lines(data, tmp_path):
    path = tmp_path / "lab (1) é.A51"
    path.write_bytes(data)
    program = asm.assemble_file(path)
    assert (program.image.tobinstr(), program.diagnostics, program.place_of(7).line) == (BYTES, [], 4)


def docx():
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        archive.writestr("word/document.xml", "MOV A,#1")
    return stream.getvalue()


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (docx(), "a Word document"),
        (b"%PDF-1.4\n", "a PDF"),
        (b"{\\rtf1 MOV A,#1}", "rich text"),
        (bytes(range(256)) * 3 + bytes(99) + b"x", "binary"),
        (b"#include <reg51.h>\nvoid main(void)\n{\n  P1 = 0;\n}\n", "C source"),
        (b":0100000000FF\n:00000001FF\n", "Intel HEX"),
        (b"start: movlw 5\n movwf PORTB\n", "for the PIC"),
    ],
)
def test_a_file_that_is_not_assembly_is_called_what_it_is(data, words, tmp_path):
    (tmp_path / "a.asm").write_bytes(data)
    assert words in error_of(tmp_path / "a.asm").message


def test_includes_in_any_case_with_backslashes_and_their_chain(tmp_path):
    (tmp_path / "Lib").mkdir()
    (tmp_path / "Lib/Lcd Driver.INC").write_text('NOP\n#include "C:\\Keil\\more.inc"')
    (tmp_path / "Lib/more.inc").write_text("RET")
    (tmp_path / "a.asm").write_text("INC A\n$include(.\\lib\\lcd driver.inc)")
    assert asm.assemble_file(tmp_path / "a.asm").image.tobinstr() == b"\x04\x00\x22"
    (tmp_path / "Lib/more.inc").write_text("RET 1")
    assert [note.place.line for note in error_of(tmp_path / "a.asm").notes] == [2, 2]


def test_includes_can_be_confined(tmp_path):
    (tmp_path / "own").mkdir()
    (tmp_path / "secret.inc").write_text("NOP")
    for name in ("../secret.inc", tmp_path / "secret.inc"):
        (tmp_path / "own/a.asm").write_text(f"$INCLUDE ({name})")
        assert asm.assemble_file(tmp_path / "own/a.asm").image.tobinstr() == b"\0"
        assert error_of(tmp_path / "own/a.asm", allowed_dirs=[tmp_path / "own"]).code == "include-outside"


def test_several_sources_make_one_image(tmp_path):
    start, main = tmp_path / "start.a51", tmp_path / "main.asm"
    start.write_text(
        "EXTRN CODE (MAIN), DATA (N)\nS SEGMENT CODE\nCSEG AT 0\nLJMP GO\nRSEG S\nGO: INC N\nJMP MAIN"
    )
    main.write_text(
        "PUBLIC MAIN, N\nV SEGMENT DATA\nM SEGMENT CODE\nRSEG V\nN: DS 1\nRSEG M\nMAIN:\nGO: JMP GO"
    )
    assert asm.assemble_file(start, main).image.tobinstr() == bytes.fromhex("02 00 03 05 08 02 00 08 80 FE")
    start.write_text("EXTRN CODE (MAIN)\nLJMP MAIN")
    assert "PUBLIC MAIN" in error_of(start).hint


HEX = ":020000007401" + "89\n:00000001FF\n"


@pytest.mark.parametrize(
    "data", [HEX.encode("utf-16"), HEX.lower().replace("\n", " \r\n\r\n").encode("utf-8-sig") + b"\x1a"]
)
def test_messy_hex(data, tmp_path):
    (tmp_path / "a.hex").write_bytes(data)
    assert asm.load_hex(tmp_path / "a.hex").image.tobinstr() == b"\x74\x01"


def test_the_later_of_two_overlapping_records_wins(tmp_path):
    (tmp_path / "a.hex").write_text(":02000000740189\n:0100010002FC\n:00000001FF\n")
    assert asm.load_hex(tmp_path / "a.hex").image.tobinstr() == b"\x74\x02"


@pytest.mark.parametrize(
    ("line", "words"),
    [(":02000000740188", "checksum"), (":03000000740188", "not as long"), ("MOV A,#1", "not Intel HEX")],
)
def test_bad_hex_names_the_line(line, words, tmp_path):
    (tmp_path / "a.hex").write_text(f":0100100000EF\n{line}\n")
    with pytest.raises(asm.InputError, match=words) as caught:
        asm.load_hex(tmp_path / "a.hex")
    assert caught.value.diagnostics[0].line == 2
