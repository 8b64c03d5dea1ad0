"""Time and peak memory as the work grows tenfold: grading, assembling and running.

Run: python tests/benchmarks/scaling.py [LARGE.asm]     (POSIX only; a large source is timed too if given)
"""

import os
import random
import subprocess
import sys
import tempfile
import time
import zipfile
from pathlib import Path

HERE = Path(__file__).parent
LAB = HERE.parent.parent / "programs/labs/addition"


def report(title, *arguments):
    began = time.perf_counter()
    process = subprocess.Popen(
        [sys.executable, "-m", "sim51", *map(str, arguments)], stdout=subprocess.DEVNULL
    )
    _, status, usage = os.wait4(process.pid, 0)
    assert status == 0
    print(f"{title:<36}{time.perf_counter() - began:>8.2f} s{usage.ru_maxrss / 1024:>8.0f} MB", flush=True)


def grading(folder, count):
    rng = random.Random(count)
    tests = []
    for number in range(10):
        first, second = rng.randrange(0x8000), rng.randrange(0x8000)
        values = [*divmod(first, 256), *divmod(second, 256)], list(divmod(first + second, 256))
        tests.append(
            "[[test]]\nname = '{}'\ncall = 'ADD16'\nset = {{ 60h = {} }}\nexpect = {{ 64h = {} }}\n".format(
                number, *values
            )
        )
    (folder / "lab.toml").write_text("".join(tests))
    answers = [path.read_text() for path in (LAB / "solution.asm", LAB / "wrong/no_carry.asm")]
    with zipfile.ZipFile(folder / "class.zip", "w") as archive:
        for number in range(count):
            own = (
                f"MOV R{number % 8},#{number % 251}\nMOV "
                f"{rng.randrange(0x30, 0x60)},#{rng.randrange(256)}\nRET"
            )
            archive.writestr(
                f"S{number}_{number}_assignsubmission_file/a.asm", rng.choice(answers).replace("RET", own)
            )
    report(
        f"grade {count} submissions x 10 tests",
        "grade",
        folder / "lab.toml",
        folder / "class.zip",
        "--out",
        folder / "out",
    )


def assembling(folder, count):
    lines = (f"L{n}: MOV {n % 96 + 32},#(L{n} + {n}) AND 255\nJMP L{n + 1}\n" for n in range(count // 2))
    (folder / "big.asm").write_text("".join(lines) + f"L{count // 2}:")
    report(f"assemble {count} lines", "asm", folder / "big.asm")


def main():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for source in sys.argv[1:]:
            report(f"assemble {Path(source).name}", "asm", source, "-o", folder / "out.hex")
        for scale in (1, 10):
            assembling(folder, 2000 * scale)
        for workload, seconds in (("lcd_counter", 30), ("crc", 5)):
            for scale in (1, 10):
                source = HERE / "workloads" / f"{workload}.asm"
                report(
                    f"run {workload} for {seconds * scale} s", "run", source, "--for", f"{seconds * scale}s"
                )
        for scale in (1, 10):
            grading(folder, 300 * scale)


if __name__ == "__main__":
    main()
