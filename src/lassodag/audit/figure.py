"""The figure of an audit: one panel for each of the four tests."""

import textwrap
from collections.abc import Callable, Mapping
from pathlib import Path

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from lassodag.calibration.panels import histogram_panel, ks_panel, linearity_panel, r2_panel
from lassodag.plotting import explain_empty, letter_panels, saved_figure


def _r2_of_list(axes: Axes, curve: pd.DataFrame, band: pd.DataFrame) -> None:
    """The axis ends with the list, which may hold a small share of the candidates."""
    r2_panel(axes, curve, band)
    end = curve["proportion"].max()
    axes.set_xlim(-0.02 * end, 1.02 * end)
    axes.xaxis.set_major_locator(MaxNLocator(4))
    axes.xaxis.set_major_formatter("{x:g}")


_PANELS: dict[str, tuple[str, Callable[..., None], list[str]]] = {
    "histogram": ("Histogram", histogram_panel, ["histogram"]),
    "KS": ("KS", ks_panel, ["ks"]),
    "linearity": ("Linearity", linearity_panel, ["linearity"]),
    "R2": ("R²", _r2_of_list, ["r2", "r2_band"]),
}
_CAPTION = """The four tests of false discovery control
The verdicts rest on a window: {window}. A: all listed p-values below 1; the dashed line is the \
uniform histogram. B: a Kolmogorov-Smirnov test of each target's values in the window; the dashed \
line is 0.05 with Bonferroni's correction. C: each target's edges in the window against its \
candidates; the dashed line is one rate for all targets. D: the R² of that relation at every \
threshold (blue), the range for perfect p-values (grey), and the most edges of any one target \
(orange). D counts from the top of the ranking, where real edges lower it, to the list's end."""


def draw_audit(stem: str | Path, tables: Mapping[str, pd.DataFrame], window: str) -> None:
    """`tables` has the `verdicts`, and the tables of the tests that apply."""
    with saved_figure(stem, _CAPTION.format(window=window), height=5) as figure:
        panels = figure.subplots(2, 2).ravel()
        for axes, row in zip(panels, tables["verdicts"].itertuples(), strict=True):
            title, draw, names = _PANELS[row.test]
            axes.set_title(f"{title}: {row.verdict}")
            if names[0] in tables:
                draw(axes, *(tables[name] for name in names))
            else:
                explain_empty(axes, textwrap.fill(row.finding, 40))
        letter_panels(panels)
