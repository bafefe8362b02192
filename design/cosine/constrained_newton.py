"""Turn the angles of a prototype's lattice to the least stopband energy, by damped Newton steps.

The lattice fixes the total energy, so the stopband is what the passband leaves. The passband is a sum over
a few dozen frequencies, whatever M is. The Hessian is thus block-diagonal less a matrix of low rank, and a
step takes time in proportion to M.
"""

from functools import lru_cache

import numpy as np
from scipy.special import roots_legendre

from ..arrays import Floats
from .constrained_lattice import PrototypeLattice

SETTLED = 1e-5  # a step that gains less than this share of the stopband energy is the last
LEAST_SHARE = 1e-13  # rounding hides any gain below this


@lru_cache(maxsize=1)
def _passband(length: int, edge: float) -> Floats:
    """Columns V for which ‖pV‖² is the energy of a symmetric p below `edge`, by Gaussian quadrature."""
    count = int(np.ceil(edge * length)) + 12
    nodes, weights = (values[count:] for values in roots_legendre(2 * count))
    offsets = np.arange(length) - (length - 1) / 2
    return np.sqrt(edge * weights) * np.cos(np.pi * edge * np.outer(offsets, nodes))


def refine(rough: Floats, spacing: int, edge: float, steps: int) -> tuple[float, Floats]:
    """The stopband share and the taps of a perfect prototype, found downhill from `rough`."""
    lattice, angles = PrototypeLattice.near(rough, spacing)
    passband = _passband(len(rough), edge)
    passband_at_taps = passband[lattice.positions]

    def measured(angles: Floats) -> tuple[float, Floats]:
        prototype = lattice.prototype(angles)
        return 1 - float(np.sum((prototype @ passband) ** 2) / (prototype @ prototype)), prototype

    share, prototype = measured(angles)
    damping = 1e-3
    for _ in range(steps if angles.size else 0):
        first, second = lattice.derivatives(angles)
        stopped = prototype[lattice.positions] - passband_at_taps @ (prototype @ passband)
        gradient = np.vecdot(first, stopped[:, None])
        blocks = first @ first.mT + np.vecdot(second, stopped[:, None, None])
        coupling = np.sqrt(2) * first @ passband_at_taps  # each tap counts again in its mirror image
        while True:
            trial = angles - _solve(blocks + damping * np.eye(angles.shape[1]), coupling, gradient)
            trial_share, trial_prototype = measured(trial)
            if trial_share < share:
                break
            damping *= 4
            if damping > 10:
                return share, prototype
        gain = share - trial_share
        angles, share, prototype, damping = trial, trial_share, trial_prototype, damping / 3
        if gain < SETTLED * share or share < LEAST_SHARE:
            break
    return share, prototype


def _solve(blocks: Floats, coupling: Floats, right: Floats) -> Floats:
    """Solve (diag(blocks) − CCᵀ) x = right by Woodbury's identity."""
    solved = np.linalg.solve(blocks, np.concatenate([right[..., None], coupling], axis=2))
    rank = coupling.shape[2]
    projected = coupling.reshape(-1, rank).T @ solved.reshape(-1, rank + 1)
    correction = np.linalg.solve(np.eye(rank) - projected[:, 1:], projected[:, 0])
    return solved[..., 0] + solved[..., 1:] @ correction
