"""A core that breaks the stream protocol in any one way is caught, and a sound one is not."""

import numpy as np
import pytest
from amaranth.hdl import Module, Signal
from support.cores import stream_through

from liftbank.design.errors import RequirementError
from liftbank.design.network import Network
from liftbank.hdl.core import Core

VALUES = np.arange(-40, 40)


class Register(Core):
    """One register between the streams, in frames of two beats."""

    latency = 1

    def __init__(self, flaw=None):
        super().__init__(Network(2, 8, 8, ()), samples_per_clock=1)
        self.flaw = flaw

    def elaborate(self, platform):
        m, sink, source, flaw = Module(), self.sink, self.source, self.flaw
        beats = Signal(8, reset_less=flaw == "counts on through a reset")
        room = ~source.valid | source.ready | (flaw == "ignores tready")
        m.d.comb += sink.ready.eq(room & ~((beats == 9) & (flaw == "stops")))
        with m.If(room):
            m.d.sync += source.valid.eq((sink.valid & sink.ready) | (source.valid & (flaw == "repeats")))
        with m.If(sink.valid & sink.ready):
            m.d.sync += [beats.eq(beats + 1), source.payload.data.eq(sink.payload.data)]
            m.d.sync += source.payload.last.eq(beats[0] & (flaw != "never marks a frame"))
        return m


@pytest.mark.parametrize("conditions", [{}, {"stall_seed": 0}, {"stall_seed": 1, "reset_after": 5}])
def test_a_sound_core_passes(conditions):
    assert np.array_equal(stream_through(Register(), VALUES, **conditions).outputs.ravel(), VALUES)


def test_the_clock_of_each_beat_is_recorded():
    _, taken, given = stream_through(Register(), VALUES)
    assert np.array_equal(taken, np.arange(1, 81))
    assert np.array_equal(given, taken + 1)


@pytest.mark.parametrize(
    ("flaw", "conditions", "message"),
    [
        ("stops", {}, "hung with 9 beats in and 9 of 80 out"),
        ("repeats", {}, "frame 40, beat 0 of the output is more than the input gives"),
        ("never marks a frame", {}, "frame 0, beat 1 of the output has tlast = 0"),
        ("ignores tready", {"stall_seed": 0}, "changed while it was stalled"),
        ("counts on through a reset", {"reset_after": 5}, "frame 0, beat 0 of the output has tlast = 1"),
    ],
)
def test_a_flaw_is_named(flaw, conditions, message):
    with pytest.raises(RequirementError, match=message):
        stream_through(Register(flaw), VALUES, **conditions)
