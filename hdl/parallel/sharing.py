"""Common subexpressions: pairs of signed digits that recur in many sums get one adder for all."""

import heapq
from collections import defaultdict
from itertools import combinations
from typing import NamedTuple

# Pairs grow with the square of a sum, so a longer one is searched in pieces.
_LONGEST_PIECE = 160


class Digit(NamedTuple):
    """sign · value · 2**position. Values are numbered: first the inputs, then the shared sums."""

    value: int
    position: int
    sign: int


class Pattern(NamedTuple):
    """low + sign · high · 2**distance."""

    low: int
    high: int
    distance: int
    sign: int


def share(sums: list[list[Digit]], inputs: int) -> tuple[list[Pattern], list[list[Digit]]]:
    """The shared sums, which are values `inputs`, `inputs` + 1 …, and `sums` rewritten to use them."""
    owners, pieces = [], []
    for index, digits in enumerate(sums):
        for start in range(0, len(digits), _LONGEST_PIECE):
            owners.append(index)
            pieces.append(digits[start : start + _LONGEST_PIECE])
    search = _Search(pieces, inputs)
    search.run()
    rewritten: list[list[Digit]] = [[] for _ in sums]
    for owner, piece in zip(owners, search.sums, strict=True):
        rewritten[owner] += sorted(piece)
    return search.shared, rewritten


class _Search:
    """Takes the most frequent pattern again and again; of equals, the shallowest and then the narrowest."""

    def __init__(self, sums: list[list[Digit]], inputs: int) -> None:
        self.sums = [set(digits) for digits in sums]
        self.shared: list[Pattern] = []
        self._depths = [0] * inputs
        self._places: dict[Pattern, set[tuple[int, Digit]]] = defaultdict(set)  # the sum, and the low digit
        for index, digits in enumerate(sums):
            for x, y in combinations(digits, 2):
                pattern, low = _pattern(x, y)
                self._places[pattern].add((index, low))

    def run(self) -> None:
        queue = [self._rank(pattern) for pattern, places in self._places.items() if len(places) > 1]
        heapq.heapify(queue)
        while queue:
            rank = heapq.heappop(queue)
            pattern = rank[-1]
            if len(self._places[pattern]) < 2:
                continue
            # Counts only fall once a pattern is queued, so a stale entry can wait until it comes up.
            for found in self._replace(pattern) if rank == self._rank(pattern) else [pattern]:
                if len(self._places[found]) > 1:
                    heapq.heappush(queue, self._rank(found))

    def _rank(self, pattern: Pattern) -> tuple[int, int, int, Pattern]:
        return -len(self._places[pattern]), self._depth(pattern), pattern.distance, pattern

    def _depth(self, pattern: Pattern) -> int:
        return 1 + max(self._depths[pattern.low], self._depths[pattern.high])

    def _replace(self, pattern: Pattern) -> set[Pattern]:
        """Give the pattern its adder, and return the patterns that this makes."""
        value = len(self._depths)
        self._depths.append(self._depth(pattern))
        self.shared.append(pattern)
        made = set()
        for index, low in sorted(self._places[pattern]):
            digits = self.sums[index]
            high = Digit(pattern.high, low.position + pattern.distance, low.sign * pattern.sign)
            if low not in digits or high not in digits:
                continue
            for gone in (low, high):
                digits.remove(gone)
                for other in digits:
                    old, place = _pattern(gone, other)
                    self._places[old].discard((index, place))
            digit = low._replace(value=value)
            for other in digits:
                new, place = _pattern(digit, other)
                self._places[new].add((index, place))
                made.add(new)
            digits.add(digit)
        return made


def _pattern(x: Digit, y: Digit) -> tuple[Pattern, Digit]:
    low, high = (x, y) if (x.position, x.value) < (y.position, y.value) else (y, x)
    return Pattern(low.value, high.value, high.position - low.position, low.sign * high.sign), low
