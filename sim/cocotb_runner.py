"""Trials on a Verilog file, by cocotb.

The tools are run directly, in a scratch folder. cocotb's own runner would compile for Icarus as
SystemVerilog, open every signal of Verilator's model, and fail on a path with a space.
"""

import os
import shutil
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

from cocotb_tools.config import pygpi_entry_point
from find_libpython import find_libpython

from ..design.errors import InputError, RequirementError
from ..design.progress import task
from . import icarus, verilator
from .job import Job
from .tools import run_tool
from .trial import Ports, Trace, Trial, total_beats

_SIMULATORS = {"verilator": verilator, "icarus": icarus}
_WAVES = "waves.vcd"


def run_trials_on_verilog(
    simulator: str, verilog: Path, ports: Ports, trials: Sequence[Trial], waves: Path | None = None
) -> list[Trace]:
    """A trace for each trial, up to the first that ends in a fault. The top module is named as the file."""
    tools, top = _SIMULATORS[simulator], verilog.stem
    tools.require_tools()
    environment = _environment(top)
    with tempfile.TemporaryDirectory(prefix="liftbank-", dir=_folder_without_spaces()) as scratch:
        work, done = Path(scratch), 0
        shutil.copyfile(verilog, work / verilog.name)
        command = tools.prepare(work, top, waves and _WAVES)
        job = Job(work)
        job.write_trials(ports, trials)
        with task(f"Simulating {verilog.name}", total_beats(trials, ports)) as advance:

            def show_progress() -> None:
                nonlocal done
                before, done = done, job.beats_done()
                advance(done - before)

            outcome = run_tool(command, work, environment, show_progress)
        if (traces := job.read_traces()) is None:
            raise RequirementError(f"the simulation of {verilog} stopped early: {outcome.complaint}")
        if waves:
            shutil.move(work / _WAVES, waves)
    return traces


def _environment(top: str) -> dict[str, str]:
    libpython = os.environ.get("LIBPYTHON_LOC") or find_libpython()
    if not libpython:
        raise InputError(
            "cocotb needs Python's shared library, and this Python has none: install it (as with "
            "`sudo apt install libpython3-dev`), or use --simulator amaranth"
        )
    return {
        "GPI_USERS": f"{libpython};{pygpi_entry_point()}",
        "PYGPI_PYTHON_BIN": sys.executable,
        "PYTHONPATH": os.pathsep.join(str(Path(entry).resolve()) for entry in sys.path),
        "COCOTB_TOPLEVEL": top,
        "COCOTB_TEST_MODULES": f"{__package__}.cocotb_bench",
        "COCOTB_LOG_LEVEL": "WARNING",
        "COCOTB_REWRITE_ASSERTION_FILES": "",
    }


def _folder_without_spaces() -> str:
    usual = tempfile.gettempdir()
    return "/tmp" if " " in os.path.realpath(usual) else usual
