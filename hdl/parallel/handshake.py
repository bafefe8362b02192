"""Back-pressure that stays out of the datapath's timing.

An enable that reaches every register within a clock would halve the clock rate. So the order to stop takes
a few clocks to spread through a tree of registers, and a short queue catches the frames meanwhile.
"""

from collections.abc import Sequence

from amaranth.hdl import Cat, Elaboratable, Module, Mux, Signal, Value, signed
from amaranth.lib.memory import Memory

QUEUE_DEPTH = 16  # one LUT RAM
# The pipeline runs while the queue holds fewer frames than this: enough to cover the time to start again.
_LOW_WATER = 6
_STOPPING_CLOCKS = 3
_LEVELS_PER_COPY = 8
_BANK_BITS = 48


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

    def __init__(self, widths: Sequence[int]) -> None:
        self.due = Signal()
        self.frame = [Signal(signed(bits), name=f"frame{lane}") for lane, bits in enumerate(widths)]
        self.room = Signal(init=1)
        self.head = [Signal(signed(bits), name=f"head{lane}") for lane, bits in enumerate(widths)]
        self.valid = Signal()
        self.ready = Signal()

    def elaborate(self, platform: object) -> Module:
        m = Module()
        store, waiting, taken = (Signal(name=name) for name in ("store", "waiting", "taken"))
        # In unary, so that each threshold is one bit. It learns of a take a clock late, to keep `ready` fast.
        held = Signal(_LOW_WATER + _STOPPING_CLOCKS)
        blocked = self.valid & ~self.ready
        m.d.sync += [
            store.eq(self.due),
            waiting.eq(store | Mux(taken, held[2], held[1]) | (waiting & blocked)),
            taken.eq(waiting & ~blocked),
            self.valid.eq(waiting | blocked),
            self.room.eq(~held[_LOW_WATER - 1]),
        ]
        with m.If(store != taken):
            m.d.sync += held.eq(Mux(store, Cat(1, held), held[1:]))

        count = max(1, _BANK_BITS // max(map(len, self.frame)))
        for number, first in enumerate(range(0, len(self.frame), count)):
            lanes = slice(first, first + count)
            m.submodules[f"bank{number}"] = self._bank(self.frame[lanes], self.head[lanes], waiting)
        return m

    def _bank(self, frame: list[Signal], head: list[Signal], waiting: Signal) -> Module:
        """Some of the lanes, with a copy of the control that is theirs alone and so can lie beside them."""
        m = Module()
        m.submodules.frames = frames = Memory(shape=len(Cat(frame)), depth=QUEUE_DEPTH, init=[])
        write = frames.write_port()
        read = frames.read_port()
        store, full = (Signal(name=name, attrs={"keep": 1}) for name in ("store", "full"))
        m.d.sync += [store.eq(self.due), full.eq(waiting | (full & ~self.ready))]
        m.d.comb += [
            write.en.eq(store),
            write.data.eq(Cat(frame)),
            read.en.eq(self.ready | ~full),
            Cat(head).eq(read.data),
        ]
        with m.If(store):
            m.d.sync += write.addr.eq(_next_address(write.addr))
        with m.If(read.en & waiting):
            m.d.sync += read.addr.eq(_next_address(read.addr))
        return m


def _next_address(address: Signal) -> Value:
    """A shift-register count through 15 addresses: a single LUT, and no carry chain."""
    return Cat(address[3] == address[2], address[:3])
