"""Bytes that are taken from the UART without a wait for RI."""

from __future__ import annotations

from collections.abc import Iterator

from asm.isa import Instruction
from asm.names import BITS, SFRS
from sim51.checks.check import AT_THE_END, Check, Finding, Hint
from sim51.checks.watcher import Run, finder
from sim51.engine import flow
from sim51.engine.paths import Paths

OLD_BYTE = Check(
    "serial-old-byte",
    "SBUF is read again and again, with no new byte in it",
    """RI rises when a byte has come, and stays up until the program clears it. So each read of SBUF needs a
    wait for RI before it, and RI cleared after it.""",
    """
              MOV TMOD,#20h
              MOV TH1,#-3
              MOV SCON,#50h
              SETB TR1
    - NEXT:   MOV P2,SBUF
    + NEXT:   JNB RI,$
    +         MOV P2,SBUF
              CLR RI
              SJMP NEXT
    """,
    options="--clock 11.0592MHz --serial-in hi",
    leads_to={"serial-overrun", "lcd-text-hidden"},
    shows_late=True,
)
_RI, _SCON = ("bit", BITS["RI"]), ("direct", SFRS["SCON"])


@finder
def _old_bytes(run: Run) -> Iterator[Finding]:
    machine = run.machine
    if not (run.is_over and machine.read("REN")) or machine.read("ES"):
        return
    ran = flow.executed(machine)
    reads = [each for each in ran if ("direct", SFRS["SBUF"]) in flow.sources(each)]
    read = next((each for each in reads if _is_repeated(Paths(machine), each)), None)
    if read is None:
        return
    tested = {source for each in ran for source in flow.sources(each)}
    tested |= {flow.destination(each) or ("", 0) for each in ran if each.form.mnemonic == "JBC"}
    if tested.isdisjoint({_RI, _SCON}):
        hint = Hint("Wait first, with JNB RI,$.", "Wait first, with while (!RI);")
        yield OLD_BYTE.at(read.address, "this reads SBUF, but nothing waits for a byte", hint, AT_THE_END)


def _is_repeated(paths: Paths, read: Instruction) -> bool:
    """Whether it, or a call of its routine, is in a loop whose jump back has run."""
    jumps = [each for each in paths.ran if each.target is not None and not flow.is_call(each)]
    places = (read, *paths.calls_to(read.address))
    return any((jump.target or 0) <= each.address < jump.address for each in places for jump in jumps)
