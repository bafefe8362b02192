"""Icarus Verilog, for the tests that need it."""

import shutil
import subprocess

import pytest

needs_icarus = pytest.mark.skipif(not shutil.which("iverilog"), reason="Icarus Verilog is not installed")


def run_icarus(folder, *sources):
    """Compile `sources` as Verilog-2005 and run them, in `folder`."""
    subprocess.run(["iverilog", "-g2005", "-o", "compiled", *sources], cwd=folder, check=True)
    return subprocess.run(["vvp", "-n", "compiled"], cwd=folder, capture_output=True, text=True)
