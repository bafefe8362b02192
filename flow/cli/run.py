"""`liftbank run`."""

from pathlib import Path
from typing import Any

import click

from ...design.errors import InputError
from .common import aligned, json_option, print_result

_FILE: dict[str, Any] = {"metavar": "FILE", "type": click.Path(path_type=Path, readable=False)}


@click.command("run")
@click.argument("source", metavar="DIR")
@click.option(
    "--input", "signal_file", **_FILE, help="The signal: WAV, FLAC, CSV or other text, .npy or .mat."
)
@click.option("--subbands", **_FILE, help="Write the subbands, a row a frame: .csv, .txt or .npy.")
@click.option("--output", **_FILE, help="Write the round trip: .wav, .flac, .csv, .txt or .npy.")
@click.option("--channel", type=int, metavar="N", help="Take only this channel of the file; 0 is the left.")
@click.option("--full-scale", type=float, metavar="X", help="The input value that fills the core's range.")
@click.option(
    "--rate",
    type=click.IntRange(1, 2**31 - 1),
    metavar="HZ",
    help="The rate of audio output, if not the input's.",
)
@click.option("--from-subbands", **_FILE, help="In place of --input: run synthesis alone on these subbands.")
@json_option
def command(
    source: str,
    signal_file: Path | None,
    subbands: Path | None,
    output: Path | None,
    channel: int | None,
    full_scale: float | None,
    rate: int | None,
    from_subbands: Path | None,
) -> None:
    """Run the golden model on a signal file.

    DIR is a folder from `build` or `design`; a design.json, a spec or an example's name will also do.
    The round trip is lined up with the input, and has its length, rate and sample format.
    """
    from ...design.saved import load_design
    from ..run import run_signal, run_subbands
    from ..signals import open_signal
    from ..source import design_from

    load = load_design if Path(source).is_dir() else design_from
    if signal_file and not from_subbands:
        design = load(source)
        signal = open_signal(signal_file, design.input_bits, channel, full_scale)
        result = run_signal(design, signal, subbands, output, rate)
    elif not from_subbands:
        raise InputError("give the signal with --input FILE")
    elif output and (signal_file, subbands, channel, full_scale) == (None, None, None, None):
        result = run_subbands(load(source), from_subbands, output, rate)
    else:
        raise InputError("--from-subbands needs --output, and takes no option but that, --rate and --json")
    files = {"input": signal_file or from_subbands, "subbands": subbands, "output": output}
    result |= {key: path and str(path) for key, path in files.items()}
    print_result(result, _summary(result))


def _summary(result: dict[str, Any]) -> str:
    channels = f" × {result['signal_channels']} channels" if result["signal_channels"] > 1 else ""
    rate = f" at {result['rate']} Hz" if result["rate"] else ""
    rows = [("signal", f"{result['samples']} samples{channels}{rate}")]
    if "scaling" in result:
        error, snr = result["round_trip_max_error"], result["round_trip_snr_db"]
        quality = f"largest error {error} LSB" + ("" if snr is None else f", SNR {snr:.1f} dB")
        rows += [
            ("scaling", result["scaling"]),
            ("input samples", f"{result['clipped']} clipped, {result['rounded']} rounded"),
            ("round trip", quality if error else "exact"),
        ]
    else:
        rows.append(("delay", f"{result['stream_delay']} samples behind the signal that was analysed"))
    if result["subbands"]:
        frames = f"{result['frames']} frames, gain {result['subband_gain']:.6g}"
        rows.append(("subbands", f"{result['subbands']} ({frames})"))
    if result["output"]:
        rows.append(("output", result["output"]))
    return f"{result['name']} on {result['input']}\n{aligned(rows)}"
