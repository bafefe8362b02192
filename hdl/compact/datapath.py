"""The compact core's RAM, multipliers and accumulator, under the control of a program's words."""

from amaranth.hdl import Const, Mux, Value, signed

from ...design.bounds import Range
from ...design.network import Row
from ..circuit import Circuit, select
from ..sums import Addend, pipelined_sum, tree_levels
from .program import Program


class Datapath(Circuit):
    """address ─► RAM ─► operand ─► product ─► adder tree ─► accumulator ─► `result` ─► RAM

    Each multiplier reads a copy of the RAM. `bits` is the width of the widest result.
    """

    def __init__(
        self, program: Program, multipliers: int, bits: int, word: dict[str, Value], sample: Value
    ) -> None:
        super().__init__("datapath", bits)
        self._program, self._word = program, word
        self._address_bits = max(program.words - 1, 1).bit_length()
        self._base = self.state("base", self._address_bits)
        with self.m.If(word["done"]):
            self.m.d.sync += self._base.eq(self._base - 1)
        self.result = self.state("result", signed(bits), reset=False)
        self._write_address = self._address("write")
        self._storing = self.register("storing", word["store"])
        oldest = max(max(program.columns[f"age{lane}"]) for lane in range(multipliers))
        self._frames = self.saturating_counter("frames_since_reset", oldest, word["done"]) if oldest else None

        top = program.shifts[-1] + bits
        products = [self._product(lane, sample, top) for lane in range(multipliers)]
        self._accumulate(
            pipelined_sum(self, "sum", products, levels=tree_levels(multipliers), top=top).value, top
        )

    def _address(self, field: str) -> Value:
        return self.register(f"{field}_address", (self._base + self._word[field])[: self._address_bits])

    def _product(self, lane: int, sample: Value, top: int) -> Addend:
        word, program = self._word, self._program
        write, read = self.ram(f"values{lane}", signed(program.word_bits), 1 << self._address_bits)
        self.m.d.comb += [
            write.addr.eq(self._write_address),
            write.data.eq(self.result),
            write.en.eq(self._storing),
        ]
        self.m.d.comb += read.addr.eq(self._address(f"read{lane}"))
        value = read.data if lane else Mux(word["take"], sample, read.data)
        if self._frames is not None:
            value = Mux(self.register(f"stale{lane}", word[f"age{lane}"] > self._frames), 0, value)
        operand = self.register(f"operand{lane}", value)
        coefficient = self.register(f"coefficient{lane}", word[f"coefficient{lane}"])
        self.count(multipliers=1)
        value = operand * coefficient
        product = Addend(value, Range.of_bits(len(value))).narrowed(top)
        return product._replace(value=self.register(f"product{lane}", product.value))

    def _accumulate(self, addend: Value, top: int) -> None:
        word, shifts = self._word, self._program.shifts
        up, down = (
            select(word["scale"], [Const(Row((), shift, ties_down).offset, top) for shift in shifts])
            for ties_down in (False, True)
        )
        accumulator = self.state("accumulator", signed(top), reset=False)
        so_far = Mux(word["first"], select(word["ties_down"], [up, down]), accumulator.as_unsigned())
        self.count(adders=1, adder_bits=top)
        self.m.d.sync += accumulator.eq(so_far + addend)
        scale = self.register("result_scale", word["scale"])
        self.m.d.sync += self.result.eq(select(scale, [accumulator.shift_right(shift) for shift in shifts]))
