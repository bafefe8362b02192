"""Random networks, which try the architectures on shapes that no design method makes."""

import numpy as np

from liftbank.design.network import Network, Row, Stage, Term


def random_row(rng, lanes, most_terms, longest_delay):
    shift = int(rng.choice([0, 0, 1, 3, 7]))
    places = {
        (int(rng.integers(lanes)), int(rng.integers(longest_delay + 1)))
        for _ in range(rng.integers(most_terms + 1))
    }
    size = 2 << shift
    coefficients = [
        int(rng.choice([1 << shift, -1 << shift, rng.integers(-size, size) or 1])) for _ in places
    ]
    terms = tuple(Term(*place, c) for place, c in zip(sorted(places), coefficients, strict=True))
    return Row(terms, shift, bool(rng.integers(2)))


def random_network(seed, channels=4, input_bits=10, output_bits=12, stages=3):
    """Stages of any width, with delays, ties both ways, wires, zero rows and a saturating end."""
    rng = np.random.default_rng(seed)
    widths = [channels, *rng.integers(channels, 2 * channels + 1, stages - 1).tolist(), channels]
    chain = []
    for index in range(stages):
        most_terms, longest_delay = int(rng.integers(2, 7)), int(rng.choice([0, 1, 3]))
        rows = (random_row(rng, widths[index], most_terms, longest_delay) for _ in range(widths[index + 1]))
        chain.append(Stage(f"stage{index}", tuple(rows)))
    return Network(channels, input_bits, output_bits, tuple(chain))
