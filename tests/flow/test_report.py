import subprocess
from base64 import b64decode
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from shutil import which
from xml.etree import ElementTree

import matplotlib as mpl
import pytest
from support.designs import design_of
from support.pages import Page

from liftbank.design.network import Network, Row, Stage, Term
from liftbank.flow.build import save_design, write_build
from liftbank.flow.report.build import write_build_report
from liftbank.flow.report.coefficients import coefficient_tables
from liftbank.flow.report.datapath import diagram_rows
from liftbank.flow.report.page import number

SMALL = {"channels": 4, "method": "kaiser", "length": 16, "input_bits": 10}
PLOTS = ["prototype.png", "channels.png", "round_trip.png"]


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = tmp_path_factory.mktemp("my bänk")
    return folder, write_build(design_of(**SMALL), folder)


def test_the_page_needs_no_other_file_and_its_plots_are_files_too(built):
    folder, _ = built
    page = Page(folder / "report.html")
    images = [b64decode(source.removeprefix("data:image/png;base64,")) for source in page.values("src")]
    assert images == [(folder / "plots" / name).read_bytes() for name in PLOTS]
    assert {link[1:] for link in page.values("href")} <= set(page.values("id"))
    for side in ("analysis", "synthesis"):
        assert "polyphase" in ElementTree.parse(folder / f"plots/{side}_datapath.svg").getroot().itertext()


def test_the_page_gives_the_manifests_figures_costs_and_checks(built):
    folder, manifest = built
    text, figures = Page(folder / "report.html").text, manifest["figures"]
    assert f"Attenuation {figures['realised']['attenuation_db']:.1f} dB" in text
    assert f"Accuracy {figures['accuracy_db']:.1f} dB" in text
    for core in manifest["cores"].values():
        assert f"Total {core['adders']:,} {core['adder_bits']:,} {core['register_bits']:,}" in text
    assert manifest["checks"]
    for check in manifest["checks"]:
        assert f"pass {check['core']} {check['name']} {check['simulator']} {check['detail']}" in text


@pytest.mark.skipif(not which("iverilog"), reason="Icarus Verilog is not installed")
def test_the_wiring_compiles_against_the_cores_with_no_port_of_the_wrong_width(built, tmp_path):
    folder, _ = built
    wiring = (
        (folder / "report.html").read_text("utf-8").partition('<pre id="wiring">')[2].partition("</pre>")[0]
    )
    (tmp_path / "top.v").write_text(
        f"`default_nettype none\nmodule top(input wire clk, rst);{wiring}endmodule\n"
    )
    command = [
        "iverilog",
        "-Wportbind",
        "-s",
        "top",
        "-o",
        tmp_path / "top",
        *folder.glob("*.v"),
        tmp_path / "top.v",
    ]
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    assert (result.returncode, result.stderr) == (0, "")


def test_the_same_design_gives_the_same_page_whatever_the_users_plot_settings(built, tmp_path):
    folder, manifest = built
    with mpl.rc_context({"font.size": 30, "savefig.dpi": 20}):
        write_build_report(design_of(**SMALL), manifest, tmp_path)
    assert (tmp_path / "report.html").read_bytes() == (folder / "report.html").read_bytes()


def test_a_users_file_name_stays_text_and_a_failed_check_shows(built, tmp_path):
    design, manifest = design_of(**SMALL), built[1]
    bank = design.spec.bank.model_copy(update={"file": Path("/home/me/<script>x&é.txt")})
    checks = [manifest["checks"][0] | {"passed": False}]
    design = replace(design, spec=design.spec.model_copy(update={"bank": bank}))
    write_build_report(design, manifest | {"checks": checks}, tmp_path)
    page = Page(tmp_path / "report.html")
    assert 'file = "<script>x&é.txt"' in page.text
    assert "script" not in dict(page.tags)
    assert "FAIL analysis" in page.text


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        pytest.param({"channels": 2, "length": 8, "delay": 7}, "Round trip lossless", id="lifting"),
        pytest.param(
            {"channels": 4, "family": "linear-phase", "length": 4}, "Coding gain", id="linear phase"
        ),
        pytest.param(
            {"channels": 80, "family": "cosine-sine", "method": "blackman", "length": 241},
            "design.json has them all",
            id="many channels",
        ),
    ],
)
def test_a_design_without_cores_has_a_page_too(keys, expected, tmp_path):
    save_design(design_of(**keys), tmp_path)
    page = Page(tmp_path / "report.html")
    assert expected in page.text
    assert "No cores were made" in page.text
    assert len(page.values("src")) == len(PLOTS)


def test_the_signed_digits_add_up_to_the_networks_coefficients():
    network = design_of(**SMALL).analysis
    stages = {stage.name: stage for stage in network.stages}
    shown = [(stages[table.name], c) for table in coefficient_tables(network) for c in table.shown]
    assert len(shown) >= 12
    for stage, coefficient in shown:
        row = stage.rows[coefficient.output]
        value = sum(sign * Fraction(2) ** exponent for exponent, sign in coefficient.digits)
        assert value == coefficient.value
        assert Term(coefficient.input, coefficient.delay, value * 2**row.shift) in row.terms


def test_the_diagram_has_each_stages_width_and_the_saturation():
    a, b = Term(0, 0, 1), Term(1, 0, 1)
    stages = (
        Stage("sum", (Row((a, b)), Row((a, Term(1, 0, -1))))),
        Stage("scale", (Row((Term(0, 2, 3),)), Row((b,)))),
    )
    (blocks,) = diagram_rows(Network(2, 8, 10, stages))
    assert [(block.name, block.kind, block.memory, block.bits) for block in blocks] == [
        ("s_axis", "", 0, 8),
        ("sum", "sums", 0, 9),
        ("scale", "products", 2, 11),
        ("saturate", "limits", 0, 10),
        ("m_axis", "", 0, 10),
    ]


def test_numbers_are_set_for_reading():
    assert [number(-1234.56, 1), number(-0.001, 1), number(7)] == ["−1,234.6", "0.0", "7"]
