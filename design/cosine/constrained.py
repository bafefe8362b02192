"""The symmetric prototype of least stopband energy that reconstructs perfectly, at any length.

It serves the cosine bank of M channels and the cosine-sine bank of 2M (Thomas, Hameed and Elias).
The search is done at a small M, whose best prototypes are then stretched and refined up to the M wanted.
"""

import logging
from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from ..measures import attenuation_db
from ..progress import task
from .constrained_newton import refine

DEFAULT_OVERLAP = 8  # taps for each of the M bands
MAX_OVERLAP = 64
MAX_LENGTH = 1 << 17
WIDEST_EDGE = 8  # in bands; a wider transition gains nothing, and costs memory at large M
SEARCHED_SPACING = 16  # up to this M, windows are tried as starts too
WINDOW_STARTS = 12
TRIAL_STEPS, FINAL_STEPS = 30, 300

logger = logging.getLogger(__name__)


def constrained_prototype(
    half_channels: int, length: int | None, stopband_edge: float | None = None, *, channels: int | None = None
) -> Floats:
    """The prototype for M = `half_channels`, with Σp² = ½. The edge is in units of π, by default 1/M.

    Messages speak of the user's `channels`: M by default, or 2M for a cosine-sine bank.
    """
    channels = channels or half_channels
    if length is None:
        length = DEFAULT_OVERLAP * half_channels
    edge = 1 / half_channels if stopband_edge is None else stopband_edge
    _check(half_channels, channels, length, edge)
    with task(f"Designing a perfect prototype of {length} taps"):
        prototype = _best_prototypes(half_channels, length, min(edge * half_channels, WIDEST_EDGE))[0]
    prototype = prototype * np.copysign(np.sqrt(0.5 / half_channels), prototype.sum())
    if advice := _poor_filter_advice(half_channels, channels, length):
        logger.warning("%s (%.1f dB of attenuation); %s", advice[0], attenuation_db(prototype, edge), advice[1])
    return prototype


def longest_length(half_channels: int) -> int:
    return min(MAX_OVERLAP, MAX_LENGTH // half_channels // 2 * 2) * half_channels


def _check(spacing: int, channels: int, length: int, edge: float) -> None:
    if spacing < 1 or 2 * spacing > MAX_LENGTH:
        most = MAX_LENGTH // 2 * max(1, channels // max(spacing, 1))
        raise InputError(f"bank.channels = {channels}: a constrained prototype serves 2 to {most} channels")
    if not spacing <= length <= longest_length(spacing):
        raise InputError(
            f"bank.length = {length}: a constrained prototype for {channels} channels has {spacing} to"
            f" {longest_length(spacing)} taps, and is best at a multiple of {2 * spacing}"
        )
    if not 0.5 / spacing < edge <= 1:
        raise InputError(
            f"bank.stopband_edge = {edge:g}: use more than the band's own edge, {0.5 / spacing:g}, and at most 1"
        )


def _poor_filter_advice(spacing: int, channels: int, length: int) -> tuple[str, str] | None:
    """Why reconstruction forces taps that spoil the low-pass, and the nearest choice that does not."""

    def good_lengths(spacing: int) -> str:
        frames = sorted({max(1, length // (2 * spacing)), -(-length // (2 * spacing))})
        return " or ".join(str(2 * spacing * count) for count in frames)

    # Up to 2M taps, the component that is its own mirror image has no more than the two it may keep.
    if spacing % 2 and (length > 2 * spacing or spacing == 1):
        choices = [
            f"bank.channels = {even * channels // spacing} with bank.length = {good_lengths(even)}"
            for even in (spacing - 1, spacing + 1)
            if even
        ]
        return f"bank.channels = {channels} makes M odd, which forces a poor filter", f"use {', or '.join(choices)}"
    if length % 2 or length < 2 * spacing:
        fault = "is too short, which" if length < 2 * spacing else "is odd, which"
        return f"bank.length = {length} {fault} forces a poor filter", f"use {good_lengths(spacing)}"
    return None


@lru_cache(maxsize=256)
def _best_prototypes(spacing: int, length: int, edge_in_bands: float) -> list[Floats]:
    """The best few that differ, best first: the runners-up may overtake once they are stretched."""
    edge = min(edge_in_bands / spacing, 1)
    searched = spacing <= SEARCHED_SPACING
    starts = list(_starts(spacing, length, edge_in_bands))
    trials = _distinct([refine(start, spacing, edge, TRIAL_STEPS) for start in starts])
    return _distinct([refine(trial, spacing, edge, FINAL_STEPS) for trial in trials[: 2 if searched else 1]])


def _distinct(results: list[tuple[float, Floats]]) -> list[Floats]:
    kept: list[tuple[float, Floats]] = []
    for result in sorted(results, key=lambda result: result[0]):
        if not kept or result[0] > 1.01 * kept[-1][0]:
            kept.append(result)
    return [prototype for _, prototype in kept]


def _starts(spacing: int, length: int, edge_in_bands: float) -> Iterator[Floats]:
    if spacing > 2:
        coarse = 2 * -(-spacing // 4)
        coarse_length = max(coarse, length * coarse // spacing // 2 * 2)
        for prototype in _best_prototypes(coarse, coarse_length, edge_in_bands):
            yield _stretched(prototype, spacing / coarse, length)
    if spacing > SEARCHED_SPACING:
        return
    # A shorter prototype, padded, is a longer one.
    shorter = (length - 2) // (2 * spacing) * 2 * spacing
    if shorter and length % 2 == 0 and (spacing <= 4 or length % (2 * spacing)):
        for prototype in _best_prototypes(spacing, shorter, edge_in_bands):
            yield np.pad(prototype, (length - shorter) // 2)
    rng = np.random.default_rng(0)
    offsets = np.arange(length) - (length - 1) / 2
    for _ in range(WINDOW_STARTS if spacing <= 4 else WINDOW_STARTS // 3):
        cutoff = rng.uniform(1, 1.25) / (2 * spacing)
        window = np.kaiser(length, rng.uniform(2, 10)) * np.sinc(cutoff * offsets)
        noise = rng.normal(scale=0.01, size=length)
        yield window + (noise + noise[::-1]) * (np.abs(window) + 0.1)


def _stretched(prototype: Floats, factor: float, length: int) -> Floats:
    """Each tap repeated, so that every new component is an old one and reconstruction stays perfect."""
    nearest = np.floor((np.arange(length) - (length - 1) / 2) / factor + len(prototype) / 2).astype(int)
    return np.pad(prototype, 1)[np.clip(nearest + 1, 0, len(prototype) + 1)]
