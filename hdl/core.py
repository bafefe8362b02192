"""What every core has, whatever its architecture."""

from dataclasses import dataclass

from amaranth.hdl import signed
from amaranth.lib import data, stream, wiring

from ..design.network import Network


def beat_layout(bits: int, lanes: int) -> data.StructLayout:
    """A stream's payload: `data[0]` is the oldest sample or lowest channel; `last` ends a frame."""
    return data.StructLayout({"data": data.ArrayLayout(signed(bits), lanes), "last": 1})


@dataclass(frozen=True)
class Cost:
    """What one part of a core takes. `bits` is the width of its widest result."""

    name: str
    bits: int
    adders: int = 0
    adder_bits: int = 0
    multipliers: int = 0
    register_bits: int = 0
    memory_bits: int = 0


class Core(wiring.Component):
    """One side of a filter bank between two streams, in the `sync` domain.

    Frames are counted from reset, so `sink.payload.last` is ignored. Each whole frame in gives a frame
    out with no further input, no pattern of stalls changes a value, and one clock of reset is a fresh start.

    Attributes:
        sink: the input stream, `samples_per_clock` lanes a beat.
        source: the output stream, likewise.
        latency: clocks from the edge that takes a frame's last beat to the first edge at which
            its first output beat can be taken, when the core is otherwise empty.
        clocks_per_sample: the most clocks that a sustained stream takes for each beat.
        costs: one entry for each part, in the order of the datapath.
    """

    latency: int
    clocks_per_sample: int = 1
    costs: tuple[Cost, ...]

    def __init__(self, network: Network, samples_per_clock: int) -> None:
        self.network = network
        self.samples_per_clock = samples_per_clock
        sink, source = (
            stream.Signature(beat_layout(bits, samples_per_clock))
            for bits in (network.input_bits, network.output_bits)
        )
        super().__init__({"sink": wiring.In(sink), "source": wiring.Out(source)})
