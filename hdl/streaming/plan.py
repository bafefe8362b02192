"""A stage folded in time: which value each part of it handles in each of a frame's K slots.

    banks ─► gather ─► history ─► track: × coefficient ─┐
          ─► gather ────────────► track: ±              ├─► unit: sum, round ─► bank

A bank is a stream of one lane a slot. A stage of at most K rows has one unit, and so yields one bank.
"""

from collections import defaultdict
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property
from typing import NamedTuple

from ...design.network import Row

# The most powers of two that a track picks among, before a multiplier is the smaller circuit.
_MOST_SHIFTS = 3


class Read(NamedTuple):
    """The value that `bank` carried in `slot`, `delay` frames ago."""

    bank: int
    delay: int
    slot: int


class Access(Enum):
    """How a gather comes by its values."""

    LINE = auto()  # from a few taps of a delay line, where they lie at a few distances from the reader
    HOLD = auto()  # from registers that keep a few lanes for the whole frame
    RING = auto()  # from a RAM for each bank, in any order


@dataclass(frozen=True)
class Gather:
    """Fetches one value in each slot. Where it reads None, the value is not used."""

    reads: tuple[Read | None, ...]
    access: Access
    bits: int

    @cached_property
    def picks(self) -> list[Read | None]:
        """The tap, register or RAM that each slot takes its value from.

        For a tap, `slot` is counted from the reader's own. For a RAM, only the bank counts.
        """
        match self.access:
            case Access.LINE:
                return [read and read._replace(slot=read.slot - slot) for slot, read in enumerate(self.reads)]
            case Access.HOLD:
                return list(self.reads)
            case Access.RING:
                return [read and Read(read.bank, 0, 0) for read in self.reads]

    @cached_property
    def choices(self) -> list[Read]:
        return sorted({pick for pick in self.picks if pick})

    @cached_property
    def least_lag(self) -> int:
        """A tap can be read in the clock that its value arrives in; a register or RAM two clocks later."""
        if self.access is Access.RING:
            return 2 - min(self._distances)
        return max(choice.slot for choice in self.choices) + (2 if self.access is Access.HOLD else 0)

    def ring_depth(self, lag: int) -> int:
        """The power of two that keeps every value until it is read."""
        return 1 << (lag + max(self._distances) - 1).bit_length()

    @cached_property
    def _distances(self) -> list[int]:
        """How many slots each value lies before its reader."""
        return [slot - r.slot + r.delay * len(self.reads) for slot, r in enumerate(self.reads) if r]


class Track(NamedTuple):
    """A term in each slot: what `gather` fetched in that slot `delay` frames ago, times a coefficient."""

    gather: int
    delay: int
    coefficients: tuple[int, ...]

    @property
    def magnitudes(self) -> list[int]:
        return sorted({abs(coefficient) for coefficient in self.coefficients} - {0})

    @property
    def shift(self) -> int:
        """How many low bits are zero in all the coefficients."""
        return min((size & -size).bit_length() - 1 for size in self.magnitudes)

    @property
    def multiplies(self) -> bool:
        """Whether shifts and signs will not do."""
        magnitudes = self.magnitudes
        return len(magnitudes) > _MOST_SHIFTS or any(size.bit_count() > 1 for size in magnitudes)


class Unit(NamedTuple):
    """Computes `rows[slot]` in each slot, as `bits` bits. All its rows have the same shift."""

    rows: tuple[Row, ...]
    tracks: tuple[Track, ...]
    bits: int

    @property
    def shift(self) -> int:
        return self.rows[0].shift


@dataclass(frozen=True)
class StagePlan:
    """The stage picks the operands of slot s `lag` clocks after slot s of its input has arrived."""

    name: str
    channels: int
    gathers: tuple[Gather, ...]
    units: tuple[Unit, ...]
    lag: int

    @cached_property
    def histories(self) -> dict[int, list[int]]:
        """For each gather, the delays at which tracks take its values."""
        delays = defaultdict(set)
        for unit in self.units:
            for track in unit.tracks:
                delays[track.gather].add(track.delay)
        return {gather: sorted(found) for gather, found in delays.items()}

    @cached_property
    def feeds(self) -> dict[int, list[int]]:
        """For each bank, the delays at which taps and registers take its values."""
        delays = defaultdict(set)
        for choice in self.choices(Access.LINE) + self.choices(Access.HOLD):
            delays[choice.bank].add(choice.delay)
        return {bank: sorted(found) for bank, found in delays.items()}

    def choices(self, access: Access) -> list[Read]:
        return sorted({choice for g in self.gathers if g.access is access for choice in g.choices})
