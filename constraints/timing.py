"""The clock constraint in each tool's language, and a FuseSoC description of the cores."""

from ..design.design import SIDES, Design
from .targets import ECP5, ICE40, TARGETS

_USUAL_CLOCK_MHZ = 100.0

# By suffix: the constraint, FuseSoC's type of file, and the FuseSoC tools that read it.
_FORMATS = {
    "pcf": ("set_frequency clk {mhz:g}", "PCF", ["icestorm"]),
    "lpf": ('FREQUENCY PORT "clk" {mhz:g} MHZ;', "LPF", ["trellis", "diamond"]),
    "xdc": ("create_clock -name clk -period {ns:.3f} [get_ports clk]", "xdc", ["vivado"]),
    "sdc": ("create_clock -name clk -period {ns:.3f} [get_ports clk]", "SDC", ["quartus", "radiant"]),
}
_FAMILY_OF = {"pcf": ICE40, "lpf": ECP5}


def constraint_files(design: Design) -> dict[str, str]:
    """Text by file name. With no target in the spec there is a file for every tool."""
    name, hardware = design.spec.name, design.spec.hardware
    target = TARGETS[hardware.target] if hardware.target else None
    mhz = hardware.clock_mhz or (target.usual_clock_mhz if target else _USUAL_CLOCK_MHZ)
    notes = [
        f"# The clock of {name}_analysis and {name}_synthesis: {mhz:g} MHz.",
        *([] if hardware.clock_mhz else ["# That is a stand-in, since the spec has no hardware.clock_mhz."]),
        "# Every other port is synchronous to it. Change `clk` to the name of your own top level's port.",
    ]
    suffixes = [s for s in _FORMATS if not target or _FAMILY_OF.get(s, target.family) is target.family]
    files = {
        f"{name}.{suffix}": "\n".join([*notes, _FORMATS[suffix][0].format(mhz=mhz, ns=1000 / mhz), ""])
        for suffix in suffixes
    }
    return files | {f"{name}.core": _fusesoc_core(name, design.channels, suffixes)}


def _fusesoc_core(name: str, channels: int, suffixes: list[str]) -> str:
    """A core that depends on this one gets the Verilog alone: the clock's port is then the user's."""
    filesets = [(side, f"{name}_{side}.v", "verilogSource-2005") for side in SIDES]
    filesets += [(suffix, f"{name}.{suffix}", _FORMATS[suffix][1]) for suffix in suffixes]
    lines = [
        "CAPI=2:",
        f'name: "::{name}:0"',
        f"description: Analysis and synthesis cores of a filter bank with {channels} channels",
        "",
        "filesets:",
    ]
    for fileset, file, kind in filesets:
        lines += [f"  {fileset}:", f"    files: [{file}]", f"    file_type: {kind}"]
    lines += ["", "targets:", "  default:", f"    filesets: [{', '.join(SIDES)}]"]
    for side in SIDES:
        lines += [f"  {side}:", f"    toplevel: {name}_{side}", "    filesets:", f"      - {side}"]
        lines += [
            f'      - "tool_{tool} ? ({suffix})"' for suffix in suffixes for tool in _FORMATS[suffix][2]
        ]
    return "\n".join([*lines, ""])
