"""Area and clock rate of a Verilog module, by Yosys and nextpnr."""

import json
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import accumulate
from pathlib import Path
from typing import Any, NamedTuple

from ..design.errors import InputError
from ..design.messages import shown
from .netlist import REGISTER_MARK, SOURCE, Netlist
from .targets import Family, Target
from .tools import ToolError, run_tool

NETLIST = "netlist.json"
RESOURCES = {
    "luts": "LUT sites",
    "flip_flops": "flip-flops",
    "multipliers": "multipliers",
    "block_rams": "block RAMs",
}

_NO_ROOM = re.compile(r"unable to (place|find)|failed to (expand|route)|no BELs|routing design failed", re.I)


class PathPoint(NamedTuple):
    """A signal on the critical path, and when after the clock's edge it settles."""

    signal: str
    ns: float


@dataclass(frozen=True)
class Result:
    """The module's own area and, once it is placed and routed, its clock rate.

    `luts` counts sites, carry and RAM included. `no_room` says why it does not fit, if it does not.
    """

    luts: int
    flip_flops: int
    multipliers: int
    block_rams: int
    fmax_mhz: float | None = None
    critical_path: tuple[PathPoint, ...] = ()
    no_room: str | None = None


def synthesise(
    verilog: str,
    top: str,
    target: Target,
    folder: Path,
    *,
    clock_mhz: float | None = None,
    seed: int = 1,
    area_only: bool = False,
    use_dsp: bool = True,
) -> Result:
    """Measure module `top`, whose clock is `clk`. Scripts, netlists and logs are left in `folder`.

    The area is that of the module packed alone. It is then placed between registers, so that paths
    through its ports count towards the clock rate.
    """
    netlist = map_to_cells(verilog, top, target, folder, use_dsp=use_dsp)
    if target.family is None:
        rams = netlist.count("RAMB18") + 2 * netlist.count("RAMB36")
        return Result(netlist.xilinx_luts(), netlist.count("FD"), netlist.count("DSP48"), rams)
    area = pack(netlist, target, folder)
    if area_only or area.no_room:
        return area
    netlist.write_registered(folder / "registered.json", target.family)
    clock_mhz = clock_mhz or target.usual_clock_mhz
    return place_and_route(netlist, area, target, folder, clock_mhz, seed, ["--json", "registered.json"])


def yosys_script(top: str, target: Target, use_dsp: bool = True) -> str:
    """The commands that turn the Verilog into the netlist."""
    if not re.fullmatch(r"[A-Za-z_]\w*", top, re.ASCII):
        raise InputError(f"{shown(top)} is not the name of a Verilog module")
    synthesis = f"{target.synthesis} {target.dsp_options[use_dsp]} -top {top}"
    before_rams, start = "", ""
    if target.family and target.family.ram_mapping:
        before_rams, start = f"{synthesis} -run :map_ram\n{target.family.ram_mapping}", "map_ram"
    return f"""\
read_verilog {SOURCE}
hierarchy -top {top}
proc
setattr -set {REGISTER_MARK} 1 t:$dff %co:+[Q] w:* %i
{before_rams}# The last step would only rename the nets.
{synthesis} -run {start}:check
stat
blackbox =A:whitebox
write_json {NETLIST}
"""


def map_to_cells(verilog: str, top: str, target: Target, folder: Path, *, use_dsp: bool = True) -> Netlist:
    """Run Yosys."""
    folder.mkdir(parents=True, exist_ok=True)
    (folder / SOURCE).write_text(verilog, encoding="utf-8")
    (folder / "synth.ys").write_text(yosys_script(top, target, use_dsp), encoding="utf-8")
    run_tool("yosys", ["synth.ys"], folder / "yosys.log", {"": f"Synthesising {top}"})
    return Netlist(folder / NETLIST, top, verilog)


def pack(netlist: Netlist, target: Target, folder: Path) -> Result:
    """The sites that the netlist fills."""
    family = _family(target)
    report = _nextpnr(target, ["--json", NETLIST, "--pack-only"], folder / "pack.log")
    used = dict.fromkeys(RESOURCES, 0) | {"flip_flops": netlist.count(family.flip_flop[0])}
    shortages = []
    for site, resource in family.sites.items():
        usage = report["utilization"].get(site, {"used": 0, "available": 0})
        used[resource] = usage["used"]
        if usage["used"] > usage["available"]:
            shortages.append(f"{usage['used']:,} {RESOURCES[resource]} of {usage['available']:,}")
    no_room = f"it needs {' and '.join(shortages)}" if shortages else None
    return Result(used["luts"], used["flip_flops"], used["multipliers"], used["block_rams"], no_room=no_room)


def place_and_route(
    netlist: Netlist,
    area: Result,
    target: Target,
    folder: Path,
    clock_mhz: float,
    seed: int,
    options: Sequence[str],
) -> Result:
    """`area` with the timing added, or with the reason why nextpnr found no room."""
    arguments = [*options, "--seed", f"{seed:d}", "--freq", f"{clock_mhz:f}", "--timing-allow-fail"]
    try:
        report = _nextpnr(target, arguments, folder / "nextpnr.log")
    except ToolError as error:
        if not _NO_ROOM.search(error.reason):
            raise
        return replace(area, no_room="the device is too full to place and route")
    fmax_mhz = min(clock["achieved"] for clock in report["fmax"].values())
    return replace(area, fmax_mhz=round(fmax_mhz, 2), critical_path=_critical_path(report, netlist))


def _family(target: Target) -> Family:
    assert target.family is not None, f"{target.name} has no place and route"
    return target.family


def _nextpnr(target: Target, arguments: Sequence[str], log: Path) -> dict[str, Any]:
    report = log.with_suffix(".json")
    steps = {"": "Packing", "Info: Creating initial analytic": "Placing", "Info: Routing..": "Routing"}
    run_tool(_family(target).nextpnr, [*target.device, *arguments, "--report", report.name], log, steps)
    return json.loads(report.read_text(encoding="utf-8"))


def _critical_path(report: dict[str, Any], netlist: Netlist) -> tuple[PathPoint, ...]:
    """The slowest path: the register that starts it, the named signals on its way, and its end."""
    paths = [path["path"] for path in report["critical_paths"] if "<async>" not in (path["from"], path["to"])]
    steps = max(paths, key=lambda path: sum(step["delay"] for step in path))
    arrivals: dict[str | None, float] = {}
    for step, ns in zip(steps, accumulate(step["delay"] for step in steps), strict=True):
        if step["type"] == "clk-to-q":
            arrivals[netlist.register_name(step["from"]["cell"])] = ns
        elif step["type"] == "logic":
            arrivals[netlist.result_name(step["from"]["cell"])] = ns
        elif "net" in step:
            arrivals.setdefault(netlist.source_name(step["net"]), ns - step["delay"])
    points = [*arrivals.items(), (netlist.register_name(steps[-1]["to"]["cell"]), ns)]
    return tuple(PathPoint(name, round(arrival, 2)) for name, arrival in points if name)
