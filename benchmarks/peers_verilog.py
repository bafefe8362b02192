"""The baselines as Verilog, and a simulation that shows what they compute. Neither has a handshake."""

import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from alkaid.codegen import RTLModel
from alkaid.trace import FVArrayInput, trace
from alkaid.types import CombLogic
from amaranth.back import verilog
from amaranth.hdl import Cat, ClockSignal, Instance, Module, Signal, Value, signed
from peers_filters import Plan, Yardstick, cheapest_plans, windows_of

from liftbank.design.arrays import Integers

TOP = "baseline"
_CHECKED_FRAMES, _LONGEST_LATENCY = 128, 64
_ADD, _SUBTRACT, _NEGATE = 0, 1, -2  # alkaid's opcodes


@dataclass(frozen=True)
class Baseline:
    """Module TOP takes a frame on `x` each clock, and gives its subbands on `y`, `output_bits` wide each."""

    plan: Plan
    verilog: str
    output_bits: int


def with_multiplies(plan: Plan) -> Baseline:
    """Each product is a `*` by a constant. A register follows each product and each sum."""
    m, x, lanes = _delay_line(plan)
    bounds = np.full(plan.length, 1 << plan.input_bits - 1)
    for matrix, shift in zip(plan.matrices, _truncations(plan), strict=True):
        bounds = bounds @ abs(matrix)
        sums = []
        for column, bound in zip(matrix.T.tolist(), bounds.tolist(), strict=True):
            products = [(c, _register(m, lane * abs(c))) for lane, c in zip(lanes, column, strict=True) if c]
            total = Signal(signed(bound.bit_length() + 1))
            m.d.comb += total.eq(sum(p for c, p in products if c > 0) - sum(p for c, p in products if c < 0))
            sums.append(_register(m, total.shift_right(shift)))
        lanes, bounds = sums, (bounds >> shift) + 1
    return _finished(plan, m, x, lanes, "")


def alkaid_graphs(yardstick: Yardstick) -> list[tuple[Plan, CombLogic]]:
    """alkaid's adder graphs for the cheapest plans, by each of its two ways to choose a subexpression.

    Their depth is left free: a limit on it adds adders, and saves only registers.
    """
    return [(plan, _graph(plan, method)) for plan in cheapest_plans(yardstick) for method in ("wmc", "mc")]


def _graph(plan: Plan, method: str) -> CombLogic:
    inputs = FVArrayInput((plan.length,), solver_options={"method0": method})
    lanes = inputs.quantize(1, plan.input_bits - 1, 0)
    for matrix, shift in zip(plan.matrices, _truncations(plan), strict=True):
        lanes = (lanes @ matrix * 2.0**-shift).quantize(f=0)
    return trace(inputs, lanes, keep_dead_inputs=True)


def graph_adders(logic: CombLogic) -> int:
    """Negations are not counted."""
    return sum(op.opcode in (_ADD, _SUBTRACT) for op in logic.ops)


def alkaid_adders(plan: Plan, logic: CombLogic) -> int:
    """Those of its graph, and those that round the outputs, as the count for our core has too."""
    return graph_adders(logic) + plan.channels * (plan.shifts[-1] > 0)


