"""The clocks that a compact core may take for each sample."""

import math
from collections.abc import Sequence

from ...design.errors import RequirementError
from ...design.network import Network
from .schedule import Workload


def least_clocks_per_sample(network: Network) -> int:
    """The smallest budget for which there is a compact core."""
    return math.ceil(Workload(network).least_clocks() / network.channels)


def checked_budget(networks: Sequence[Network], clocks_per_sample: int | None) -> int:
    """One budget for the cores of all `networks`. Where none is given, what a single multiplier needs."""
    if clocks_per_sample is None:
        return max(math.ceil(Workload(each).schedule(1).clocks / each.channels) for each in networks)
    least = max(map(least_clocks_per_sample, networks))
    if clocks_per_sample < least:
        raise too_few_clocks(clocks_per_sample, least)
    return clocks_per_sample


def too_few_clocks(given: int, least: int) -> RequirementError:
    return RequirementError(
        f"hardware.clocks_per_sample: {given} is too few; the least that works is {least}, "
        'and hardware.architecture = "streaming" takes 1'
    )
