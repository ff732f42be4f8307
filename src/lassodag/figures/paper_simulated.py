"""Figure 7: lassopv's analytic p-values against simulated ones."""

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from lassodag.fdc.simulated_null import NULLS, PEAK, peak_excess
from lassodag.figures.panels import histogram_panel
from lassodag.figures.style import BLUE, GREY, REFERENCE_LINE, letter_panels

_NAMES = {"spherical": "Analytic", "simulated": "Simulated"}


def draw_simulated_null(figure: Figure, histograms: pd.DataFrame, targets: pd.DataFrame) -> None:
    panels = figure.subplots(1, 3, width_ratios=[1, 1, 0.6])
    for axes, null in zip(panels, NULLS, strict=False):
        axes.axvspan(*PEAK, color=GREY, alpha=0.25, linewidth=0)
        histogram_panel(axes, histograms[histograms["hypothesis"] == null])
        axes.set_title(f"{_NAMES[null]} null")
    top = max(axes.get_ylim()[1] for axes in panels[:2])
    for axes in panels[:2]:
        axes.set_ylim(0, top)

    peak = peak_excess(targets)
    names = [_NAMES[null] for null in peak.index]
    panels[2].bar(names, peak["excess"], 0.6, yerr=peak["error"], color=BLUE, capsize=3)
    panels[2].axhline(0, **REFERENCE_LINE)
    panels[2].yaxis.set_major_formatter(PercentFormatter(1))
    panels[2].set(title=f"{PEAK[0]} < p ≤ {PEAK[1]}", ylabel="Excess over uniform")
    letter_panels(panels)
