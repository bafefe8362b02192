# amaranth: UnusedElaboratable=no
"""A network run by a sequencer on as few multipliers as the sample rate allows."""

from amaranth.hdl import Module, Signal, Value

from ...design.network import Network
from ..circuit import Circuit
from ..core import Core
from ..outlet import OUTLET_CLOCKS, Outlet
from .budget import least_clocks_per_sample, too_few_clocks
from .datapath import Datapath
from .program import Program, assemble
from .schedule import Workload, turnaround

# From the clock of a frame's last sample to that of the program's first word.
_START_CLOCKS = 2


class CompactCore(Core):
    """Takes and gives a sample every `clocks_per_sample` clocks, or sooner.

    FIFOs at both ends hold two frames, so a source at that rate never waits on a sink that keeps up.
    The program runs once a frame, with no stall, when the frame is whole and its results have room.

    Attributes:
        multipliers: how many terms of a sum it takes in a clock.
        frame_clocks: the length of the program.

    Raises:
        RequirementError: if no number of multipliers meets the budget.
    """

    def __init__(self, network: Network, clocks_per_sample: int) -> None:
        channels, workload = network.channels, Workload(network)
        schedule = workload.within(clocks_per_sample * channels)
        if schedule is None:
            raise too_few_clocks(clocks_per_sample, least_clocks_per_sample(network))
        super().__init__(network, samples_per_clock=1)
        self.clocks_per_sample = clocks_per_sample
        self.multipliers, self.frame_clocks = schedule.multipliers, schedule.clocks
        self.latency = _START_CLOCKS + schedule.ends[-channels] + turnaround(self.multipliers) + OUTLET_CLOCKS

        program = assemble(workload, schedule)
        bits = max(each.bits for each in workload.sums)
        intake, sequencer = Circuit("intake", network.input_bits), Circuit("sequencer", 0)
        samples = intake.fifo("fifo", network.input_bits, 2 * channels)
        outlet = Outlet(self, bits, depth=2 * channels + OUTLET_CLOCKS, batch=channels)
        word = _sequence(sequencer, program, (samples.level >= channels) & outlet.has_room, outlet.claim)
        datapath = Datapath(program, self.multipliers, bits, word, samples.r_data.as_signed())

        self._m = m = Module()
        circuits = intake, sequencer, datapath, outlet
        for circuit in circuits:
            m.submodules[circuit.cost.name] = circuit.m
        m.d.comb += [
            samples.w_data.eq(self.sink.payload.data[0]),
            samples.w_en.eq(self.sink.valid),
            self.sink.ready.eq(samples.w_rdy),
            samples.r_en.eq(word["take"]),
            outlet.value.eq(datapath.result),
            outlet.valid.eq(datapath.register("emitting", word["emit"], reset=True)),
        ]
        self.costs = tuple(circuit.cost for circuit in circuits)

    def elaborate(self, platform: object) -> Module:
        return self._m


def _sequence(circuit: Circuit, program: Program, may_start: Value, started: Value) -> dict[str, Value]:
    """The fields of the current word, and `done` with the last. Word 0, at which it waits, has no effect."""
    length = len(program.columns["take"])
    fetching = Signal(name="fetching")
    step, _ = circuit.counter("step", length, fetching)
    circuit.m.d.comb += [fetching.eq(may_start | step.any()), started.eq(may_start & ~step.any())]
    word = circuit.table("program", step, program.columns)
    # For a clock after a reset the ROM still shows the word that it had come to.
    running = circuit.register("running", fetching, reset=True)
    word |= {field: circuit.wire(field, word[field] & running) for field in ("take", "emit")}
    return word | {"done": circuit.register("done", step == length - 1, reset=True)}
