"""How many adders fit between two registers at a given clock."""

import math
from typing import NamedTuple


class AdderDelay(NamedTuple):
    """In nanoseconds, with routing: one adder between registers, each more in series, each carry bit."""

    first: float
    further: float
    per_bit: float


# By FPGA family. A spec with no target is taken for an ECP5.
_DELAYS = {
    "ecp5": AdderDelay(3.2, 2.8, 0.04),
    "ice40-hx": AdderDelay(3.5, 3.4, 0.13),
    "ice40-up": AdderDelay(9.5, 12.5, 0.28),
    "xilinx": AdderDelay(2.0, 1.7, 0.03),
}


def adders_per_level(target: str | None, clock_mhz: float | None, widest_adder: int) -> int:
    """With no clock given, the core is as fast as it can be."""
    if clock_mhz is None:
        return 1
    delay = next(delay for family, delay in _DELAYS.items() if (target or "ecp5").startswith(family))
    spare = 1000 / clock_mhz - delay.first - delay.per_bit * widest_adder
    return 1 + min(max(0, math.floor(spare / delay.further)), 63)
