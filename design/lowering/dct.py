"""Fast cosine transforms, as layers of two-point operations in place.

They are built from the channels towards the samples. A change of sign or of place costs nothing on the
way: it is noted in a `Ref`, and whatever lies at the samples' end takes it up.
"""

import math
from collections import defaultdict
from collections.abc import Container
from typing import NamedTuple

import numpy as np


class Ref(NamedTuple):
    """A value that is `scale` times what a register holds."""

    register: int
    scale: float

    def times(self, factor: float) -> "Ref":
        return Ref(self.register, self.scale * factor)


class Rotation(NamedTuple):
    """(a, b) turned by at most 45°."""

    a: int
    b: int
    angle: float


class Butterfly(NamedTuple):
    """(a, b) times a matrix with three entries of 1 and one of −1."""

    a: int
    b: int
    matrix: tuple[tuple[float, float], tuple[float, float]]


class Shear(NamedTuple):
    """A lifting step: the target gains a sum over (register, coefficient)."""

    target: int
    sources: tuple[tuple[int, float], ...]


class Layer(NamedTuple):
    """Where operations stand among the others, and what their stage is called."""

    place: tuple[int, ...]
    name: str


Operation = Rotation | Butterfly | Shear
Complex = tuple[Ref, Ref]

OUTER_ROTATION = Layer((3,), "rotate_samples")
_INNER_ROTATION = Layer((1,), "rotate_channels")


def is_power_of_two(size: int) -> bool:
    return size & size - 1 == 0


