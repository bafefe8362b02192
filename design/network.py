"""The integer network: all that fixes the bits which a core computes.

A network is a chain of stages. Once a frame, a stage turns one list of integers, its lanes, into the
next. Each new lane is a row: a sum of constant multiples of lanes from this frame or earlier ones,
taken exactly and rounded once.

    lifting step    x + round(c·y)      terms x·2ˢ and y·c, shift s
    butterfly       x + y, x − y        two rows with coefficients ±1
    filter          Σ c·x[t − d]        a term for each tap
    wire            ±x[t − d]           one term: a delay, a permutation, a sign

Every design method lowers to this, and every architecture is built from it.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from .arrays import Integers


class Term(NamedTuple):
    """`coefficient` times the value that `lane` had `delay` frames ago, which is zero before reset."""

    lane: int
    delay: int
    coefficient: int


class Row(NamedTuple):
    """(Σ terms) / 2**shift, to the nearest integer. A row without terms is zero.

    A tie goes up, or down with `ties_down`. To subtract a rounded value is to add one whose ties go
    the other way, so a lifting step and its inverse differ in this flag.
    """

    terms: tuple[Term, ...]
    shift: int = 0
    ties_down: bool = False

    @property
    def offset(self) -> int:
        """What is added to the sum before its low `shift` bits are dropped."""
        return (1 << self.shift - 1) - self.ties_down if self.shift else 0

    @property
    def is_wire(self) -> bool:
        """Whether the row passes one lane on, delayed or not, with no arithmetic."""
        return len(self.terms) == 1 and self.terms[0].coefficient == 1 << self.shift

    def scaled_to(self, shift: int) -> "Row":
        """The same function, written with a `shift` that is no smaller than this row's."""
        terms = tuple(t._replace(coefficient=t.coefficient << shift - self.shift) for t in self.terms)
        return Row(terms, shift, self.ties_down)


@dataclass(frozen=True)
class Stage:
    """Rows that all read the previous stage's lanes. `name` is an identifier, unique in its network."""

    name: str
    rows: tuple[Row, ...]

    @cached_property
    def memory(self) -> int:
        """The longest delay, in frames."""
        return max((term.delay for row in self.rows for term in row.terms), default=0)

    def apply(self, lanes: Integers) -> Integers:
        """The stage's arithmetic on an array of lanes × frames.

        The first `memory` frames are history, and give no output.
        """
        peak = max(int(lanes.max(initial=1)), -int(lanes.min(initial=0)))
        if (peak + 1) * self._largest_gain >= 1 << 62:
            return self._apply_unbounded(lanes.astype(object))
        lanes = lanes.astype(np.int64, copy=False)
        frames = lanes.shape[1] - self.memory
        offsets, shifts, matrices = self._vectorised
        total = offsets
        for delay, matrix in matrices.items():
            products = matrix @ lanes[: matrix.shape[1], self.memory - delay :][:, :frames]
            total = np.add(products, total, out=products)
        return np.right_shift(total, shifts, out=total)

    def _apply_unbounded(self, lanes: Integers) -> Integers:
        frames = lanes.shape[1] - self.memory
        result = np.zeros((len(self.rows), frames), dtype=object)
        for index, row in enumerate(self.rows):
            products = (c * lanes[lane, self.memory - delay :][:frames] for lane, delay, c in row.terms)
            result[index] = sum(products, row.offset) >> row.shift
        return result

    @cached_property
    def _largest_gain(self) -> int:
        return max(sum((abs(t.coefficient) for t in row.terms), 1 << row.shift) for row in self.rows)

    @cached_property
    def _vectorised(self) -> tuple[Integers, Integers, dict[int, sparse.csr_array]]:
        """The offsets and shifts as columns, and a matrix of coefficients for each delay."""
        entries = [(index, *term) for index, row in enumerate(self.rows) for term in row.terms]
        rows, lanes, delays, coefficients = np.array(entries or [(0, 0, 0, 0)], dtype=np.int64).T
        shape = len(self.rows), lanes.max() + 1
        matrices = {}
        for delay in np.unique(delays).tolist():
            chosen = delays == delay
            matrices[delay] = sparse.csr_array((coefficients[chosen], (rows[chosen], lanes[chosen])), shape)
        offsets, shifts = np.array([[row.offset, row.shift] for row in self.rows]).T[:, :, None]
        return offsets, shifts, matrices


@dataclass(frozen=True)
class Network:
    """`channels` signed integers in, and as many out, saturated to `output_bits`.

    Lane 0 is the oldest sample of a frame, or the lowest channel. Stages in between may have more
    lanes than `channels`, and their values never overflow.
    """

    channels: int
    input_bits: int
    output_bits: int
    stages: tuple[Stage, ...]

    @property
    def memory(self) -> int:
        """No input older than this many frames reaches the output."""
        ages = [0] * self.channels
        for stage in self.stages:
            ages = [max((ages[t.lane] + t.delay for t in row.terms), default=0) for row in stage.rows]
        return max(ages)

    def fresh_state(self) -> list[Integers]:
        """Each stage's history after a reset."""
        lanes = [self.channels, *(len(stage.rows) for stage in self.stages[:-1])]
        return [np.zeros((n, stage.memory), np.int64) for n, stage in zip(lanes, self.stages, strict=True)]

    def apply(self, frames: Integers, state: list[Integers] | None = None) -> Integers:
        """The output for an array of frames × channels. `state` is carried on in place."""
        state = self.fresh_state() if state is None else state
        lanes = np.ascontiguousarray(frames.T)
        for index, stage in enumerate(self.stages):
            if stage.memory:
                lanes = np.concatenate([state[index], lanes], axis=1)
                state[index] = lanes[:, -stage.memory :].copy()
            lanes = stage.apply(lanes)
        limit = 1 << self.output_bits - 1
        return np.clip(lanes, -limit, limit - 1).astype(np.int64).T
