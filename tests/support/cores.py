"""The contract of hdl.core.Core, as one assertion that every architecture must pass."""

from typing import NamedTuple

import numpy as np

from liftbank.design.arrays import Integers
from liftbank.design.errors import RequirementError
from liftbank.hdl.core import Core
from liftbank.sim.amaranth_bench import run_trials
from liftbank.sim.trial import Ports, Trial, unpack


def assert_matches_network(core, seed=0, frames=None):
    """Full rate, stalls and a reset in mid-stream give the network's bits, at the declared latency and rate.

    The bench itself holds the core to the protocol: tlast, a still output under a stall, no hang.
    """
    network, ports, rng = core.network, Ports.of(core), np.random.default_rng(seed)
    frame_clocks = ports.frame_beats * core.clocks_per_sample
    frames = frames or network.memory + 4 + 3 * ports.transit_clocks // frame_clocks
    limit = 1 << network.input_bits - 1
    noise = rng.integers(-limit, limit, (frames, network.channels))
    # Quiet frames show the rounding that saturation would hide; full-scale ones, a narrow adder.
    quiet = noise >> rng.integers(0, network.input_bits - 1, (frames, 1))
    loud = np.where(rng.integers(2, size=noise.shape), limit - 1, -limit)
    beats = frames * ports.frame_beats
    trials = [
        Trial("one frame", noise[0]),
        Trial("full rate", np.vstack([quiet, loud]).ravel()),
        Trial("before a reset", loud.ravel(), cut_after=int(rng.integers(beats // 2, beats)) or 1),
        Trial("stalls after a reset", noise.ravel(), stall_seed=seed),
        Trial("stalled before a reset", loud.ravel(), seed + 1, int(rng.integers(beats)) + 1),
        Trial("after a stalled reset", quiet[: network.memory + 2].ravel()),
    ]
    traces = run_trials(core, trials)
    for trial, trace in zip(trials, traces, strict=False):
        actual = unpack(trace.words, ports.output)
        expected = network.apply(trial.values.reshape(-1, network.channels)).ravel()
        np.testing.assert_array_equal(actual, expected[: len(actual)], err_msg=trial.name)
        assert trace.fault is None, f"{trial.name}: {trace.fault}"

    latency = traces[0].latency(ports)
    assert latency == core.latency, f"measured latency {latency}, declared {core.latency}"
    frame_ends = traces[1].output_clocks[ports.frame_beats - 1 :: ports.frame_beats]
    per_frame = (frame_ends[-1] - frame_ends[0]) / (len(frame_ends) - 1)
    assert per_frame <= frame_clocks, f"a frame takes {per_frame} clocks, declared {frame_clocks}"


class Streamed(NamedTuple):
    """The output as frames × channels, and the clock on which each beat went in and came out."""

    outputs: Integers
    input_clocks: Integers
    output_clocks: Integers


def stream_through(
    core: Core, values: Integers, *, stall_seed: int | None = None, reset_after: int | None = None
) -> Streamed:
    """Send whole frames through `core`. A hang or a breach of the protocol is a RequirementError.

    With `reset_after`, that many beats of other values go first, and then one clock of reset.
    """
    values, ports = np.ravel(values), Ports.of(core)
    junk = [Trial("junk", ~values[::-1], stall_seed, reset_after)] if reset_after else []
    trace = run_trials(core, [*junk, Trial("values", values, stall_seed)])[-1]
    if trace.fault:
        raise RequirementError(trace.fault)
    outputs = unpack(trace.words, ports.output).reshape(-1, ports.channels)
    return Streamed(outputs, np.array(trace.input_clocks), np.array(trace.output_clocks))