class Transform:
    """Collects the operations of one transform.

    The butterflies whose numbers are in `flipped` subtract the other way round, which changes nothing
    but the signs that are left over at the end.
    """

    def __init__(self, flipped: Container[int] = ()) -> None:
        self.flipped = flipped
        self.butterflies = 0
        self.order: list[int] = []  # of the registers, such that each operation reads near neighbours
        self._layers: dict[Layer, list[Operation]] = defaultdict(list)

    @property
    def layers(self) -> list[tuple[Layer, list[Operation]]]:
        return sorted(self._layers.items())

    def dct2(self, values: list[Ref]) -> list[Ref]:
        """u[i] = Σ values[k] cos(π/n · (k + ½) i), for n a power of two."""
        size = len(values)
        if size == 1:
            self.order.append(values[0].register)
            return values
        layer = Layer((0, -size), f"split{size}")
        pairs = [self._butterfly(values[k], values[-1 - k], layer) for k in range(size // 2)]
        even, odd = self.dct2([pair[0] for pair in pairs]), self.dct4([pair[1] for pair in pairs])
        return [value for pair in zip(even, odd, strict=True) for value in pair]

    def dct4(self, values: list[Ref]) -> list[Ref]:
        """u[i] = Σ values[k] cos(π/n · (k + ½)(i + ½)), for n = 1 or even: an FFT between two rotations."""
        size = len(values)
        if size == 1:
            self.order.append(values[0].register)
            return [values[0].times(math.sqrt(0.5))]
        points = [(values[2 * i], values[-1 - 2 * i]) for i in range(size // 2)]
        self.order += [part.register for point in points for part in point]
        points = [self._rotate(z, -math.pi * i / size, _INNER_ROTATION) for i, z in enumerate(points)]
        if is_power_of_two(size):
            spectrum, phase, gain = self._fft(points), 0.0, 1.0
        else:
            phase, gain = math.pi / 4, math.sqrt(size / 2)
            spectrum = self._dense_dft(points, phase)
        result = list(values)
        for k, z in enumerate(spectrum):
            real, imaginary = self._rotate(z, -math.pi * (k + 0.25) / size - phase, OUTER_ROTATION)
            result[2 * k], result[-1 - 2 * k] = real.times(gain), imaginary.times(-gain)
        return result

    def _fft(self, points: list[Complex]) -> list[Complex]:
        """Decimation in frequency, by radix 2² so that only every other layer needs rotations."""
        size = len(points)
        if size == 1:
            return points
        low, high = self._halves(points)
        if size.bit_length() % 2 == 0:
            blocks = [low, high]
        else:
            high[size // 4 :] = [(imaginary, real.times(-1)) for real, imaginary in high[size // 4 :]]
            (zero, two), (one, three) = self._halves(low), self._halves(high)
            blocks = [zero, one, two, three]
        span = len(blocks[0])
        layer = Layer((2, -span, 1), f"twiddle{span}")
        spectra = [
            self._fft(
                [self._rotate(z, -2 * math.pi * i * residue / size, layer) for i, z in enumerate(block)]
            )
            for residue, block in enumerate(blocks)
        ]
        return [z for group in zip(*spectra, strict=True) for z in group]

    def _halves(self, points: list[Complex]) -> tuple[list[Complex], list[Complex]]:
        span = len(points) // 2
        layer = Layer((2, -span, 0), f"butterfly{span}")
        sums, differences = [], []
        for x, y in zip(points[:span], points[span:], strict=True):
            real, imaginary = self._butterfly(x[0], y[0], layer), self._butterfly(x[1], y[1], layer)
            sums.append((real[0], imaginary[0]))
            differences.append((real[1], imaginary[1]))
        return sums, differences

    def _dense_dft(self, points: list[Complex], phase: float) -> list[Complex]:
        """The unitary DFT times exp(j·phase), in three lifting steps on whole vectors.

        The DFT is symmetric, so its real and imaginary parts commute like a cosine and a sine. At a phase
        of 45° no eigenvalue comes near −1, and the tangent of the half angle stays small at any size.
        """
        size = len(points)
        dft = np.exp(1j * phase) * np.fft.fft(np.eye(size), norm="ortho")
        tangent = np.linalg.solve(np.eye(size) + dft.real, dft.imag)
        reals, imaginaries = ([z[part] for z in points] for part in (0, 1))
        steps = (reals, -tangent, imaginaries), (imaginaries, dft.imag, reals), (reals, -tangent, imaginaries)
        for index, (targets, matrix, sources) in enumerate(steps):
            for target, row in zip(targets, matrix, strict=True):
                terms = tuple(
                    (s.register, c * s.scale * target.scale) for s, c in zip(sources, row, strict=True)
                )
                self._layers[Layer((2, index), f"dft{3 - index}")].append(Shear(target.register, terms))
        return points

    def _butterfly(self, x: Ref, y: Ref, layer: Layer) -> tuple[Ref, Ref]:
        """x + y in the register of x, and x − y in that of y."""
        flip = -1.0 if self.butterflies in self.flipped else 1.0
        self.butterflies += 1
        rows, signs = [(1.0, 1.0), (flip, -flip)], [x.scale, x.scale * flip]
        if x.scale != y.scale:
            rows, signs = rows[::-1], signs[::-1]
        self._layers[layer].append(Butterfly(x.register, y.register, (rows[0], rows[1])))
        return Ref(x.register, signs[0]), Ref(y.register, signs[1])

    def _rotate(self, z: Complex, angle: float, layer: Layer) -> Complex:
        real, imaginary = z
        quarters = math.floor(angle / (math.pi / 2) + 0.5 + 1e-9)
        for _ in range(quarters % 4):
            real, imaginary = imaginary.times(-1), real
        rest = (angle - quarters * math.pi / 2) * real.scale * imaginary.scale
        if abs(rest) > 1e-12:
            self._layers[layer].append(Rotation(real.register, imaginary.register, rest))
        return real, imaginary


def fold_index(tap: int, twice_phase: int, channels: int) -> tuple[int, int]:
    """(i, sign) such that the tap's cosine is sign times that of input i of the DCT, in every channel.

    The sign is 0 for a tap whose cosines all vanish.
    """
    laps, place = divmod(2 * tap + twice_phase, 4 * channels)
    sign = -1 if laps % 2 else 1
    if place == 2 * channels:
        return 0, 0
    return (place // 2, sign) if place < 2 * channels else ((4 * channels - place) // 2, -sign)
