"""A core's area without synthesis, from what its parts count.

The constants were fitted to small designs. benchmarks/lut_estimate.py measures the error on others.
"""

import math
from collections.abc import Sequence

from ..design.spec import HardwareSpec
from .core import Cost
from .parallel.handshake import QUEUE_DEPTH


def estimated_family(target: str | None) -> str:
    """Whose LUTs the estimate counts. With no target, or a Xilinx one, it is an ECP5's."""
    return "iCE40" if target and target.startswith("ice40") else "ECP5"


def estimated_luts(costs: Sequence[Cost], hardware: HardwareSpec) -> int:
    """LUT sites as nextpnr counts them, carry and LUT RAM included. Rough, but for a parallel core."""
    adders, adder_bits, multipliers, register_bits, memory_bits = (
        sum(getattr(cost, count) for cost in costs)
        for count in ("adders", "adder_bits", "multipliers", "register_bits", "memory_bits")
    )
    # An iCE40's site is a LUT and a flip-flop, and one that holds only the flip-flop counts too.
    ice40 = estimated_family(hardware.target) == "iCE40"
    if hardware.architecture == "parallel":
        frame_bits = memory_bits / QUEUE_DEPTH
        if ice40:
            return round(0.84 * adder_bits + 0.77 * register_bits + 7.7 * frame_bits)
        # A carry chain takes a site a bit and a slice at each end; a frame, its LUT RAM and any saturation.
        return round(adder_bits + 4.3 * adders + 2 * frame_bits + 40)

    # A memory costs LUTs while it is small, and little more than its addresses once it fills a block.
    memories = sum(math.sqrt(cost.memory_bits) for cost in costs)
    if ice40:
        soft_multipliers = multipliers if hardware.target == "ice40-hx8k" else 0
        return round(0.75 * register_bits + 1.8 * memories + 1000 * soft_multipliers)
    return round(1.3 * adder_bits + 2.3 * memories + 32 * len(costs))
