"""A design, written out as a folder: whole, or not at all."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path

from ..constraints.timing import constraint_files
from ..design.design import SIDES, Design, Side
from ..design.progress import task
from ..design.saved import DESIGN_FILE, design_to_json
from ..hdl.cores import make_core
from ..hdl.verilog import to_verilog
from ..sim.amaranth_bench import run_trials
from ..sim.plain_bench import bench_files
from ..sim.plans import brief_trials
from ..sim.trial import Ports, total_beats
from ..sim.verdict import Check, judge, require_passed
from .folder import digest, staged_folder
from .jsonfile import json_text
from .manifest import MANIFEST_FILE, Manifest, core_entry, design_manifest, hardware_manifest
from .tables import write_tables


def build(design: Design, folder: str | os.PathLike[str]) -> Manifest:
    """Write both cores, checked briefly against the golden model, and all that goes with them.

    Returns what manifest.json holds. On any error an earlier build in `folder` stays as it was.
    """
    with _replacing(Path(folder)) as staged:
        made = {side: _write_core(design, side, staged) for side in SIDES}
        checks = [check for _, checks in made.values() for check in checks]
        require_passed(checks)
        _write_files(constraint_files(design), staged)
        manifest = {
            **design_manifest(design),
            **hardware_manifest(design, {side: entry for side, (entry, _) in made.items()}),
            "checks": [asdict(check) for check in checks],
        }
        _write_description(design, manifest, staged)
    return manifest


def save_design(design: Design, folder: str | os.PathLike[str]) -> Manifest:
    """Like `build`, but with no hardware."""
    with _replacing(Path(folder)) as staged:
        manifest = design_manifest(design)
        _write_description(design, manifest, staged)
    return manifest


@contextmanager
def _replacing(folder: Path) -> Iterator[Path]:
    """Stage a build. What an earlier one left goes, but for synthesis results of the very same cores."""

    def is_stale(name: str) -> bool:
        cores = list(staged.glob("*.v"))
        same = all(
            (folder / core.name).is_file() and digest(folder / core.name) == digest(core) for core in cores
        )
        return not (name.startswith(("synth/", "bitstream/")) and cores and same)

    with staged_folder(folder, is_stale) as staged:
        yield staged


def _write_core(design: Design, side: Side, folder: Path) -> tuple[Manifest, list[Check]]:
    file = f"{design.spec.name}_{side}.v"
    with task(f"Generating {file}"):
        core = make_core(design, side)
        ports = Ports.of(core)
        _write_files({file: to_verilog(design, side, core)}, folder)
        _write_files(bench_files(design, side, ports), folder / "bench")
    trials = brief_trials(design, side, ports)
    with task(f"Checking the {side} core", total_beats(trials, ports)) as advance:
        traces = run_trials(core, trials, advance=advance)
    return core_entry(core, file), judge(design, side, ports, "amaranth", trials, traces)


def _write_description(design: Design, manifest: Manifest, folder: Path) -> None:
    _write_files({DESIGN_FILE: design_to_json(design), MANIFEST_FILE: json_text(manifest) + "\n"}, folder)
    write_tables(design.bank, folder)


def _write_files(texts: dict[str, str], folder: Path) -> None:
    folder.mkdir(exist_ok=True)
    for name, text in texts.items():
        (folder / name).write_text(text, encoding="utf-8", newline="\n")
