"""A cosine bank made of nothing but lifting steps, butterflies and wires, which integers can undo."""

import math
from collections.abc import Sequence
from itertools import zip_longest

from ..banks import Modulation
from ..lifting.cascade import Cascade
from .chain import Chain, IdealStage, sample_at
from .dct import Butterfly, Operation, Ref, Rotation, Shear, Transform, fold_index
from .registers import Taps, lanes_of_channels, stage_in_place, transposed_pair

# Each try at saving a negation rebuilds the transform, and in a larger bank one hardly counts.
_MOST_CHANNELS_TO_POLISH = 32


def lifted_chain(cascades: Sequence[Cascade], modulation: Modulation, *, fixed: bool) -> tuple[Chain, float]:
    """The analysis chain, and its gain over ±p[n] cos(…). `fixed` cascades are in signed digits already.

    All changes of sign are pushed to the first stage, so that no later row negates all that it reads.
    """
    channels = 2 * len(cascades)
    best = _Layout(cascades, modulation, frozenset())
    improved = channels <= _MOST_CHANNELS_TO_POLISH
    while improved:
        improved = False
        for butterfly in range(best.transform.butterflies):
            trial = _Layout(cascades, modulation, best.flipped ^ {butterfly})
            if trial.negations < best.negations:
                best, improved = trial, True

    order = best.transform.order
    stages = [IdealStage.of("pair", ([best.inputs[register]] for register in order))]
    for index, steps in enumerate(zip_longest(*best.steps), start=1):
        stages.append(stage_in_place(f"lift{index}", order, dict(filter(None, steps)), fixed))
    stages.append(
        stage_in_place("wait", order, {register: [(register, 1, 1.0)] for register in best.waiting})
    )
    for layer, operations in reversed(best.transform.layers):
        parts = list(zip(*map(_undone, operations), strict=True))
        for letter, part in zip("abc", parts, strict=False):
            changed = {register: taps for change in part for register, taps in change.items()}
            stages.append(
                stage_in_place(f"{layer.name}_{letter}" if len(parts) > 1 else layer.name, order, changed)
            )
    return Chain(channels, tuple(stages)).with_outputs(lanes_of_channels(order)), best.gain


class _Layout:
    """The transform and then the cascades, walked from the channels back to the samples."""

    def __init__(self, cascades: Sequence[Cascade], modulation: Modulation, flipped: frozenset[int]) -> None:
        channels = 2 * len(cascades)
        self.flipped = flipped
        self.transform = Transform(flipped)
        folded = self.transform.dct4([Ref(k, float(s)) for k, s in enumerate(modulation.signs(channels))])
        self.gain = 1 / abs(folded[0].scale)
        self.inputs: dict[int, tuple[int, int, float]] = {}
        self.steps: list[list[tuple[int, Taps]]] = []
        self.waiting: list[int] = []
        for near, cascade in enumerate(cascades):
            far = channels - 1 - near
            places = [
                fold_index(tap, modulation.twice_phase, channels) for tap in (near, channels + near, far)
            ]
            pair = [
                Ref(folded[i].register, math.copysign(1, folded[i].scale) * sign) for i, sign in places[:2]
            ]
            self.waiting.append(pair[1].register)
            first, second = self._walk_back(cascade, pair)
            self.inputs[first.register] = (*sample_at(near, channels), first.scale)
            self.inputs[second.register] = (
                *sample_at(far, channels),
                -second.scale * places[0][1] * places[2][1],
            )

    @property
    def negations(self) -> int:
        return sum(sign < 0 for _, _, sign in self.inputs.values())

    def _walk_back(self, cascade: Cascade, pair: list[Ref]) -> list[Ref]:
        """Note the steps of Q(−z²), and return the pair that they start from."""
        steps: list[tuple[int, Taps]] = []
        for index, coefficient, source_delay, target_delay in reversed(cascade.steps):
            target, source = pair[index], pair[1 - index]
            factor = coefficient * target.scale * source.scale * (-1) ** source_delay
            taps = [(target.register, 2 * target_delay, 1.0), (source.register, 2 * source_delay, factor)]
            steps.append((target.register, taps))
            pair[index] = target.times((-1) ** target_delay)
        self.steps.append(steps[::-1])
        for _ in range(cascade.quarter_turns % 4):
            pair = [pair[1], pair[0].times(-1)]
        return pair


def _undone(operation: Operation) -> list[dict[int, Taps]]:
    """The stages that take an operation back, which for these is to transpose it."""
    match operation:
        case Butterfly():
            return [transposed_pair(*operation)]
        case Shear(target, sources):
            return [{target: [(target, 0, 1.0), *((source, 0, -c) for source, c in sources)]}]
        case Rotation(a, b, angle):
            outer: dict[int, Taps] = {a: [(a, 0, 1.0), (b, 0, math.tan(angle / 2))]}
            return [outer, {b: [(b, 0, 1.0), (a, 0, -math.sin(angle))]}, outer]
