"""Good signed-digit values for one cascade, for every number of digits at once.

A beam search: fix one coefficient to a nearby signed-digit value, refit those still free so that they make up
for it, and go on with the best few for each count of digits spent.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Integers
from .batch import Batch, best_in_groups
from .ideal import Ideal

FRACTION_BITS = 40
MOST_DIGITS = 15  # of one coefficient; with the row's own input, four levels of adders
TRUST = 0.3  # a refit must expect to gain this much of the present cost for each squared unit that it moves
ORDER = 1


def digit_counts(values: Floats) -> Integers:
    whole = np.ldexp(np.abs(values), FRACTION_BITS).astype(np.int64)
    return np.bitwise_count(3 * whole ^ whole).astype(int)


def neighbours(values: Floats) -> tuple[Floats, Floats]:
    """For each value: zero, then the nearest numbers on both sides with 1, 2 … digits. NaN where there is none.

    Also, for each of those, the error that is left with one digit fewer.
    """
    nearest = np.zeros_like(values)
    found, before = [nearest], [np.full_like(values, np.inf)]
    for _ in range(MOST_DIGITS):
        rest = values - nearest
        mantissa, exponent = np.frexp(rest)
        digit = np.where(exponent > 1 - FRACTION_BITS, np.ldexp(np.sign(rest), exponent), np.nan)
        found += [nearest + digit / 2, nearest + digit]
        before += [rest, rest]
        nearest = np.where(np.abs(mantissa) <= 0.75, *found[-2:])
    return np.column_stack(found), np.column_stack(before)


class _Fit(NamedTuple):
    """The free coefficients after a Gauss-Newton step, the cost that it predicts, and the inverse Hessian."""

    coefficients: Floats
    costs: Floats
    inverse: Floats


def roundings(ideal: Ideal, index: int, forms: Batch, limit: float, floor: float, width: int) -> Batch:
    """Roundings of the `forms` of cascade `index`, from none to digits enough for a cost under `floor`.

    The cost is the rise of the stopband energy. No coefficient exceeds `limit`.
    """
    batch, free, spent = forms, forms.used, np.zeros(len(forms), int)
    nominal = np.arange(1, 2 * MOST_DIGITS + 2) // 2
    for _ in range(forms.steps - 1):
        fit = _refit(ideal, index, batch, free, floor)
        each = np.arange(len(batch))
        step = np.where(free, ORDER * np.diagonal(fit.inverse, axis1=1, axis2=2), np.inf).argmin(axis=1)
        wanted, slack = fit.coefficients[each, step], fit.inverse[each, step, step]

        values, before = neighbours(np.clip(wanted, -limit, limit))
        worthwhile = before**2 > slack[:, None] * floor / (2 * forms.steps)
        parent, option = np.nonzero(worthwhile & (np.abs(values) <= limit))
        value = values[parent, option]
        # Such as 1 − ½, which is there already as ½.
        fresh = digit_counts(value) == nominal[option]
        parent, value, digits = parent[fresh], value[fresh], nominal[option[fresh]]

        move = (value - wanted[parent]) / slack[parent]
        kept = best_in_groups(spent[parent] + digits, fit.costs[parent] + move**2 * slack[parent], width)
        parent, each = parent[kept], np.arange(len(kept))
        coefficients = fit.coefficients[parent] + move[kept, None] * fit.inverse[parent, step[parent]]
        free, spent = free[parent], spent[parent] + digits[kept]
        coefficients = np.where(free, coefficients, batch.coefficients[parent])
        coefficients[each, step[parent]], free[each, step[parent]] = value[kept], False
        batch = batch[parent].having(coefficients)
    return batch


def _refit(ideal: Ideal, index: int, batch: Batch, free: Integers, floor: float) -> _Fit:
    basis = ideal.basis[index]
    metric = np.eye(len(basis)) - basis @ basis.T
    made, slopes = batch.linearised()
    slopes = slopes * free[..., None]
    change = made - ideal.matrices[index]
    pull = change @ metric + ideal.stopband[index]
    costs = (change * (pull + ideal.stopband[index])).sum(axis=1)
    hessian = (slopes.reshape(-1, len(metric)) @ metric).reshape(slopes.shape) @ slopes.swapaxes(1, 2)
    damping = TRUST * np.abs(costs[:, None]) + floor + 1e-12 + ~free
    inverse = np.linalg.inv(hessian + damping[..., None] * np.eye(batch.steps))
    gradient = slopes @ pull[..., None]
    step = -(inverse @ gradient)
    return _Fit(batch.coefficients + step[..., 0], costs + (step * gradient).sum(axis=(1, 2)), inverse)
