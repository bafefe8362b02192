"""Spreads a few long rows over the slots in which their multipliers would stand idle.

A lifting step on whole vectors has K/2 rows of K/2 products, and K/2 wires. As exact half-sums in one
stage, added and rounded in the next, it gives the same bits with half the multipliers.
"""

from dataclasses import replace

from ...design.network import Network, Row, Stage, Term

# With fewer products in a row, the further stage is larger than the multiplier that it saves.
_LEAST_PRODUCTS = 3


def with_spread_rows(network: Network) -> Network:
    """A network that computes the same."""
    stages = (part for stage in network.stages for part in _spread(stage, network.channels))
    return replace(network, stages=tuple(stages))


def _spread(stage: Stage, channels: int) -> tuple[Stage, ...]:
    shift = max(row.shift for row in stage.rows)
    rows = [row.scaled_to(shift) for row in stage.rows]
    products = [[term for term in row.terms if abs(term.coefficient) != 1 << shift] for row in rows]
    passed = sorted({term[:2] for row in rows for term in row.terms if abs(term.coefficient) == 1 << shift})
    long_rows = sum(map(bool, products))
    if max(map(len, products)) < _LEAST_PRODUCTS or 2 * long_rows > channels or len(passed) > channels:
        return (stage,)

    # Even rows are the half-sums and odd rows pass values on, so that each kind gets a unit of its own.
    parts = [Row(())] * (2 * channels)
    places = {value: 2 * number + 1 for number, value in enumerate(passed)}
    for value, place in places.items():
        parts[place] = Row((Term(*value, 1),))
    factors = sorted({term[:2] for terms in products for term in terms})
    middle = factors[len(factors) // 2]
    totals, place = [], 0
    for row, terms in zip(rows, products, strict=True):
        addends = [
            Term(places[t[:2]], 0, t.coefficient) for t in row.terms if abs(t.coefficient) == 1 << shift
        ]
        for upper in (False, True) if terms else ():
            parts[place] = Row(tuple(term for term in terms if (term[:2] >= middle) == upper))
            addends.append(Term(place, 0, 1))
            place += 2
        totals.append(row._replace(terms=tuple(addends)))
    return Stage(f"{stage.name}_halves", tuple(parts)), Stage(stage.name, tuple(totals))
