"""Loads Intel HEX, by intelhex, with errors that name the line."""

from __future__ import annotations

import io
import re
from os import PathLike
from pathlib import Path

import intelhex

from asm.diagnostics import Diagnostic, Place, input_error
from asm.program import Program
from asm.text import plain_punctuation, read_text

_FAULTS = {
    intelhex.RecordChecksumError: "has the wrong checksum",
    intelhex.RecordLengthError: "is not as long as it says",
    intelhex.RecordTypeError: "is of an unknown type",
}
_DATA, _END_OF_FILE, _ADDRESS_RECORDS = "00", "01", ("02", "04")


def load_hex(path: str | PathLike[str]) -> Program:
    """Where records overlap, as they do after overlapping ORG blocks, the later one wins."""
    name = str(path)
    program = Program(name, intelhex.IntelHex(), is_compiled=True)
    extended_address = ""
    for number, text in enumerate(read_text(Path(path)).text.split("\n"), 1):
        record = plain_punctuation(text).strip()
        if not record or record.startswith((";", "#", "//")):
            continue
        place = Place(name, number, text, (0, len(text)))
        part = _read_record(extended_address + record, place)
        kind = record[7:9]
        if kind == _END_OF_FILE:
            break
        if kind in _ADDRESS_RECORDS:
            extended_address = record + "\n"
        elif kind == _DATA:
            for address, byte in part.todict().items():
                if address > 0xFFFF:
                    raise input_error(
                        "bad-hex", f"{address:X}h is beyond the 8051's 64 KB of code", place=place
                    )
                program.image[address] = byte
    else:
        message = "there is no end-of-file record, so the file may be cut short"
        program.diagnostics.append(Diagnostic("bad-hex", "warning", message, place=Place(name)))
    if not len(program.image):
        raise input_error("bad-hex", f"{Path(path).name} holds no code", place=Place(name))
    return program


def _read_record(records: str, place: Place) -> intelhex.IntelHex:
    fault = "is not Intel HEX: it should be a colon and pairs of hexadecimal digits"
    if re.fullmatch(r"(:([0-9A-Fa-f]{2}){5,}\n?)+", records):
        try:
            return intelhex.IntelHex(io.StringIO(records))
        except intelhex.HexReaderError as error:
            fault = _FAULTS.get(type(error), "is not a valid record")
    raise input_error("bad-hex", f"this line {fault}", "Build the hex file again.", place)
