"""What the lattice is tuned for. A cost takes the sides, and gives its value and its gradient."""

from collections.abc import Callable

import numpy as np
from scipy import fft, linalg

from ..arrays import Floats
from .measures import source_autocorrelation
from .shape import Shape

Cost = Callable[[Floats], tuple[float, Floats]]

ROUNDING_FLOOR = 1e-12  # keeps the logarithm finite where a wide edge leaves no stopband
CODING_GAIN_WEIGHT = 10  # with no objective, 0.1 dB of coding gain is worth 1 dB of stopband energy


def _row_products(a: Floats, b: Floats) -> Floats:
    return np.vecdot(a, b)[..., None]


def coding_gain_cost(shape: Shape) -> Cost:
    """The mean of ln(σ_k² ‖f_k‖²), which falls as the coding gain rises."""
    covariance = linalg.toeplitz(source_autocorrelation(shape.length))

    def cost(sides: Floats) -> tuple[float, Floats]:
        h, g = sides[0], sides[-1]
        correlated = h @ covariance
        variances, energies = _row_products(correlated, h), _row_products(g, g)
        gradient = np.zeros_like(sides)
        gradient[0] += 2 * correlated / variances
        gradient[-1] += 2 * g / energies
        return float(np.log(variances * energies).mean()), gradient / shape.channels

    return cost


def stopband_cost(shape: Shape, edge: float) -> Cost:
    """The logarithm of the stopband energy of all filters, each weighted by the energy of its dual.

    The weight stops a biorthogonal bank from moving gain between its sides instead of filtering.
    """
    columns = _stopband_columns(shape, edge)
    size = fft.next_fast_len(2 * shape.length, real=True)
    spectra = 2 * fft.rfft(columns, size).real - columns[:, :1]

    def cost(sides: Floats) -> tuple[float, Floats]:
        stopped = fft.irfft(spectra * fft.rfft(sides, size), size)[..., : shape.length]
        leaks, dual_energies = _row_products(stopped, sides), _row_products(sides, sides)[::-1]
        total = float(np.vdot(leaks, dual_energies)) + ROUNDING_FLOOR
        return float(np.log(total)), 2 * (stopped * dual_energies + sides * leaks[::-1]) / total

    return cost


def _stopband_columns(shape: Shape, edge: float) -> Floats:
    """Row k begins the Toeplitz matrix of the energy that lies `edge` or more from the centre of band k."""
    centres = (np.arange(shape.channels)[:, None] + 0.5) / shape.channels
    low, high = np.maximum(centres - edge, 0), np.minimum(centres + edge, 1)
    lags = np.arange(shape.length)
    return (lags == 0) - high * np.sinc(high * lags) + low * np.sinc(low * lags)


def balanced_cost(shape: Shape, edge: float) -> Cost:
    gain_cost, leak_cost = coding_gain_cost(shape), stopband_cost(shape, edge)

    def cost(sides: Floats) -> tuple[float, Floats]:
        (gain, gain_gradient), (leak, leak_gradient) = gain_cost(sides), leak_cost(sides)
        return CODING_GAIN_WEIGHT * gain + leak, CODING_GAIN_WEIGHT * gain_gradient + leak_gradient

    return cost


def objective_cost(objective: str, shape: Shape, edge: float) -> Cost:
    if objective == "coding-gain":
        return coding_gain_cost(shape)
    return stopband_cost(shape, edge) if objective == "stopband" else balanced_cost(shape, edge)
