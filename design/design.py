"""A finished design: the ideal bank, and the two integer networks that realise it."""

from dataclasses import dataclass
from typing import Literal

from .banks import Bank
from .network import Network
from .spec import Spec

Side = Literal["analysis", "synthesis"]
SIDES: tuple[Side, ...] = ("analysis", "synthesis")


@dataclass(frozen=True, eq=False)
class Design:
    """All that a core, the golden model and the filter tables are made from.

    Subbands are `subband_gain` times the output of the bank's ideal analysis filters.
    `prototype_adders` is set where the prototype is a cascade of lifting steps.
    """

    spec: Spec
    bank: Bank
    analysis: Network
    synthesis: Network
    subband_gain: float
    lossless: bool
    prototype_adders: int | None = None

    def network(self, side: Side) -> Network:
        return {"analysis": self.analysis, "synthesis": self.synthesis}[side]

    @property
    def channels(self) -> int:
        return self.bank.channels

    @property
    def input_bits(self) -> int:
        return self.analysis.input_bits

    @property
    def subband_bits(self) -> int:
        return self.analysis.output_bits

    @property
    def output_bits(self) -> int:
        return self.synthesis.output_bits

    @property
    def stream_delay(self) -> int:
        """Output sample n of the round trip is input sample n − stream_delay."""
        return self.bank.delay - (self.channels - 1)
