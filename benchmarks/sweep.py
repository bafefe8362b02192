"""The time of a sweep of pqmf4 over 8 coefficient widths and 6 guard widths, on two cores and on Dask."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

from distributed import LocalCluster

SWEEP = [
    "sweep",
    "pqmf4",
    "--vary",
    "precision.coefficient_bits=10..17",
    "--vary",
    "precision.guard_bits=0..5",
]


def timed(folder: Path, *options: str) -> tuple[float, bytes]:
    """The seconds that the whole command takes, and its table."""
    start = time.perf_counter()
    command = [Path(sys.executable).with_name("liftbank"), *SWEEP, "-o", folder, *options]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - start, (folder / "results.csv").read_bytes()


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        runs = {
            kind: timed(Path(scratch, "local"), "--jobs", "2") for kind in ("two processes", "again, resumed")
        }
        with LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        ) as cluster:
            runs["two Dask workers"] = timed(Path(scratch, "dask"), "--scheduler", cluster.scheduler_address)
    first = runs["two processes"][1]
    print("| run | points | seconds | results.csv |\n|---|--:|--:|---|")
    for kind, (seconds, table) in runs.items():
        verdict = "the same" if table == first else "DIFFERS"
        print(f"| {kind} | {table.count(b',ok,')} | {seconds:.1f} | {verdict} |")
    sys.exit(any(table != first for _, table in runs.values()))


if __name__ == "__main__":
    main()
