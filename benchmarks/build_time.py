"""Time and memory of `liftbank build`, and the time of `liftbank --help`.

Run it as `python benchmarks/build_time.py [SPEC ...]`, twice if Yosys has never run on this machine.
A large build runs two processes at once, and the memory is that of the larger.
"""

import os
import subprocess
import sys
import tempfile
import time

SPECS = ("lowdelay8", "lowdelay32", "sampled64", "sampled256", "audio32")
LIFTBANK = (sys.executable, "-c", "from liftbank.flow.cli import main; main()")


def print_row(title: str, *arguments: str) -> None:
    start = time.perf_counter()
    process = subprocess.Popen([*LIFTBANK, *arguments], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"liftbank {title} failed")
    wall, cpu = time.perf_counter() - start, usage.ru_utime + usage.ru_stime
    print(f"| `{title}` | {wall:.2f} | {cpu:.2f} | {usage.ru_maxrss / 1024:.0f} |", flush=True)


def main() -> None:
    print("| command | seconds | CPU seconds | peak MiB |\n|---|---|---|---|")
    print_row("--help", "--help")
    for spec in sys.argv[1:] or SPECS:
        with tempfile.TemporaryDirectory() as folder:
            print_row(f"build {spec}", "build", spec, "-o", folder)


if __name__ == "__main__":
    main()
