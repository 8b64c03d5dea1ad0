"""The UART."""

from __future__ import annotations

from collections.abc import Iterator

from sim51.checks.check import AT_THE_END, Check, Finding, FromFact, Hint
from sim51.checks.devices.timers import WRONG_MODE
from sim51.checks.watcher import Run, finder

OVERRUN = Check(
    "serial-overrun",
    "A serial byte is lost under the next one",
    """The UART holds one byte. Writing SBUF again before TI has risen spoils the byte on its way out.""",
    """
              MOV TMOD,#20h
              MOV TH1,#-52
              MOV TL1,#0FFh
              MOV SCON,#50h
              SETB TR1
              MOV SBUF,#'O'
    +         JNB TI,$
    +         CLR TI
              MOV SBUF,#'K'
              SJMP $
    """,
    from_facts=(
        FromFact(
            "sbuf-overwritten",
            "SBUF is written while the last byte is still going out, which garbles it",
            "After each byte, wait for TI and then clear it.",
        ),
        FromFact(
            "ti-set-early",
            "this sets TI while a byte is still going out, so the next one is sent too soon and garbles it",
            "Set TI by hand only once, to start sending. After that the UART sets it.",
        ),
    ),
)
BAUD_MISMATCH = Check(
    "baud-mismatch",
    "The program and the terminal have different baud rates",
    """Both ends must agree on the rate to within a few per cent. With timer 1 it is the crystal / 384 /
    (256 - TH1), doubled by SMOD, so a value from a book written for 11.0592 MHz is wrong at 24 MHz.""",
    """
              MOV TMOD,#20h
    -         MOV TH1,#-24
    +         MOV TH1,#-52
              MOV TL1,#0FFh
              MOV SCON,#50h
              SETB TR1
              MOV SBUF,#'A'
              SJMP $
    """,
    options="--baud 1200",
    names_callers=False,
    from_facts=(
        FromFact(
            "baud-mismatch",
            "the program uses {0} baud, but the terminal uses {1}, so the text is garbled",
            "The reload value depends on the crystal: check TH1, SMOD and --clock.",
        ),
    ),
)
BAUD_UNUSUAL = Check(
    "baud-unusual",
    "The baud rate is far from any standard one",
    """The terminal here copies the program's rate, but a real one has only the standard rates, and needs the
    program to be within about 4 % of one. The rate depends on the crystal.""",
    """
              MOV TMOD,#20h
    -         MOV TH1,#-3
    +         MOV TH1,#-13
              MOV TL1,#0FFh
              MOV SCON,#50h
              SETB TR1
              MOV SBUF,#'A'
              SJMP $
    """,
    severity="note",
)
_STANDARD_RATES = (
    110,
    150,
    300,
    600,
    1200,
    2400,
    4800,
    9600,
    14400,
    19200,
    28800,
    31250,
    38400,
    57600,
    115200,
    230400,
)
_CRYSTALS_HERTZ = (11_059_200, 12_000_000, 24_000_000, 22_118_400)
_TOLERANCE = 0.04


def _nearest(baud: float) -> tuple[int, float]:
    """A standard rate, and how far off it this is."""
    return min(((rate, abs(baud / rate - 1)) for rate in _STANDARD_RATES), key=lambda each: each[1])


@finder
def _unusual_rate(run: Run) -> Iterator[Finding]:
    machine, uart, baud = run.machine, run.machine.chip.uart, run.machine.terminal.program_baud
    if not baud or uart.mode % 2 == 0 or machine.terminal.has_own_rate or _nearest(baud)[1] <= _TOLERANCE:
        return
    rate, error = _nearest(baud)
    hint = "Check the reload value and SMOD against the crystal."
    for hertz in _CRYSTALS_HERTZ:
        if (there := _nearest(baud * hertz / machine.hertz))[1] < 0.005:
            hint = (
                f"With a crystal of {hertz / 1e6:g} MHz it is {there[0]} baud: --clock {hertz / 1e6:g}MHz."
                f" {hint}"
            )
            break
    message = f"{baud:,.0f} baud is {error * 100:.1f} % off {rate:,}, so a real terminal would show garbage"
    load = machine.writer_of(uart.transmitter.rate_register())
    yield BAUD_UNUSUAL.at(uart.set_up_at if load is None else load, message, hint, AT_THE_END)


@finder
def _no_reload(run: Run) -> Iterator[Finding]:
    """Timer 1 is given a reload value for the UART, and is left in mode 0."""
    machine, uart = run.machine, run.machine.chip.uart
    is_its_clock = uart.mode % 2 and uart.transmitter.rate_register() == "TH1" and machine.read("TR1")
    if not (run.is_over and is_its_clock) or machine.read("TMOD") & 0xF0 or run.has(WRONG_MODE.code):
        return
    if (load := machine.writer_of("TH1")) is not None:
        message = (
            "timer 1 clocks the UART but is in mode 0, so this is not reloaded, and the rate is far too low"
        )
        finding = WRONG_MODE.at(
            load, message, Hint("Set mode 2: ORL TMOD,#20h.", "Set mode 2: TMOD |= 0x20."), 0
        )
        yield finding.noting("TMOD was last written here", machine.writer_of("TMOD.5"))
