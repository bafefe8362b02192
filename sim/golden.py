"""The golden model: the integers that the cores must give, from NumPy and no hardware code."""

import numpy as np
from numpy.typing import ArrayLike

from ..design.arrays import Integers
from ..design.design import Design
from ..design.errors import InputError
from ..design.network import Network

# A piece this size stays in the processor's cache on its way through the stages.
_PIECE_VALUES = 1 << 16
_LEAST_PIECE_FRAMES = 128


class NetworkModel:
    """A network fed with chunks of any length. `what` names its input in messages."""

    def __init__(self, network: Network, what: str = "values") -> None:
        self._network = network
        self._what = what
        self.reset()

    def reset(self) -> None:
        self._state = self._network.fresh_state()
        self._partial_frame = np.zeros(0, np.int64)

    def feed(self, values: ArrayLike) -> Integers:
        """The output for each frame that `values` complete, as frames × channels."""
        channels = self._network.channels
        stream = np.concatenate([self._partial_frame, self._checked(values)])
        whole = len(stream) - len(stream) % channels
        frames, self._partial_frame = stream[:whole].reshape(-1, channels), stream[whole:].copy()
        result = np.empty_like(frames)
        step = max(_PIECE_VALUES // channels, _LEAST_PIECE_FRAMES)
        for start in range(0, len(frames), step):
            result[start : start + step] = self._network.apply(frames[start : start + step], self._state)
        return result

    def _checked(self, values: ArrayLike) -> Integers:
        array, channels, bits = np.asarray(values), self._network.channels, self._network.input_bits
        if array.ndim > 1 and array.shape[1:] != (channels,):
            raise InputError(f"{self._what} must be flat or frames × {channels}, not of shape {array.shape}")
        array = array.reshape(-1)
        if not array.size:
            return np.zeros(0, np.int64)
        low, high = -(1 << bits - 1), (1 << bits - 1) - 1
        if array.dtype.kind not in "iu":
            raise InputError(
                f"{self._what} must be integers, not {array.dtype}: scale them to {low} … {high} and round"
            )
        if int(array.min()) < low or int(array.max()) > high:
            index = int(np.argmax((array < low) | (array > high)))
            raise InputError(
                f"{self._what}: {array[index]} at index {index} is outside {low} … {high} ({bits} bits)"
            )
        return array.astype(np.int64, copy=False)


class GoldenModel:
    """Both sides of a design, bit for bit as the cores of every architecture compute them.

    Each side keeps its state between calls, a partial frame included, so a signal may be cut into
    chunks anywhere. Inputs are integers within the design's widths; others raise an InputError.
    """

    def __init__(self, design: Design) -> None:
        self._analysis = NetworkModel(design.analysis, "samples")
        self._synthesis = NetworkModel(design.synthesis, "subbands")

    def analyse(self, samples: ArrayLike) -> Integers:
        """Subbands, as frames × channels, for each frame that `samples` complete."""
        return self._analysis.feed(samples)

    def synthesise(self, subbands: ArrayLike) -> Integers:
        """A flat array of samples, from subbands that are flat or frames × channels."""
        return self._synthesis.feed(subbands).reshape(-1)

    def reset(self) -> None:
        """Forget all input, as the cores do on `rst`."""
        self._analysis.reset()
        self._synthesis.reset()
