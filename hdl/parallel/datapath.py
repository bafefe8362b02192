"""The adders and registers of a scheduled graph, with a module for each stage of the network."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from amaranth.hdl import Cat, Const, Module, Mux, Signal, Value, signed

from ..core import Cost
from .demand import Demand, Span, output_span
from .graph import Graph, Node, Operand
from .schedule import Schedule

# One flip-flop can enable about this many others without setting the clock rate.
_FANOUT = 64

Place = tuple[int, int]  # a level, and how many frames back from the one in that level


def registers_of(node: Node, demand: Demand, plan: Schedule) -> dict[Place, Span]:
    """The bits that each register of a node holds.

    Register (l, n) is loaded as a frame leaves level l. To that level it shows the value n frames back.
    Register (l, 1) also shows the next level its own frame, so one register can be both state and pipeline.
    """
    spans: dict[Place, Span] = {}
    for reader, delay, span in demand.uses[node]:
        level = plan.level(reader)
        if reader is None:  # no frame leaves the outputs' level, so their state is in the one before
            level, delay = level - 1, delay + 1
        places = [(earlier, 1) for earlier in range(plan.levels[node], level)]
        for place in places + [(level, age) for age in range(1, delay + 1)]:
            spans[place] = span.joined(spans.get(place))
    return dict(sorted(spans.items()))


def stage_costs(graph: Graph, demand: Demand, plan: Schedule) -> list[Cost]:
    costs: dict[str, Cost] = {}
    for node in (*graph.inputs, *graph.adders):
        if node in demand.uses:
            cost = costs.get(node.stage, Cost(node.stage, 0))
            adder_bits = demand.cuts[node].adder_bits if node.operands else 0
            costs[node.stage] = replace(
                cost,
                bits=max(cost.bits, demand.span(node).width),
                adders=cost.adders + (adder_bits > 0),
                adder_bits=cost.adder_bits + adder_bits,
                register_bits=cost.register_bits
                + sum(s.width for s in registers_of(node, demand, plan).values()),
            )
    return list(costs.values())


class _Bits(NamedTuple):
    """A value that holds some bits of a node, from bit `low` up."""

    value: Value
    low: int

    def part(self, span: Span) -> Value:
        """Signed. Past the top it is left to extend its sign."""
        low, high = min(span.low - self.low, len(self.value) - 1), min(span.high - self.low, len(self.value))
        return self.value if (low, high) == (0, len(self.value)) else self.value[low:high].as_signed()


class _Copies:
    """A registered signal, repeated so that no copy drives too many flip-flops."""

    def __init__(self, m: Module, name: str, source: Value) -> None:
        self._m, self._name, self._source = m, name, source
        self._copies: list[Signal] = []
        self._load = 0

    def for_load(self, bits: int) -> Signal:
        if not self._copies or self._load + bits > _FANOUT:
            name = f"{self._name}_{len(self._copies)}"
            self._copies.append(Signal(name=name, reset_less=True, attrs={"keep": 1}))
            self._m.d.sync += self._copies[-1].eq(self._source)
            self._load = 0
        self._load += bits
        return self._copies[-1]


class Datapath:
    """Lays the graph out under `m`.

    `due[l]` says, a clock ahead, that a frame will leave level l; `restart`, a clock ahead, that the
    state is to be cleared.
    """

    def __init__(
        self, m: Module, graph: Graph, demand: Demand, plan: Schedule, due: Sequence[Value], restart: Value
    ) -> None:
        self._m, self._graph, self._demand, self._plan = m, graph, demand, plan
        self._due, self._restart = due, restart
        self._views: dict[Node, dict[Place, _Bits]] = {}

    def outputs(self, lanes: Sequence[Value]) -> list[Value]:
        """The output lanes in the last level, given the input lanes in level 0."""
        inputs = dict(zip(self._graph.inputs, lanes, strict=True))
        stages = defaultdict(list)
        for node in (*self._graph.inputs, *self._graph.adders):
            if node in self._demand.uses:
                stages[node.stage].append(node)
        for name, nodes in stages.items():
            self._m.submodules[name] = stage = Module()
            steps = [_Copies(stage, f"step{level}", due) for level, due in enumerate(self._due)]
            clear = _Copies(stage, "clear", self._restart)
            for node in nodes:
                result = _Bits(inputs[node], 0) if node in inputs else self._add(stage, node)
                self._register(stage, node, result, steps, clear)
        depth = self._plan.depth
        return [
            self._read(operand._replace(delay=operand.delay + 1), depth - 1, output_span(operand))
            for operand in self._graph.outputs
        ]

    def _add(self, m: Module, node: Node) -> _Bits:
        level = self._plan.levels[node]
        wanted, carry_from, through = self._demand.cuts[node]
        pieces = []
        if wanted.low < carry_from:
            pieces.append(
                _resized(
                    self._read(node.operands[through], level, Span(wanted.low, carry_from)),
                    carry_from - wanted.low,
                )
            )
        if carry_from < wanted.high:
            a, b = (self._read(operand, level, Span(carry_from, wanted.high)) for operand in node.operands)
            total = _resized(a - b if node.subtract else a + b, wanted.high - carry_from)
            pieces.append(total[wanted.low - carry_from :] if wanted.low > carry_from else total)
        result = Signal(signed(wanted.width), name=node.name)
        m.d.comb += result.eq(Cat(pieces) if len(pieces) > 1 else pieces[0])
        return _Bits(result, wanted.low)

    def _register(self, m: Module, node: Node, result: _Bits, steps: list[_Copies], clear: _Copies) -> None:
        views = self._views[node] = {(self._plan.levels[node], 0): result}
        spans = registers_of(node, self._demand, self._plan)
        state = {
            self._plan.level(use.reader) - (use.reader is None)
            for use in self._demand.uses[node]
            if use.delay
        }
        for (level, age), span in spans.items():
            name = f"{node.name}_at{level}_z{age}" if age > 1 else f"{node.name}_at{level}"
            idle = Const(node.idle >> span.low, signed(span.width))
            register = Signal(signed(span.width), name=name, init=idle.value, reset_less=True)
            following = Mux(steps[level].for_load(span.width), views[level, age - 1].part(span), register)
            m.d.sync += register.eq(
                Mux(clear.for_load(span.width), idle, following) if level in state else following
            )
            views[level, age] = _Bits(register, span.low)
            if age == 1:
                views[level + 1, 0] = views[level, age]

    def _read(self, operand: Operand, level: int, span: Span) -> Value:
        """Those bits of the operand as a signed value, which may be narrower than the span."""
        varies_from = max(span.low, min(operand.constant_bits, span.high))
        known = Const(operand.idle >> span.low, signed(max(1, varies_from - span.low)))
        if operand.node is None or varies_from == span.high:
            return known
        offset = operand.drop - operand.shift
        value = self._views[operand.node][level, operand.delay].part(
            Span(varies_from + offset, span.high + offset)
        )
        return Cat(known, value).as_signed() if varies_from > span.low else value


def _resized(value: Value, width: int) -> Value:
    """A signed value, cut or extended."""
    return value[:width] if len(value) >= width else Cat(value, value[-1].replicate(width - len(value)))
