"""Runs SDCC, under limits on time and memory."""

from __future__ import annotations

import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

from asm.diagnostics import input_error

TIME_LIMIT_SECONDS = 60
MEMORY_LIMIT_KB = 1_000_000
OUTPUT_LIMIT_BLOCKS = 40_000

_INSTALL = (
    "Install it with `sudo apt install sdcc` (Debian, Ubuntu), `brew install sdcc` (macOS), or the installer "
    "from sdcc.sourceforge.net (Windows), then open a new terminal."
)


class Outcome(NamedTuple):
    succeeded: bool
    messages: str


def run_sdcc(folder: Path, *arguments: str) -> Outcome:
    compiler = shutil.which("sdcc")
    if compiler is None:
        raise input_error(
            "no-compiler", "C programs need the SDCC compiler, which is not on the PATH", _INSTALL
        )
    command = [compiler, "-mmcs51", *arguments]
    if sys.platform != "win32":  # macOS refuses the memory limit, and Windows has neither
        limits = f"ulimit -v {MEMORY_LIMIT_KB} 2>/dev/null; ulimit -f {OUTPUT_LIMIT_BLOCKS}"
        command = ["/bin/sh", "-c", f'{limits}; exec "$@"', "sh", *command]
    log = folder / "messages.log"
    with log.open("wb") as stream:
        process = subprocess.Popen(
            command,
            cwd=folder,
            stdin=subprocess.DEVNULL,
            stdout=stream,
            stderr=stream,
            start_new_session=True,
        )
        try:
            process.wait(TIME_LIMIT_SECONDS)
        except BaseException as error:
            if sys.platform == "win32":
                process.kill()
            else:
                os.killpg(process.pid, signal.SIGKILL)  # its preprocessor and assembler too
            process.wait()
            if isinstance(error, subprocess.TimeoutExpired):
                raise input_error("limit", f"the compiler took more than {TIME_LIMIT_SECONDS} s") from None
            raise
    return Outcome(process.returncode == 0, log.read_bytes()[:200_000].decode(errors="replace"))
