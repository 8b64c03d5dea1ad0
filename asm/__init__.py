"""An 8051 assembler and disassembler."""

from asm.assembler import assemble, assemble_file
from asm.diagnostics import AssemblyError, Diagnostic, InputError, Place
from asm.disassembler import disassemble
from asm.hexfile import load_hex
from asm.listing import listing
from asm.program import Program, Symbol

__all__ = [
    "AssemblyError",
    "Diagnostic",
    "InputError",
    "Place",
    "Program",
    "Symbol",
    "assemble",
    "assemble_file",
    "disassemble",
    "listing",
    "load_hex",
]
