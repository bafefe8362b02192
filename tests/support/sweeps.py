"""Sweeps of a very small bank, run from a folder of their own."""

import csv
import json
import pickle
import shlex
from concurrent.futures import Future
from pathlib import Path

import numpy as np
from click.testing import CliRunner

from liftbank.flow.cli import main

OUT = Path("my swëep")


def write_inputs():
    Path("tiny.toml").write_text('[bank]\nchannels = 2\nmethod = "kaiser"\nlength = 12\nbeta = 4\n')
    Path("own.toml").write_text('[bank]\nchannels = 2\nmethod = "file"\nfile = "my täps.txt"\n')
    np.savetxt("my täps.txt", np.sin(np.pi * (np.arange(4) + 0.5) / 4))
    np.save("my tone.npy", np.rint(300 * np.sin(np.arange(500))).astype(int))


def sweep(arguments, status=0):
    """The command's JSON, which holds any error."""
    words = ["sweep", "-o", str(OUT), *shlex.split(arguments), "--json"]
    result = CliRunner().invoke(main, words, catch_exceptions=False)
    assert result.exit_code == status, result.output
    return json.loads(result.stdout)


def csv_rows():
    with (OUT / "results.csv").open(encoding="utf-8", newline="") as stream:
        return list(csv.DictReader(stream))


class InProcess:
    """Workers that spare a test the start of a process. `log` holds each job's slot, step and order."""

    def __init__(self):
        self.log = []

    def __enter__(self):
        return self

    def __exit__(self, *error):
        pass

    def slots(self):
        return range(2)

    def submit(self, slot, work):
        self.log.append((slot, *work.args[:2]))
        future = Future()
        future.set_result(pickle.loads(pickle.dumps(work))())
        return future

    def result(self, future):
        return future.result()

    def steps(self):
        """How often each step ran since this was last asked."""
        counts = [sum(step == index for _, step, _ in self.log) for index in range(3)]
        self.log.clear()
        return counts


def run_in_process(monkeypatch):
    """Make sweeps use an InProcess, which is returned, and skip their slow report."""
    workers = InProcess()
    monkeypatch.setattr("liftbank.flow.sweep.run.LocalWorkers", lambda count: workers)
    monkeypatch.setattr("liftbank.flow.sweep.run.write_sweep_report", lambda *arguments: None)
    return workers
