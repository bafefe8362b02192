import json
import re
from dataclasses import replace
from functools import reduce
from operator import getitem

import numpy as np
import pytest
from support.networks import random_network

from liftbank.design.banks import CosineBank, CosineSineBank, LinearPhaseBank
from liftbank.design.design import Design
from liftbank.design.errors import InputError
from liftbank.design.network import Row, Stage, Term
from liftbank.design.saved import checksum, design_to_json, load_design
from liftbank.design.spec import Spec

TAPS = np.array([-0.0, 1e-300, 1 / 3, 1.0, *np.random.default_rng(0).normal(size=4)])
BANKS = {
    "cosine": CosineBank.textbook(TAPS, 4, 7),
    "cosine-sine": CosineSineBank(4, TAPS),
    "linear-phase": LinearPhaseBank(np.outer(TAPS[4:], TAPS), np.outer(TAPS[:4], TAPS), 1, True),
}


def design(family="cosine", **bank):
    spec = Spec.from_dict(
        {"bank": {"channels": 4, "family": family, **bank}, "precision": {"input_bits": 10}}
    )
    analysis = random_network(1)
    wide = Stage("wide", tuple(Row((Term(lane, 0, 3**50),), 80, True) for lane in range(4)))
    analysis = replace(analysis, stages=(*analysis.stages, wide))
    return Design(spec, BANKS[family], analysis, random_network(2, 4, 12, 10), 2**0.5, True, 17)


@pytest.fixture
def load(tmp_path):
    def load(content):
        (tmp_path / "design.json").write_bytes(content.encode() if isinstance(content, str) else content)
        return load_design(tmp_path)

    return load


def edited(place, value, signed=False):
    document = json.loads(design_to_json(design()))
    *parents, last = (int(step) if step.isdigit() else step for step in place.split("."))
    reduce(getitem, parents, document)[last] = value
    return json.dumps(document | {"checksum": checksum(document)} if signed else document)


@pytest.mark.parametrize("family", BANKS)
def test_a_design_comes_back_exactly(load, family):
    saved = design(family)
    loaded = load(design_to_json(saved))
    assert (loaded.spec, loaded.analysis, loaded.synthesis) == (saved.spec, saved.analysis, saved.synthesis)
    assert (loaded.subband_gain, loaded.lossless, loaded.prototype_adders) == (2**0.5, True, 17)
    assert loaded.bank.analysis_filters().tobytes() == saved.bank.analysis_filters().tobytes()
    assert loaded.bank.synthesis_filters().tobytes() == saved.bank.synthesis_filters().tobytes()
    assert design_to_json(loaded) == design_to_json(saved)


def test_only_the_name_of_the_taps_file_is_kept():
    texts = {design_to_json(design(method="file", file=f"/{folder}/taps.txt")) for folder in ("a", "b/c")}
    assert [json.loads(text)["spec"]["bank"]["file"] for text in texts] == ["taps.txt"]


REFORMATTED = {
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "utf-16": lambda text: text.encode("utf-16"),
    "sorted and indented": lambda text: json.dumps(json.loads(text), sort_keys=True, indent=4),
    "1 for 1.0": lambda text: text.replace(" 1.0,", " 1,"),
}


@pytest.mark.parametrize("change", REFORMATTED.values(), ids=REFORMATTED)
def test_reformatting_is_harmless(load, change):
    text = design_to_json(design())
    assert change(text) != text
    assert design_to_json(load(change(text))) == text


def test_the_name_and_the_hardware_may_be_edited(load):
    assert load(edited("spec.name", "other")).spec.name == "other"
    assert load(edited("spec.hardware.architecture", "compact")).spec.hardware.architecture == "compact"


def test_every_changed_digit_is_caught(load):
    text = design_to_json(design())
    digits = [m.start() for m in re.finditer(r"(?<![\d.])\d", text)]
    for place in digits[::3]:
        with pytest.raises(InputError):
            load(text[:place] + ("7" if text[place] != "7" else "6") + text[place + 1 :])


ROW = "analysis.stages.0.rows.0"
REFUSED = {
    "empty": ("", "is empty"),
    "cut short": (design_to_json(design())[:900], "cut short"),
    "a manifest": ('{"name": "x"}', "not a saved design"),
    "a list": ("[1]", "not a saved design"),
    "endless nesting": ("[" * 100_000, "damaged"),
    "a newer format": ('{"format": 2}', "format 2, which is newer"),
    "a format that never was": (edited("format", 0), "format"),
    "an edit": (edited("lossless", False), "checksum"),
    "an edited spec": (edited("spec.precision.accuracy_db", 99), "checksum"),
    "a path for a name": (edited("spec.name", "../x"), "Verilog identifier"),
    "nan": (edited("bank.prototype.0", float("nan")), "finite"),
    "a lane out of range": (edited(f"{ROW}.terms", [[4, 0, 1]], True), "beyond the 4"),
    "a negative delay": (edited(f"{ROW}.terms", [[0, -1, 1]], True), "terms.0.1"),
    "an endless delay": (edited(f"{ROW}.terms", [[0, 10**9, 1]], True), "terms.0.1"),
    "a fraction": (edited(f"{ROW}.terms", [[0, 0, 0.5]], True), "integer"),
    "an endless shift": (edited(f"{ROW}.shift", 10**9, True), "shift"),
    "an unknown field": (edited(f"{ROW}.scale", 2, True), "scale"),
    "a stage name that is code": (edited("analysis.stages.0.name", "a*/ b", True), "identifier"),
    "a stage name twice": (edited("analysis.stages.0.name", "wide", True), "one name"),
    "too few outputs": (edited("analysis.stages.3.rows", [{"terms": []}], True), "1 rows for 4"),
    "widths that differ": (edited("synthesis.input_bits", 13, True), "width of the subbands"),
    "another bank's spec": (edited("spec.bank.channels", 8, True), "not that of its bank"),
}


@pytest.mark.parametrize(("content", "message"), REFUSED.values(), ids=REFUSED)
def test_refused_in_one_line(load, content, message):
    with pytest.raises(InputError, match=rf"design\.json.*{message}") as error:
        load(content)
    assert "\n" not in str(error.value)


def test_a_folder_with_no_design(tmp_path):
    with pytest.raises(InputError, match=r"holds no design\.json"):
        load_design(tmp_path)
