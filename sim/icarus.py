"""Icarus Verilog: slow, but four-state, so it shows unknown bits."""

from pathlib import Path

from cocotb_tools.config import lib_entry

from ..design.errors import InputError
from .tools import require_program, run_tool

_DUMP = 'module liftbank_dump; initial begin $dumpfile("{file}"); $dumpvars(0, {top}); end endmodule\n'


def require_tools() -> None:
    install = "install it with `sudo apt install iverilog` or `brew install icarus-verilog`"
    for program in ("iverilog", "vvp"):
        require_program([program], "this simulation needs Icarus Verilog", install)


def prepare(work: Path, top: str, waves: str | None) -> list[str | Path]:
    """Compile `top`.v in `work`, and return the command that runs it there under cocotb."""
    (work / "options").write_text("+timescale+1ns/1ps\n")
    command = ["iverilog", "-g2005", "-f", "options", "-o", "core.vvp", "-s", top, f"{top}.v"]
    if waves:
        (work / "dump.v").write_text(_DUMP.format(file=waves, top=top))
        command += ["-s", "liftbank_dump", "dump.v"]
    if (outcome := run_tool(command, work)).status:
        raise InputError(f"Icarus cannot compile {top}.v: {outcome.complaint}")
    return ["vvp", "-n", "-m", lib_entry("vpi", "icarus"), "core.vvp"]
