"""Modulated banks as polyphase filters and a transform."""

import math
from collections import defaultdict

import numpy as np

from ..arrays import Floats
from ..banks import CosineSineBank, Modulation
from .chain import Chain, IdealStage, sample_at
from .dct import OUTER_ROTATION, Butterfly, Ref, Rotation, Transform, fold_index, is_power_of_two
from .registers import Taps, lanes_of_channels, stage_in_place, transposed_pair


def cosine_chain(prototype: Floats, channels: int, modulation: Modulation) -> Chain:
    """The chain that analyses with the modulated filters."""
    half_sample = modulation.twice_phase % 2
    signs = modulation.signs(channels)
    if is_power_of_two(channels):
        transform = Transform()
        dct = transform.dct4 if half_sample else transform.dct2
        inputs = dct([Ref(k, float(sign)) for k, sign in enumerate(signs)])
        order = transform.order
        stages, scales = _fast_stages(transform)
        inputs = [ref.times(scales[ref.register]) for ref in inputs]
    else:
        order = list(range(channels))
        inputs = [Ref(i, 1.0) for i in order]
        angles = np.pi / channels * np.outer(np.arange(channels) + 0.5, np.arange(channels) + half_sample / 2)
        stages = [_dense_stage([signs[:, None] * np.cos(angles)])]

    branches = defaultdict(list)
    for tap, value in enumerate(prototype):
        index, sign = fold_index(tap, modulation.twice_phase, channels)
        register, scale = inputs[index]
        branches[register].append((*sample_at(tap, channels), sign * scale * modulation.scale * value))
    polyphase = IdealStage.of("polyphase", (branches[register] for register in order))
    return Chain(channels, (polyphase, *stages)).with_outputs(lanes_of_channels(order))


def _fast_stages(transform: Transform) -> tuple[list[IdealStage], dict[int, float]]:
    """The transform from the samples to the channels, and the factor that each input must bring."""
    scales = dict.fromkeys(transform.order, 1.0)
    stages = []
    for layer, operations in reversed(transform.layers):
        changed: dict[int, Taps] = {}
        for operation in operations:
            if isinstance(operation, Butterfly):
                changed |= transposed_pair(*operation)
            elif isinstance(operation, Rotation):
                a, b, angle = operation
                cosine, sine = math.cos(angle), math.sin(angle)
                if layer == OUTER_ROTATION:
                    # The polyphase filters take the cosine up for nothing, which halves these products.
                    scales[a] = scales[b] = cosine
                    cosine, sine = 1.0, sine / cosine
                changed |= transposed_pair(a, b, [(cosine, -sine), (sine, cosine)])
        stages.append(stage_in_place(layer.name, transform.order, changed))
    return stages, scales


def cosine_sine_chains(bank: CosineSineBank) -> tuple[Chain, Chain]:
    """The chains that analyse with the analysis filters, and with the synthesis filters."""
    lag = bank.channels // 2
    cosines, sines = bank.carriers()
    return (
        _carrier_chain(bank.prototype, bank.channels, [(cosines, 0), (sines, lag)]),
        _carrier_chain(bank.prototype[::-1], bank.channels, [(cosines[:, ::-1], lag), (sines[:, ::-1], 0)]),
    )


def _carrier_chain(prototype: Floats, channels: int, halves: list[tuple[Floats, int]]) -> Chain:
    """One polyphase stage for both halves, each given as its carriers and its lag; then their transforms."""
    branches: list[list[tuple[int, int, float]]] = []
    matrices = []
    for carriers, lag in halves:
        peak = np.abs(carriers).max(initial=0.0) or 1.0
        columns, places = _distinct_columns(carriers[:, :channels] / peak)
        first = len(branches)
        branches += [[] for _ in columns]
        for tap, value in enumerate(prototype):
            if place := places[tap % channels]:
                index, sign = place
                branches[first + index].append((*sample_at(tap + lag, channels), sign * peak * value))
        matrices.append(np.reshape(columns, (len(columns), len(carriers))).T)
    branches += [[] for _ in range(channels - len(branches))]
    return Chain(channels, (IdealStage.of("polyphase", branches), _dense_stage(matrices)))


def _distinct_columns(matrix: Floats) -> tuple[list[Floats], list[tuple[int, float] | None]]:
    """The non-zero columns that differ by more than a sign, and each column's (index, sign) among them."""
    distinct: list[Floats] = []
    places: list[tuple[int, float] | None] = []
    for column in matrix.T:
        energy = column @ column
        if energy < 1e-12:
            places.append(None)
            continue
        # Columns of a cosine or sine matrix are equal but for the sign, or far from it.
        overlaps = np.array([other @ column for other in distinct]) / energy
        matches = np.flatnonzero(np.abs(np.abs(overlaps) - 1) < 1e-9)
        if matches.size:
            places.append((int(matches[0]), float(np.sign(overlaps[matches[0]]))))
        else:
            places.append((len(distinct), 1.0))
            distinct.append(column)
    return distinct, places


def _dense_stage(blocks: list[Floats]) -> IdealStage:
    """A constant matrix with `blocks` on its diagonal."""
    rows, first = [], 0
    for block in blocks:
        tidy = np.where(np.abs(block) < 1e-11, 0.0, block)
        rows += [[(first + lane, 0, value) for lane, value in enumerate(row)] for row in tidy]
        first += block.shape[1]
    return IdealStage.of("transform", rows)
