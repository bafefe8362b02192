"""Lifting cascades with signed-digit coefficients, under an adder budget or to an accuracy."""

from functools import lru_cache
from typing import Literal

from ..errors import InputError, RequirementError
from .cascade import Cascade, Step
from .frontier import Frontier, frontier
from .greedy import pruned
from .ideal import Ideal
from .polyphase import frame_delay
from .prototype import check_shape

UNMEASURABLE = 10 ** (0.001 / 10) - 1  # of the stopband share
FINEST = 1e-16  # float64 resolves no smaller change of a share

_ideal = lru_cache(maxsize=32)(Ideal.designed)
_frontier = lru_cache(maxsize=32)(frontier)


def signed_digit_cascades(
    channels: int,
    length: int,
    delay: int,
    *,
    stopband_edge: float | None = None,
    adders: int | None = None,
    accuracy_db: float | None = None,
    search: Literal["refit", "greedy"] = "refit",
) -> tuple[Cascade, ...]:
    """Cascades of 2m + 1 steps with dyadic coefficients, whose prototype has a low stopband share.

    With `adders`, the best found with at most that many signed digits. Otherwise the fewest digits found for
    which the share exceeds the unquantised one by at most 10^(−accuracy_db/10), or with neither, by 0.001 dB.
    No budget is spent beyond that 0.001 dB.

    "refit" never does worse for more adders, nor for a greater length at the same delay and budget.
    "greedy" is Karp and Mertins' pruning, for comparison, and promises neither.
    """
    check_shape(channels, length, delay)
    if adders is not None and adders < 0:
        raise InputError(f"precision.prototype_adders = {adders}: a budget cannot be negative; try 0")
    if search not in ("refit", "greedy"):
        raise InputError(f"search = {search!r}: try 'refit' or 'greedy'")
    ideal = _ideal(channels, length, delay, stopband_edge)
    allowed = _unmeasurable(ideal)
    if adders is None and accuracy_db is not None:
        allowed = max(10 ** (-accuracy_db / 10), FINEST)
    if search == "greedy":
        return pruned(ideal, allowed, adders)

    # A shorter prototype is a longer one whose last steps are zero, so every length competes.
    shortest = 2 * channels * ((frame_delay(channels, delay) + 1) // 2 + 1)
    rivals = [_ideal(channels, n, delay, stopband_edge) for n in range(shortest, length + 1, 2 * channels)]
    best = _to_accuracy(rivals, allowed) if adders is None else _within_budget(rivals, adders)
    pairs = (length // channels + 1 - len(best[0].steps)) // 2
    padding = (Step(0, 0.0, source_delay=1), Step(1, 0.0)) * pairs
    return tuple(Cascade(turns, steps + padding) for turns, steps in best)


def _unmeasurable(ideal: Ideal) -> float:
    return max(UNMEASURABLE * ideal.share, FINEST)


def _within_budget(ideals: list[Ideal], adders: int) -> tuple[Cascade, ...]:
    entries: list[tuple[float, Frontier, int]] = []
    for ideal in ideals:
        found = _frontier(ideal, _unmeasurable(ideal))
        design = int(found.adders.searchsorted(adders, side="right")) - 1
        entries.append((ideal.share + found.excess[design], found, design))
    _, found, design = min(entries, key=lambda entry: entry[0])
    return found.cascades(design)


def _to_accuracy(ideals: list[Ideal], allowed: float) -> tuple[Cascade, ...]:
    entries: list[tuple[int, Frontier, int]] = []
    for ideal in ideals:
        room = allowed + (ideals[-1].share - ideal.share)
        if room > 0:
            floor = _unmeasurable(ideal)
            while floor > room:  # in big steps, so that nearby accuracies share a search
                floor /= 1000
            found = _frontier(ideal, floor)
            if (enough := found.excess <= room).any():
                entries.append((found.adders[enough.argmax()], found, int(enough.argmax())))
    if not entries:
        raise RequirementError(
            "precision.accuracy_db: no signed digits come that near the prototype; lower it"
        )
    _, found, design = min(entries, key=lambda entry: entry[0])
    return found.cascades(design)
