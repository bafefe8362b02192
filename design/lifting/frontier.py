"""The best signed-digit prototype found for each number of adders, at one length."""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Integers
from ..progress import task
from .batch import Batch, best_in_groups
from .cascade import Cascade
from .factor import factorings
from .ideal import Ideal
from .polyphase import boxcar
from .rounding import digit_counts, roundings

BEAM_WORK = 2e6  # cascades × steps⁴ × width of the beam, which is about proportional to its time
WIDEST_BEAM = 96
EXCHANGE_WORK = 3e7  # designs × candidates in one round of exchanges
EXCHANGE_ROUNDS = 3
PRICES = 2048
MODEST_GROWTH = 4.0
SUR = 1.0


class Pool(NamedTuple):
    """The candidates for one cascade."""

    batch: Batch
    digits: Integers
    effects: Floats  # see `Ideal.effects`
    surcharges: Floats  # on the stopband share, for what else the hardware pays
    table: Integers  # a row of candidates for each number of digits


class Frontier(NamedTuple):
    """Designs in order of rising adders and falling excess."""

    pools: list[Batch]
    choices: Integers  # design × cascade: a row of that cascade's pool
    adders: Integers
    excess: Floats  # of the stopband share over the unquantised one

    def cascades(self, design: int) -> tuple[Cascade, ...]:
        rows = zip(self.pools, self.choices[design, :, None], strict=True)
        return Batch.joined([pool[row] for pool, row in rows]).cascades()


def frontier(ideal: Ideal, floor: float) -> Frontier:
    """From no adders up to the first design whose excess is at most `floor`."""
    pools = _pools(ideal, floor)
    choices = _by_price(ideal, pools, floor)
    work = _total([pool.digits for pool in pools], choices).max() * sum(pool.table.size for pool in pools)
    if rivals := min(8, int(EXCHANGE_WORK // max(work, 1))):
        for index in list(range(len(pools))) * EXCHANGE_ROUNDS:
            choices = _exchanged(ideal, pools, choices, index, rivals)

    adders = _total([pool.digits for pool in pools], choices)
    excess = ideal.excess(_total([pool.effects for pool in pools], choices))
    kept = best_in_groups(adders, excess + _total([pool.surcharges for pool in pools], choices), 1)
    best_before = np.minimum.accumulate(np.r_[np.inf, excess[kept[:-1]]])
    kept = kept[(excess[kept] < best_before) & (best_before > floor)]
    return Frontier([pool.batch for pool in pools], choices[kept], adders[kept], excess[kept])


def _total(tables: list[Floats], choices: Integers) -> Floats:
    return sum((table[rows] for table, rows in zip(tables, choices.T, strict=True)), np.zeros((), int))


def _pools(ideal: Ideal, floor: float) -> list[Pool]:
    count, size = ideal.matrices.shape
    width = int(np.clip(BEAM_WORK / (count * (size // 2 + 1) ** 4), 1, WIDEST_BEAM))
    (free_of_charge,) = factorings(boxcar(size // 4, ideal.frames)[None], ideal.frames, 1)
    pools = []
    with task("Choosing signed digits", count) as advance:
        for index, forms in enumerate(factorings(ideal.matrices, ideal.frames, 4 * width)):
            growth = forms.growth()
            limit = max(MODEST_GROWTH, 1.25 * growth.min())
            found = roundings(
                ideal, index, forms[growth <= limit], limit, floor * ideal.energy / count, width
            )
            pools.append(_pool(ideal, index, Batch.joined([free_of_charge, found]), width // 3 + 1))
            advance(1)
    return pools


def _pool(ideal: Ideal, index: int, batch: Batch, width: int) -> Pool:
    counts = digit_counts(batch.coefficients)
    digits, effects = counts.sum(axis=1), ideal.effects(index, batch.matrices())
    harm = np.abs(effects[:, 0] + ideal.share * effects[:, 1] - (effects[:, 2:] ** 2).sum(axis=1))
    surcharges = SUR * harm / ideal.energy * _burden(batch, counts)
    costs = harm / ideal.energy + surcharges
    _, distinct = np.unique(np.column_stack([digits, harm.astype(np.float32)]), axis=0, return_index=True)
    kept = distinct[best_in_groups(digits[distinct], costs[distinct], width)]
    _, first, sizes = np.unique(digits[kept], return_index=True, return_counts=True)
    table = first[:, None] + np.minimum(np.arange(width), sizes[:, None] - 1)
    return Pool(batch[kept], digits[kept], effects[kept], surcharges[kept], table)


def _burden(batch: Batch, counts: Integers) -> Floats:
    """The fraction by which a candidate's harm is overstated, to break ties. One more digit saves about 0.3."""
    levels = np.ceil(np.log2(counts + 1))
    even_levels = np.ceil(np.log2(counts.sum(axis=1, keepdims=True) / (batch.steps - 1) + 1))
    deep = np.maximum(levels - even_levels, 0).sum(axis=1)
    whole = np.ldexp(np.abs(batch.coefficients), 40).astype(np.int64)
    bits = np.where(whole > 0, 40 - np.log2(np.maximum(whole & -whole, 1)), 0).max(axis=1)
    growth = np.maximum(np.log2(batch.growth() / 2), 0)
    return 0.03 * deep + 0.005 * (bits - bits.min()) + 0.1 * growth**2


def _by_price(ideal: Ideal, pools: list[Pool], floor: float) -> Integers:
    """At each price of an adder, every cascade takes its own best bargain."""
    prices = np.geomspace(floor / len(pools) / 100, 10, PRICES)[:, None]
    columns = []
    for pool in pools:
        best = pool.table[:, 0]
        costs = ideal.excess(pool.effects[best]) + pool.surcharges[best]
        columns.append(best[(costs + prices * pool.digits[best]).argmin(axis=1)])
    choices = np.column_stack(columns).astype(np.int16)
    return choices[np.r_[True, (choices[1:] != choices[:-1]).any(axis=1)]]


def _exchanged(ideal: Ideal, pools: list[Pool], choices: Integers, index: int, rivals: int) -> Integers:
    """Try every candidate for one cascade in every design, and keep the best `rivals` for each number of adders.

    This finds the errors of different cascades that cancel in the stopband.
    """
    pool = pools[index]
    others = choices.copy()
    others[:, index] = 0
    others = np.unique(others, axis=0)
    digits = _total([pool.digits for pool in pools], others) - pool.digits[0]
    effects = _total([pool.effects for pool in pools], others) - pool.effects[0]
    surcharges = _total([pool.surcharges for pool in pools], others) - pool.surcharges[0]
    costs = ideal.excess_of_pairs(effects, pool.effects) + surcharges[:, None] + pool.surcharges
    picks = pool.table[np.arange(len(pool.table)), costs[:, pool.table].argmin(axis=2)]
    adders = digits[:, None] + pool.digits[picks]
    kept = best_in_groups(adders.ravel(), np.take_along_axis(costs, picks, axis=1).ravel(), rivals)
    choices = others[kept // picks.shape[1]]
    choices[:, index] = picks.ravel()[kept]
    return choices
