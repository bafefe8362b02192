"""The standards' own data through the integer networks."""

import numpy as np
import soundfile

from liftbank.flow import design_from
from liftbank.sim import GoldenModel


def test_mpeg1_synthesis_decodes_the_conformance_stream(shared):
    design = design_from(shared / "specs" / "mpeg1.toml")
    subbands = np.loadtxt(shared / "data" / "mpeg1" / "fl1-subbands.csv", delimiter=",")
    expected, _ = soundfile.read(shared / "data" / "mpeg1" / "fl1-expected.wav", dtype="int16")
    decoded = GoldenModel(design).synthesise(np.rint(subbands * design.subband_gain).astype(int))
    assert np.abs(expected).max() > 1000
    assert np.abs(decoded - expected).max() <= 1
