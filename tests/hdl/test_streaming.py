# amaranth: UnusedElaboratable=no
import numpy as np
import pytest
from support.cores import assert_matches_network
from support.designs import design_of
from support.networks import random_network

from liftbank.design.network import Network, Row, Stage, Term
from liftbank.hdl.streaming.core import StreamingCore
from liftbank.hdl.streaming.spreading import with_spread_rows


def total(core, field):
    return sum(getattr(cost, field) for cost in core.costs)


def stage_of(name, channels, terms, shift=0):
    """Row i has the (lane, delay, coefficient) that `terms(i)` lists."""
    return Stage(name, tuple(Row(tuple(Term(*t) for t in terms(i)), shift) for i in range(channels)))


@pytest.mark.parametrize("seed", range(16))
def test_random_networks(seed):
    network = random_network(
        seed, [2, 3, 4, 7][seed % 4], output_bits=[12, 20][seed // 8], stages=1 + seed % 3
    )
    assert_matches_network(StreamingCore(network), seed, frames=12)


# For 20 lanes, each with the multipliers that it takes.
STAGES = {
    "nothing": (lambda i: [], 0),
    "reversal": (lambda i: [(19 - i, 0, -1)], 0),
    "long delay": (lambda i: [(i, 5, 1)], 0),
    "wide butterfly": (lambda i: [(i % 10, 0, 1), (i % 10 + 10, 0, 1 if i < 10 else -1)], 0),
    "powers of two": (lambda i: [(i, 0, (-2) ** (i % 3))], 0),
    "lifting": (lambda i: [(i, i % 3, 8), (i - 1, 2, i)] if i % 2 else [(i, 0, 8)], 1),
    "polyphase": (lambda i: [((7 * i + d % 2) % 20, d, 3 * i - 11 * d - 1) for d in range(6)], 6),
    "one lane for all": (lambda i: [(3, 1, 2 * i + 1)], 1),
    "two blocks": (lambda i: [(j, 0, 5 * i + 2 * j + 3) for j in range(i % 2, 20, 2)], 10),
    "half dense": (lambda i: [(i, 0, 8), *((j, 0, 9 + i + j) for j in range(0, 20, 2) if i % 2)], 5),
}


@pytest.mark.parametrize(("terms", "multipliers"), STAGES.values(), ids=STAGES)
@pytest.mark.parametrize("first", [False, True], ids=["later", "first"])
def test_regular_stages(terms, multipliers, first):
    stages = stage_of("through", 20, lambda i: [(i, 0, 1)]), stage_of("tried", 20, terms, shift=3)
    core = StreamingCore(Network(20, 10, 20, stages[first:]))
    assert total(core, "multipliers") == multipliers
    assert_matches_network(core, frames=core.network.memory + 3)


@pytest.mark.parametrize(
    ("data_bits", "coefficient_bits", "blocks"),
    [(18, 18, 1), (19, 18, 1), (26, 16, 2), (20, 20, 4), (40, 12, 3)],
)
def test_products_are_split_to_suit_the_dsp_blocks(data_bits, coefficient_bits, blocks):
    limit = 1 << coefficient_bits - 1
    stage = stage_of("scale", 3, lambda i: [(i, 0, [-limit, limit - 1, 5][i])], shift=9)
    network = Network(3, data_bits, 48, (stage,))
    core = StreamingCore(network, "ecp5-25k")
    assert (total(core, "multipliers"), total(StreamingCore(network), "multipliers")) == (blocks, 1)
    assert_matches_network(core)


def test_spread_rows_round_as_the_whole_rows_do():
    network = design_of(channels=6, length=12, prototype_adders=18, accuracy_db=50).analysis
    spread = with_spread_rows(network)
    frames = np.random.default_rng(0).integers(-1 << 15, 1 << 15, (500, 6))
    assert len(spread.stages) > len(network.stages)
    np.testing.assert_array_equal(spread.apply(frames), network.apply(frames))


def test_logic_grows_as_log_m_and_memory_as_m():
    def cores(channels):
        design = design_of(channels=channels, method="kaiser", length=4 * channels, accuracy_db=60)
        return StreamingCore(design.analysis), StreamingCore(design.synthesis)

    for small, large in zip(cores(16), cores(256), strict=True):
        # Four more butterflies, and two more rotations of two products each.
        assert total(large, "multipliers") <= total(small, "multipliers") + 4
        assert total(large, "adders") <= total(small, "adders") + 4 + 2 * 2
        assert total(large, "register_bits") < 2.5 * total(small, "register_bits")
        assert total(large, "memory_bits") < 2 * 16 * total(small, "memory_bits")
        assert large.latency < 3 * 256


@pytest.mark.parametrize(
    "keys",
    [
        {"channels": 5, "method": "kaiser", "length": 50},
        {"channels": 12, "method": "kaiser", "length": 96},
        {"channels": 12, "family": "cosine-sine", "method": "kaiser", "length": 48},
        {"channels": 9, "family": "linear-phase", "length": 17, "regularity": 1},
        {"channels": 10, "family": "linear-phase", "length": 20},
    ],
    ids=lambda keys: f"{keys.get('family', 'cosine')}{keys['channels']}",
)
def test_other_designs_take_a_multiplier_for_each_channel_and_branch_tap(keys):
    design = design_of(**keys)
    bands = design.channels // 2 if keys.get("family") == "cosine-sine" else design.channels
    for network in design.analysis, design.synthesis:
        assert total(StreamingCore(network), "multipliers") <= keys["length"] / bands + design.channels + 1
