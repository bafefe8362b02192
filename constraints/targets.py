"""The FPGAs that a core can be measured on, and what the tools call their parts."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Family:
    """What the devices that share a place-and-route tool have in common.

    `sites` maps nextpnr's name for each kind of site to ours. `flip_flop` is Yosys's plain flip-flop:
    its cell type, then its clock, input and output pins. The other flip-flops' types start with its own.
    `ram_mapping` holds Yosys commands that map the block RAMs, where its own script gets them wrong.
    """

    nextpnr: str
    sites: Mapping[str, str]
    flip_flop: tuple[str, str, str, str]
    flip_flop_parameters: Mapping[str, str] = field(default_factory=dict)
    ram_mapping: str = ""


ICE40 = Family(
    nextpnr="nextpnr-ice40",
    sites={
        "ICESTORM_LC": "luts",
        "ICESTORM_DSP": "multipliers",
        "ICESTORM_RAM": "block_rams",
    },
    flip_flop=("SB_DFF", "C", "D", "Q"),
    ram_mapping="""\
# Yosys 0.71 lets a block RAM's unused, undefined bits spread to their neighbours, which corrupts a ROM.
memory_libmap -lib +/ice40/brams.txt
setundef -zero -params t:$__ICE40_RAM4K_
""",
)
ECP5 = Family(
    nextpnr="nextpnr-ecp5",
    sites={
        "TRELLIS_COMB": "luts",
        "TRELLIS_FF": "flip_flops",
        "MULT18X18D": "multipliers",
        "DP16KD": "block_rams",
    },
    flip_flop=("TRELLIS_FF", "CLK", "DI", "Q"),
    flip_flop_parameters={"CEMUX": "1 ", "CLKMUX": "CLK", "GSR": "DISABLED", "LSRMUX": "LSR"},
)


@dataclass(frozen=True)
class Target:
    """One device. Without a `family` there is no place and route, and Yosys alone gives the area.

    `synthesis` is the Yosys command, `dsp_options` its options without and with DSP blocks, and `device`
    the arguments of nextpnr. `usual_clock_mhz` stands in where the spec gives no clock. `larger` is the
    target to try when a core does not fit.
    """

    name: str
    synthesis: str
    dsp_options: tuple[str, str]
    usual_clock_mhz: float
    family: Family | None = None
    device: tuple[str, ...] = ()
    larger: str | None = None


def _ecp5(size: str, larger: str | None = None) -> Target:
    device = f"--{size}", "--package", "CABGA381", "--speed", "6"
    return Target(f"ecp5-{size}", "synth_ecp5 -nowidelut", ("-nodsp", ""), 100, ECP5, device, larger)


_UP5K, _HX8K = ("--up5k", "--package", "sg48"), ("--hx8k", "--package", "ct256")

TARGETS = {
    target.name: target
    for target in (
        Target("ice40-up5k", "synth_ice40 -device u", ("", "-dsp"), 24, ICE40, _UP5K, "ecp5-25k"),
        Target("ice40-hx8k", "synth_ice40 -device hx", ("", ""), 50, ICE40, _HX8K, "ecp5-25k"),
        _ecp5("25k", larger="ecp5-45k"),
        _ecp5("45k", larger="ecp5-85k"),
        _ecp5("85k"),
        Target("xilinx-7", "synth_xilinx -family xc7 -flatten -noiopad -noclkbuf", ("-nodsp", ""), 100),
    )
}

# The smallest ULX3S carries this one. It is no target of a spec.
ECP5_12K = _ecp5("12k")
