"""The look that all figures share, and how they are saved."""

from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from string import ascii_uppercase
from typing import Any

import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler
from matplotlib.ticker import FuncFormatter, NullFormatter

from lassodag.storage import atomic_path, write_text

# Okabe and Ito's colours, which stay distinct under the common kinds of colour blindness.
BLUE = "#0072B2"
VERMILION = "#D55E00"
GREEN = "#009E73"
ORANGE = "#E69F00"
PURPLE = "#CC79A7"
SKY = "#56B4E9"
GREY = "#7F7F7F"
PALETTE = (BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY)

PAGE_WIDTH = 7.2  # inches: two journal columns
REFERENCE_LINE: dict[str, Any] = {"color": "black", "linestyle": (0, (4, 2)), "linewidth": 0.8}

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_SETTINGS: dict[str, Any] = {
    "text.parse_math": False,  # gene and cohort names may hold dollar signs
    "font.size": 7,
    "axes.titlesize": 8,
    "axes.labelsize": 7,
    "xtick.labelsize": 6.5,
    "ytick.labelsize": 6.5,
    "legend.fontsize": 6.5,
    "legend.frameon": False,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.prop_cycle": cycler(color=PALETTE),
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-5, 9),
    "lines.linewidth": 1.1,
    "lines.markersize": 3,
    "xtick.major.width": 0.6,
    "ytick.major.width": 0.6,
    "xtick.major.size": 2.5,
    "ytick.major.size": 2.5,
    "pdf.fonttype": 42,  # text that journals can edit
}


def figure_style() -> AbstractContextManager[None]:
    """Within which figures are drawn and saved, whatever the user's matplotlibrc says."""
    return matplotlib.style.context(["default", _SETTINGS])


@contextmanager
def saved_figure(
    stem: str | Path, caption: str, *, height: float, width: float = PAGE_WIDTH, dpi: int = 200
) -> Iterator[Figure]:
    """Yield an empty figure, then write `stem` + .pdf, .png and .caption.txt, each atomically.

    The caption's first line is its title. Neither pyplot nor the user's matplotlibrc is involved.
    """
    with figure_style():
        figure = Figure(figsize=(width, height), layout="constrained")
        yield figure
        with atomic_path(f"{stem}.png") as png, atomic_path(f"{stem}.pdf") as pdf:
            figure.savefig(png, dpi=dpi)
            figure.set_layout_engine("none")  # both files get the same layout, worked out once
            figure.savefig(pdf, dpi=dpi, metadata={"CreationDate": None})
    write_caption(stem, caption)


def write_caption(stem: str | Path, caption: str) -> None:
    write_text(f"{stem}.caption.txt", caption.strip() + "\n")


def letter_panels(panels: Iterable[Axes]) -> None:
    """Put A, B, C… above the top left corner of each panel."""
    for letter, axes in zip(ascii_uppercase, panels, strict=False):
        axes.annotate(
            letter,
            (0, 1),
            xytext=(-19, 5),
            xycoords="axes fraction",
            textcoords="offset points",
            fontsize=9,
            fontweight="bold",
        )


def label_powers_of_ten(axis: Axis) -> None:
    """Label a logarithmic axis. Matplotlib's own labels are mathtext, which is turned off."""
    axis.set_major_formatter(FuncFormatter(lambda value, _: _power_of_ten(value)))
    axis.set_minor_formatter(NullFormatter())


def _power_of_ten(value: float) -> str:
    mantissa, exponent = f"{value:.0e}".split("e")
    if abs(int(exponent)) < 2:
        return f"{value:g}"
    factor = "" if mantissa == "1" else f"{mantissa}×"
    return f"{factor}10{str(int(exponent)).translate(_SUPERSCRIPTS)}"


def explain_empty(axes: Axes, reason: str) -> None:
    """Say why a panel has nothing to show, in place of axes that would suggest a result."""
    axes.set(xticks=[], yticks=[])
    axes.text(0.5, 0.5, reason, ha="center", va="center", color=GREY, transform=axes.transAxes)
