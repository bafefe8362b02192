"""The clock constraint in each tool's language, and a FuseSoC description of the cores."""

from importlib.resources import files
from typing import NamedTuple

from jinja2 import Template

from ..design.design import SIDES, Design
from .targets import ECP5, ICE40, TARGETS, Family

_USUAL_CLOCK_MHZ = 100.0


class _Format(NamedTuple):
    """A kind of constraint file: its one line, FuseSoC's name for it, who reads it, and for which devices."""

    line: str
    file_type: str
    tools: tuple[str, ...]
    only_for: Family | None = None


_CREATE_CLOCK = "create_clock -name clk -period {ns:.3f} [get_ports clk]"
_FORMATS = {
    "pcf": _Format("set_frequency clk {mhz:g}", "PCF", ("icestorm",), ICE40),
    "lpf": _Format('FREQUENCY PORT "clk" {mhz:g} MHZ;', "LPF", ("trellis", "diamond"), ECP5),
    "xdc": _Format(_CREATE_CLOCK, "xdc", ("vivado",)),
    "sdc": _Format(_CREATE_CLOCK, "SDC", ("quartus",)),
}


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
    formats = {s: f for s, f in _FORMATS.items() if not target or f.only_for in (None, target.family)}
    texts = {
        f"{name}.{suffix}": "\n".join([*notes, kind.line.format(mhz=mhz, ns=1000 / mhz), ""])
        for suffix, kind in formats.items()
    }
    template = files(__package__).joinpath("fusesoc.core.jinja").read_text(encoding="utf-8")
    core = Template(template, trim_blocks=True).render(name=name, sides=SIDES, formats=formats)
    return texts | {f"{name}.core": core}
