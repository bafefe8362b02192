"""A core's area without synthesis, from what its parts count."""

from collections.abc import Sequence

from ..design.spec import Architecture
from .core import Cost
from .parallel.handshake import QUEUE_DEPTH


def estimated_luts(costs: Sequence[Cost], architecture: Architecture) -> int:
    """LUT sites on an ECP5, carry and RAM included."""
    # A carry chain takes a site a bit, one at each end, and whole slices of two.
    chains = sum(cost.adder_bits + 4.5 * cost.adders for cost in costs)
    if architecture == "parallel":
        # Six sites hold 16 words of four bits.
        return round(chains + 1.5 * sum(cost.memory_bits for cost in costs) / QUEUE_DEPTH)
    return round(chains + 0.5 * sum(cost.register_bits for cost in costs))
