"""A prototype as its M/2 matrices Q, and the condition det Q = z⁻ˢ on them.

A matrix is kept flat, as its 4m numbers in the order row × column × tap.
"""

from functools import cache

import numpy as np

from ..arrays import Floats

NEWTON_STEPS = 60  # a handful is usual; tiny end taps make the first ones slow


def frame_delay(channels: int, delay: int) -> int:
    """The s of D = 2sM + 2M − 1."""
    return (delay + 1) // (2 * channels) - 1


def to_matrices(prototype: Floats, channels: int) -> Floats:
    """An array of cascade × 4m. Any further axes of `prototype` come along."""
    further = prototype.shape[1:]
    components = prototype.reshape(-1, 2, channels, *further).swapaxes(0, 2)
    matrices = np.stack([components, components[::-1]], axis=1)[: channels // 2]
    matrices[:, 1, 0] *= -1
    return matrices.reshape(channels // 2, -1, *further)


def to_prototype(matrices: Floats) -> Floats:
    q = matrices.reshape(len(matrices), 2, 2, -1)
    return np.concatenate([q[:, 0], q[::-1, 1] * [[-1], [1]]]).T.ravel()


def boxcar(taps: int, frames: int) -> Floats:
    """The Q of M equal taps about half the delay: a poor low-pass, but perfect, and it needs no adder."""
    return to_matrices(1.0 * (np.abs(np.arange(4 * taps) + 0.5 - 2 * (frames + 1)) < 1), 2)[0]


@cache
def determinant_forms(taps: int) -> Floats:
    """The symmetric T for which tap k of det Q is ½ qᵀ T[k] q."""
    forms = np.zeros((2 * taps - 1, 4, taps, 4, taps))
    i, j = np.indices((taps, taps))
    for entry, sign in enumerate((1, -1, -1, 1)):
        forms[i + j, entry, i, 3 - entry, j] = sign
    return forms.reshape(-1, 4 * taps, 4 * taps)


def determinants(matrices: Floats) -> tuple[Floats, Floats]:
    """The taps of each det Q, and their derivatives as cascade × tap × 4m."""
    count, size = matrices.shape
    slopes = (matrices @ determinant_forms(size // 4).reshape(-1, size).T).reshape(count, -1, size)
    return (slopes @ matrices[..., None])[..., 0] / 2, slopes


def determinant_errors(matrices: Floats, frames: int) -> tuple[Floats, Floats]:
    """The taps of each det Q − z^−frames, and their derivatives."""
    errors, slopes = determinants(matrices)
    errors[:, frames] -= 1
    return errors, slopes


def project(matrices: Floats, frames: int) -> Floats:
    """The nearest matrices with det Q = z^−frames, by minimum-norm Newton steps."""
    matrices = matrices.copy()
    moving = np.arange(len(matrices))
    for _ in range(NEWTON_STEPS):
        errors, slopes = determinant_errors(matrices[moving], frames)
        # The conditions on tiny end taps must hold to their own scale, or they cannot be factored.
        scale = np.maximum(np.linalg.norm(slopes, axis=2, keepdims=True), 1e-30)
        left, sizes, right = np.linalg.svd(slopes / scale, full_matrices=False)
        parts = (left * errors[..., None] / scale).sum(axis=1)
        # Rounding noise, divided by a tiny singular value, would throw the steps about for ever.
        parts[(np.abs(parts) < 1e-15) | (sizes < 1e-15)] = 0
        matrices[moving] -= (right * (parts / np.maximum(sizes, 1e-15))[..., None]).sum(axis=1)
        moving = moving[parts.any(axis=1)]
        if not len(moving):
            break
    return matrices
