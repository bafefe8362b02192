"""How well a prototype reconstructs in a cosine bank, found without making the bank's filters."""

import numpy as np
from scipy import fft

from ..arrays import Floats

POOR_ROUND_TRIP_DB = 35.0  # below this a bank is said not to reconstruct


def round_trip_error(prototype: Floats, channels: int, delay: int) -> tuple[float, float]:
    """The gain of the bank with unscaled cosines, and its error power on white noise once that gain is 1.

    An impulse at place r of a frame comes out at the lags D + 2Ms alone, where its size is
    ±(M/2) Σ p[n] p[D + 2Ms − n] over n ≡ r (mod M). Every convention shares these sums.
    """
    depth = -(-max(len(prototype), delay + 1) // channels)
    phases = np.pad(prototype, (0, depth * channels - len(prototype))).reshape(depth, channels)
    spectra = fft.rfft(phases, 2 * depth, axis=0)
    frames, partners = np.divmod(delay - np.arange(channels), channels)
    products = fft.irfft(spectra * spectra[:, partners], 2 * depth, axis=0)
    offsets = np.arange(2 * depth)[:, None] - frames
    wanted, echoes = products[offsets == 0], products[(offsets % 2 == 0) & (offsets != 0)]
    mean = wanted.sum() / channels
    if not mean:
        return 0.0, np.inf
    error = np.sum((wanted / mean - 1) ** 2) + np.sum((echoes / mean) ** 2) + (channels - len(wanted))
    return float(channels * mean / 2), float(error / channels)