def with_alkaid(plan: Plan, logic: CombLogic, *, one_adder_a_stage: bool) -> Baseline:
    """Pipelined with alkaid's defaults and `latency_cutoff=1`, or with one two-input adder in each stage.

    Its defaults fuse adders into three-input ones and use a delay model, both made for AMD's devices.
    """
    options = {"latency_cutoff": 1}
    if one_adder_a_stage:
        ops = []
        for op in logic.ops:
            level = max((ops[index].latency for index in op.input_ids), default=0)
            ops.append(op._replace(latency=level + (op.opcode in (_ADD, _SUBTRACT, _NEGATE))))
        logic, options = logic._replace(ops=ops), options | {"ternary_fuse": False}
    with tempfile.TemporaryDirectory() as folder:
        RTLModel(logic, folder, "matrices", print_latency=False, **options).write()
        sources = "\n".join(file.read_text() for file in sorted(Path(folder, "src").rglob("*.v")))

    m, x, window = _delay_line(plan)
    # alkaid's wrapper pads all the lanes of a port to one format.
    sign, whole, fraction = np.max([interval.kif for interval in logic.out_qint], axis=0).tolist()
    lanes = [Signal(signed(sign + whole + fraction)) for _ in range(plan.channels)]
    m.submodules.matrices = Instance(
        "matrices_wrapper", i_clk=ClockSignal(), i_model_inp=Cat(window), o_model_out=Cat(lanes)
    )
    return _finished(plan, m, x, [lane.shift_left(-fraction) for lane in lanes], sources)


def _truncations(plan: Plan) -> list[int]:
    """The plan's shifts, but for one bit of the last, which `_finished` rounds off."""
    return [*plan.shifts[:-1], max(plan.shifts[-1] - 1, 0)]


def _register(m: Module, value: Value) -> Signal:
    register = Signal(value.shape(), reset_less=True, name="held")
    m.d.sync += register.eq(value)
    return register


def _delay_line(plan: Plan) -> tuple[Module, Signal, list[Value]]:
    m, x = Module(), Signal(plan.channels * plan.input_bits, name="x")
    window = [x.word_select(lane, plan.input_bits).as_signed() for lane in reversed(range(plan.channels))]
    for tap in range(plan.length - plan.channels):
        window.append(_register(m, window[tap]))
    return m, x, window


def _finished(plan: Plan, m: Module, x: Signal, lanes: list[Value], sources: str) -> Baseline:
    """Round the outputs in a stage of their own, so that this costs no clock rate."""
    if plan.shifts[-1]:
        lanes = [_register(m, (lane + 1).shift_right(1)) for lane in lanes]
    bits = max(len(lane) for lane in lanes)
    y = Signal(plan.channels * bits, name="y")
    m.d.comb += [y.word_select(index, bits).eq(lane) for index, lane in enumerate(lanes)]
    return Baseline(plan, sources + verilog.convert(m, name=TOP, ports=[x, y], emit_src=False), bits)


def check(baseline: Baseline, yardstick: Yardstick) -> None:
    """Simulate with Icarus, and stop unless the Verilog gives exactly what its plan does."""
    plan, bits, frames = baseline.plan, baseline.output_bits, yardstick.frames[:_CHECKED_FRAMES]
    beats = [_packed(frame, plan.input_bits) for frame in frames] + [0] * _LONGEST_LATENCY
    bench = f"""
        module bench;
            reg clk = 0;
            reg [{plan.channels * plan.input_bits - 1}:0] x;
            wire [{plan.channels * bits - 1}:0] y;
            {TOP} dut(.clk(clk), .rst(1'b0), .x(x), .y(y));
            task step; begin #1 clk = 1; #1 clk = 0; $display("%0h", y); end endtask
            initial begin {" ".join(f"x = {len(bin(beat))}'h{beat:x}; step;" for beat in beats)} end
        endmodule
    """
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "all.v").write_text(baseline.verilog + bench)
        subprocess.run(["iverilog", "-g2005", "-s", "bench", "-o", "all", "all.v"], cwd=folder, check=True)
        printed = subprocess.run(
            ["vvp", "all"], cwd=folder, check=True, capture_output=True, text=True
        ).stdout
    expected = "".join(f"{_packed(frame, bits):x}\n" for frame in plan.apply(windows_of(frames, plan.length)))
    if expected not in printed:
        raise SystemExit(f"the {plan.form} baseline does not compute its filters")


def _packed(frame: Integers, bits: int) -> int:
    return sum(value % (1 << bits) << bits * lane for lane, value in enumerate(frame.tolist()))
