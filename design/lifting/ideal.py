"""An unquantised prototype, and what it costs to stray from it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Floats
from .polyphase import frame_delay, to_matrices
from .prototype import design_edge, design_prototype
from .stopband import passband_basis, passband_of, stopband_energy


@dataclass(frozen=True, eq=False)
class Ideal:
    """Costs are differences from this prototype, so that they stay exact where shares would cancel to noise."""

    matrices: Floats
    frames: int
    basis: Floats

    @classmethod
    def designed(cls, channels: int, length: int, delay: int, stopband_edge: float | None) -> "Ideal":
        prototype = design_prototype(channels, length, delay, stopband_edge)
        basis = passband_basis(channels, length, design_edge(channels, length, stopband_edge))
        return cls(to_matrices(prototype, channels), frame_delay(channels, delay), basis)

    @cached_property
    def energy(self) -> float:
        return float(np.sum(self.matrices**2))

    @cached_property
    def share(self) -> float:
        return stopband_energy(self.matrices, self.basis) / self.energy

    @cached_property
    def stopband(self) -> Floats:
        """Sp, a row a cascade."""
        return self.matrices - self.basis @ passband_of(self.matrices, self.basis)

    def effects(self, index: int, matrices: Floats) -> Floats:
        """What each Q would do in the place of cascade `index`, as a row. Rows of different cascades add up.

        A row holds the changes of pᵀ(S − share·I)p + ‖ΔUᵀp‖², of pᵀp, and then of Uᵀp.
        """
        change = matrices - self.matrices[index]
        energy = (change * (matrices + self.matrices[index])).sum(axis=1)
        stopband = (change * (change + 2 * self.stopband[index])).sum(axis=1)
        return np.column_stack([stopband - self.share * energy, energy, change @ self.basis[index]])

    def excess(self, effects: Floats) -> Floats:
        """The rise of the stopband share, for each row of effects."""
        return (effects[:, 0] - (effects[:, 2:] ** 2).sum(axis=1)) / (self.energy + effects[:, 1])

    def excess_of_pairs(self, first: Floats, second: Floats) -> Floats:
        """The same for each row of `first` plus each row of `second`, as a matrix."""
        own = [effects[:, 0] - (effects[:, 2:] ** 2).sum(axis=1) for effects in (first, second)]
        rise = own[0][:, None] + own[1] - 2 * first[:, 2:] @ second[:, 2:].T
        return rise / (self.energy + first[:, 1, None] + second[:, 1])
