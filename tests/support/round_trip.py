import numpy as np


def round_trip_error(bank):
    """The worst error of an ideal bank on noise, by plain convolution."""
    channels = bank.channels
    x = np.random.default_rng(0).uniform(-1, 1, 4 * channels)
    out = 0
    for h, f in zip(bank.analysis_filters(), bank.synthesis_filters(), strict=True):
        subband = np.convolve(x, h)
        subband[np.arange(len(subband)) % channels != 0] = 0
        out = out + np.convolve(subband, f)
    out[bank.delay : bank.delay + len(x)] -= x
    return np.abs(out).max()
