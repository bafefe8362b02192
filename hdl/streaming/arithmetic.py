"""The second half of a stage: from the operands of a unit's tracks to its rounded row."""

from amaranth.hdl import Const, Signal, Value, signed, unsigned

from ...design.bounds import Range
from ..circuit import Circuit, select
from ..sums import Addend, pipelined_sum, tree_levels, with_low_bits
from .plan import Track, Unit


class Arithmetic:
    """One unit. It takes `columns` at MULTIPLY, and needs `levels` clocks from ADD for its sum.

    A track with no multiplier negates by inverting the bits. The ones that this leaves out join the
    offset that rounds the row, which goes where it is cheapest: below an addend, into a carry, or on its own.
    """

    def __init__(self, name: str, unit: Unit) -> None:
        self._name, self._unit = name, unit
        self._tracks = {f"{name}term{number}": track for number, track in enumerate(unit.tracks)}
        self._shift = unit.rows[0].shift
        offsets = self._slot_offsets()
        self._offsets = sorted(set(offsets))
        self.columns = {f"{name}offset_choice": [self._offsets.index(offset) for offset in offsets]}
        for prefix, track in self._tracks.items():
            self.columns |= {f"{prefix}_{field}": column for field, column in _columns(track).items()}

        shifts = [_shift_of(track) for track in unit.tracks]
        self._fits_below = bool(shifts) and self._offsets[-1] < 1 << max(shifts)
        self._is_carry = len(shifts) > 1 and set(self._offsets) <= {0, 1 << min(shifts[:2])}
        self.levels = tree_levels(len(shifts) + (not self._fits_below and not self._is_carry))

    def _slot_offsets(self) -> list[int]:
        rows = self._unit.rows
        rounds = [any(term.coefficient % (1 << self._shift) for term in row.terms) for row in rows]
        # An exact row comes out the same with any offset, so it takes one that is there already.
        spare = min((row.offset for row, inexact in zip(rows, rounds, strict=True) if inexact), default=0)
        offsets = [row.offset if inexact else spare for row, inexact in zip(rows, rounds, strict=True)]
        for track in self._unit.tracks:
            if not track.multiplies:
                one = track.magnitudes[0]
                offsets = [
                    offset + one * (c < 0) for offset, c in zip(offsets, track.coefficients, strict=True)
                ]
        return offsets

    def result(
        self, circuit: Circuit, operands: dict[tuple[int, int], Value], entries: dict[str, Value], levels: int
    ) -> Value:
        """The row, `levels` clocks after ADD. `entries` are those of `columns`."""
        top = self._shift + self._unit.bits
        addends = []
        for prefix, track in self._tracks.items():
            term = _term(circuit, prefix, track, operands[track.gather, track.delay], entries).narrowed(top)
            addends.append(term._replace(value=circuit.register(prefix, term.value)))

        choice = circuit.register(f"{self._name}offset_pick", entries[f"{self._name}offset_choice"])
        carry = None
        if self._is_carry and not self._fits_below:
            carry = select(choice, [Const(offset > 0, 1) for offset in self._offsets])
        elif self._offsets != [0] or not addends:
            addends = self._with_offset(addends, choice)
        total = pipelined_sum(circuit, f"{self._name}sum", addends, levels=levels, top=top, carry=carry)
        row = Signal(signed(self._unit.bits), name=f"{circuit.cost.name}_{self._name}row")
        circuit.m.d.comb += row.eq(total.value.shift_left(total.shift - self._shift))
        return row

    def _with_offset(self, addends: list[Addend], choice: Value) -> list[Addend]:
        largest = self._offsets[-1]
        if not self._fits_below:
            offset = select(
                choice, [Const(offset, unsigned(largest.bit_length() + 1)) for offset in self._offsets]
            )
            return [*addends, Addend(offset, Range(0, largest))]
        *others, host = sorted(addends, key=lambda addend: addend.shift)
        offset = select(choice, [Const(offset, host.shift) for offset in self._offsets])
        low, high = host.range.times(1 << host.shift)
        return [*others, Addend(with_low_bits(host.value, offset), Range(low, high + largest))]


def _shift_of(track: Track) -> int:
    """How many low bits are zero in all of a track's coefficients."""
    return min((size & -size).bit_length() - 1 for size in track.magnitudes)


def _columns(track: Track) -> dict[str, list[int]]:
    coefficients = track.coefficients
    if track.multiplies:
        shift = _shift_of(track)
        return {"coefficient": [coefficient >> shift for coefficient in coefficients]}
    magnitudes = track.magnitudes
    return {
        "size": [magnitudes.index(abs(coefficient)) if coefficient else 0 for coefficient in coefficients],
        "absent": [int(coefficient == 0) for coefficient in coefficients],
        "negative": [int(coefficient < 0) for coefficient in coefficients],
    }


def _term(circuit: Circuit, prefix: str, track: Track, operand: Value, entries: dict[str, Value]) -> Addend:
    shift, span = _shift_of(track), Range.of_bits(len(operand))
    if track.multiplies:
        circuit.count(multipliers=1)
        ends = [
            end for c in (min(track.coefficients), max(track.coefficients)) for end in span.times(c >> shift)
        ]
        return Addend(operand * entries[f"{prefix}_coefficient"], Range(min(ends), max(ends)), shift)
    shifted = [operand.shift_left(size.bit_length() - 1 - shift) for size in track.magnitudes]
    value = select(entries[f"{prefix}_size"], shifted)
    if min(track.coefficients) < 0:
        value = select(entries[f"{prefix}_negative"], [value, ~value])
    value = select(entries[f"{prefix}_absent"], [value, Const(0)])
    return Addend(value, Range.of_bits(len(value)), shift)
