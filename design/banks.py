"""The ideal filter banks, in floating point. Analysis then synthesis has gain 1 and delay `delay`."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .arrays import Floats


class Modulation(NamedTuple):
    """Filter k is scale · sign_k · p[n] · cos((k + ½)(π/M)(n + twice_phase/2)).

    With `signed`, sign_k runs + − − + …, which is how the textbook's ±π/4 looks in this form.
    """

    twice_phase: int
    signed: bool
    scale: float

    def signs(self, channels: int) -> Floats:
        return 1.0 - self.signed * ((np.arange(channels) + 1) & 2)

    def filters(self, prototype: Floats, channels: int) -> Floats:
        # Whole multiples of π/4M, reduced before the cosine, keep long filters at full precision.
        cosines = np.cos(np.pi / (4 * channels) * np.arange(8 * channels))
        steps = np.outer(2 * np.arange(channels) + 1, 2 * np.arange(len(prototype)) + self.twice_phase)
        filters = cosines[np.remainder(steps, 8 * channels, out=steps)]
        filters *= self.scale * prototype
        filters *= self.signs(channels)[:, None]
        return filters


@dataclass(frozen=True, eq=False)
class CosineBank:
    """One low-pass prototype, shifted to each band by a cosine."""

    channels: int
    delay: int
    prototype: Floats
    analysis: Modulation
    synthesis: Modulation

    @classmethod
    def textbook(cls, prototype: Floats, channels: int, delay: int) -> "CosineBank":
        """p[n] cos((k + ½)(π/M)(n − D/2) ± (−1)ᵏπ/4), with both sides scaled alike."""
        taps = np.arange(max(0, delay - len(prototype) + 1), min(len(prototype), delay + 1))
        scale = float(np.sqrt(2 / (prototype[taps] @ prototype[delay - taps])))
        sides = (Modulation(side * channels - delay, True, scale) for side in (1, -1))
        return cls(channels, delay, prototype, *sides)

    @property
    def length(self) -> int:
        return len(self.prototype)

    def analysis_filters(self) -> Floats:
        return self.analysis.filters(self.prototype, self.channels)

    def synthesis_filters(self) -> Floats:
        return self.synthesis.filters(self.prototype, self.channels)


@dataclass(frozen=True, eq=False)
class CosineSineBank:
    """2M linear-phase channels from one symmetric prototype: the cosines first, then the sines."""

    channels: int
    prototype: Floats

    @property
    def length(self) -> int:
        """Of the filters: the sine half lags the cosine half by M samples."""
        return len(self.prototype) + self.channels // 2

    @property
    def delay(self) -> int:
        return self.length - 1

    def carriers(self) -> tuple[Floats, Floats]:
        """The cosines and the sines, scaled, at each tap of the prototype."""
        half = self.channels // 2
        odd = self.length % 2
        k = np.arange(half + 1)[:, None]
        angles = np.pi / (2 * half) * (k * (2 * np.arange(len(self.prototype)) - self.delay) % (4 * half))
        scale = np.where(k % half == 0, 1.0, np.sqrt(2)) / np.linalg.norm(self.prototype)
        return (scale * np.cos(angles))[: half + odd], (scale * np.sin(angles))[1 : half + 1 - odd]

    def analysis_filters(self) -> Floats:
        lag = self.channels // 2
        cosines, sines = (carrier * self.prototype for carrier in self.carriers())
        return np.vstack([np.pad(cosines, ((0, 0), (0, lag))), np.pad(sines, ((0, 0), (lag, 0)))])

    def synthesis_filters(self) -> Floats:
        return self.analysis_filters()[:, ::-1]


@dataclass(frozen=True, eq=False)
class LinearPhaseBank:
    """Filters given tap by tap, a row a channel. Even rows are exactly symmetric, odd rows antisymmetric.

    With `mirror_image`, row K − 1 − k is ±(−1)ⁿ times row k, exactly.
    """

    analysis: Floats
    synthesis: Floats
    regularity: int = 0
    mirror_image: bool = False

    @property
    def channels(self) -> int:
        return self.analysis.shape[0]

    @property
    def length(self) -> int:
        return self.analysis.shape[1]

    @property
    def delay(self) -> int:
        return self.length - 1

    def analysis_filters(self) -> Floats:
        return self.analysis

    def synthesis_filters(self) -> Floats:
        return self.synthesis


Bank = CosineBank | CosineSineBank | LinearPhaseBank
