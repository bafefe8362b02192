"""The look that all plots share."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib as mpl
from matplotlib.figure import Figure

COLOURS = ("#1f6fb2", "#d9641e", "#2a9470", "#b0458f", "#c79a10", "#3aa7d1", "#7558b8", "#8a5a3c")
INK, GREY, PALE = "#1c2430", "#8691a0", "#c3cad4"

_WIDTH_INCHES = 10
_STYLE: dict[str, Any] = {
    "axes.axisbelow": True,
    "axes.edgecolor": GREY,
    "axes.grid": True,
    "axes.labelcolor": INK,
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 11,
    "axes.titleweight": "bold",
    "figure.dpi": 130,
    "grid.color": "#e8ebf0",
    "legend.fontsize": 9.5,
    "legend.frameon": False,
    "lines.linewidth": 1.1,
    "text.color": INK,
    "text.parse_math": False,  # a user's $ is a dollar sign
    "xtick.color": "#566171",
    "xtick.labelsize": 9,
    "ytick.color": "#566171",
    "ytick.labelsize": 9,
}


@contextmanager
def plot_to(file: Path, height_inches: float, **margins: float) -> Iterator[Figure]:
    """A figure that is saved as the block ends. The user's matplotlibrc has no say in it.

    Margins are fixed, since an automatic layout would draw everything twice.
    """
    defaults: Any = {key: value for key, value in mpl.rcParamsDefault.items() if key != "backend"}
    with mpl.rc_context(defaults | _STYLE):
        figure = Figure((_WIDTH_INCHES, height_inches))
        usual = {"left": 0.08, "right": 0.985, "bottom": 0.55 / height_inches, "top": 1 - 0.4 / height_inches}
        figure.subplots_adjust(**usual | {"wspace": 0.22, "hspace": 0.42} | margins)
        yield figure
        file.parent.mkdir(exist_ok=True)
        figure.savefig(file, metadata={"Software": None})
