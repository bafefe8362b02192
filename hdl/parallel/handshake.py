"""Back-pressure that stays out of the datapath's timing.

An enable that reaches every register within a clock would halve the clock rate. So the order to stop takes
a few clocks to spread through a tree of registers, and a short queue catches the frames meanwhile.
"""

from amaranth.hdl import Cat, Elaboratable, Module, Mux, Signal, Value
from amaranth.lib.memory import Memory

QUEUE_DEPTH = 16  # one LUT RAM
# The pipeline runs while the queue holds fewer frames than this: enough to cover the time to start again.
_LOW_WATER = 6
_STOPPING_CLOCKS = 3
_LEVELS_PER_COPY = 8


class Pacer(Elaboratable):
    """Follows each frame through the levels, a clock ahead of its data.

    Attributes:
        offered, ready: the handshake of the input.
        room: whether the queue can take what is under way.
        due: for each level, that a frame will leave it at the next clock.
    """

    def __init__(self, levels: int) -> None:
        self.offered = Signal()
        self.ready = Signal()
        self.room = Signal()
        self.due = [Signal(name=f"due{level}") for level in range(levels)]

    def elaborate(self, platform: object) -> Module:
        m = Module()
        occupied = self.offered
        for level, due in enumerate(self.due):
            if level % _LEVELS_PER_COPY == 0:
                run = Signal(name=f"run{level}", attrs={"keep": 1})
                m.d.sync += run.eq(self.room)
            if level == 0:
                m.d.comb += self.ready.eq(run)
            m.d.comb += due.eq(run & occupied)
            if due is not self.due[-1]:
                following = Signal(name=f"occupied{level + 1}")
                with m.If(run):
                    m.d.sync += following.eq(occupied)
                occupied = following
        return m


class Queue(Elaboratable):
    """The frames that wait for the output.

    Attributes:
        due: that `frame` is to be stored at the next clock.
        room: low from the time that the pipeline must stop.
        head, valid, ready: the output stream.
    """

    def __init__(self, width: int) -> None:
        self.due = Signal()
        self.frame = Signal(width)
        self.room = Signal(init=1)
        self.head = Signal(width)
        self.valid = Signal()
        self.ready = Signal()

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.frames = frames = Memory(shape=len(self.frame), depth=QUEUE_DEPTH, init=[])
        write = frames.write_port()
        read = frames.read_port()
        store, waiting, take, taken = (Signal(name=name) for name in ("store", "waiting", "take", "taken"))
        write_at = Signal(range(QUEUE_DEPTH))
        read_at = Signal(range(QUEUE_DEPTH))
        # In unary, so that each threshold is one bit. It learns of a take a clock late, to keep `ready` fast.
        held = Signal(_LOW_WATER + _STOPPING_CLOCKS)

        m.d.comb += [
            write.en.eq(store),
            write.addr.eq(write_at),
            write.data.eq(self.frame),
            read.en.eq(self.ready | ~self.valid),
            read.addr.eq(read_at),
            self.head.eq(read.data),
            waiting.eq(Mux(taken, held[1], held[0])),
            take.eq(read.en & waiting),
        ]
        m.d.sync += [store.eq(self.due), taken.eq(take), self.room.eq(~held[_LOW_WATER - 1])]
        with m.If(read.en):
            m.d.sync += self.valid.eq(waiting)
        with m.If(store):
            m.d.sync += write_at.eq(_next_address(write_at))
        with m.If(take):
            m.d.sync += read_at.eq(_next_address(read_at))
        with m.If(store != taken):
            m.d.sync += held.eq(Mux(store, Cat(1, held), held[1:]))
        return m


def _next_address(address: Signal) -> Value:
    """A shift-register count through 15 addresses: a single LUT, and no carry chain."""
    return Cat(address[3] == address[2], address[:3])
