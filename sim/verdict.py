"""What came out of a core, held against the golden model."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..design.design import Design, Side
from ..design.errors import RequirementError
from .golden import NetworkModel
from .trial import Ports, Trace, Trial, unpack


@dataclass(frozen=True)
class Check:
    """One trial of one core. `values` counts those compared; `detail` says so, or what went wrong."""

    name: str
    core: Side
    simulator: str
    passed: bool
    values: int
    detail: str


def judge(
    design: Design, side: Side, ports: Ports, simulator: str, trials: Sequence[Trial], traces: Sequence[Trace]
) -> list[Check]:
    """A check for each trial that ran: none runs after a breach of the protocol."""
    checks = []
    for trial, trace in zip(trials, traces, strict=False):
        actual = unpack(trace.words, ports.output)
        expected = NetworkModel(design.network(side)).feed(trial.values).ravel()[: len(actual)]
        problem = trace.fault
        if len(wrong := np.flatnonzero(actual != expected)):
            first = int(wrong[0])
            frame, channel = divmod(first, design.channels)
            sample = f" (sample {first})" if side == "synthesis" else ""
            problem = (
                f"frame {frame}, channel {channel}{sample}: the core gives {actual[first]}, "
                f"the golden model {expected[first]}; {len(wrong)} of {len(actual)} values differ"
            )
        detail = problem or f"{len(actual)} values equal the golden model's"
        checks.append(Check(trial.name, side, simulator, not problem, len(actual), detail))
    return checks


def require_passed(checks: Sequence[Check]) -> None:
    """Raise the first failure as a RequirementError."""
    for check in checks:
        if not check.passed:
            raise RequirementError(f"{check.core} core, {check.name}: {check.detail}")
