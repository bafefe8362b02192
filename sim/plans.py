"""Which trials a core is put through."""

import numpy as np

from ..design.arrays import Integers
from ..design.design import Design, Side
from .golden import GoldenModel
from .stimuli import built_in_signal, noise, worst_cases
from .trial import Ports, Trial

# A clock on which a folded core moves no beat costs a simulator about this many times less.
_IDLE_CLOCKS_PER_BEAT = 16


def brief_trials(design: Design, side: Side, ports: Ports) -> list[Trial]:
    """The least that sends stalls, a reset, and noise through every tap."""
    network = design.network(side)
    stalled = noise(network, 1 + ports.transit_frames, seed=1)
    ordinary = _as_input(design, side, noise(design.analysis, network.memory + 2, seed=0))
    return [
        Trial("random stalls", stalled, stall_seed=0),
        Trial("noise through every tap, after a reset", ordinary),
    ]


def full_trials(
    design: Design, side: Side, ports: Ports, budget: int, samples: Integers | None = None
) -> list[Trial]:
    """All the trials, on about `budget` values each, or as many more as the filters' length needs.

    `samples` replace the built-in signal, and are followed by silence until they have come out.
    """
    network = design.network(side)
    affordable = budget // (network.channels * -(-ports.clocks_per_sample // _IDLE_CLOCKS_PER_BEAT))
    # With room to spare, the stalls go through all their moods.
    frames = max(network.memory + 2, min(affordable, 16 * ports.transit_frames))
    if samples is None:
        name, samples = "built-in signal", built_in_signal(design.analysis, max(frames, affordable // 4))
    else:
        tail = design.stream_delay + -(len(samples) + design.stream_delay) % design.channels
        name, samples = "input signal", np.pad(samples, (0, tail))
    loud = noise(network, frames, seed=1)
    ordinary = _as_input(design, side, noise(design.analysis, frames, seed=2))
    return [
        Trial(name, _as_input(design, side, samples)),
        Trial("sign-matched worst cases", worst_cases(network, affordable)),
        Trial("full-scale noise, cut short", loud, cut_after=frames * ports.frame_beats - 1),
        Trial("stalls after a reset, cut short", ordinary, 1, frames * ports.frame_beats // 2 | 1),
        Trial("stalls after a stalled reset", ordinary, 2),
    ]


def library_trial(design: Design, side: Side) -> Trial:
    """A short one, since these drivers run Python on every clock."""
    values = _as_input(design, side, noise(design.analysis, max(2, 128 // design.channels), seed=3))
    return Trial("cocotbext-axi source and sink", values, stall_seed=0, library_drivers=True)


def bench_values(design: Design, side: Side) -> Integers:
    """The input of the plain Verilog bench: noise, worst cases, and noise at full scale."""
    network = design.network(side)
    frames = max(network.memory + 2, 1024 // network.channels)
    ordinary = _as_input(design, side, noise(design.analysis, frames, seed=0, headroom_bits=1))
    return np.concatenate([ordinary, worst_cases(network, frames), noise(network, frames // 4 + 1, seed=1)])


def _as_input(design: Design, side: Side, samples: Integers) -> Integers:
    """`samples`, or for the synthesis core their subbands, which do not saturate it."""
    return samples if side == "analysis" else GoldenModel(design).analyse(samples).ravel()
