"""Figure 7: lassopv's analytic p-values against simulated ones."""

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from lassodag.calibration.panels import histogram_panel
from lassodag.paper.simulated_null import NULLS, PEAK
from lassodag.plotting import BLUE, GREY, REFERENCE_LINE, VERMILION, letter_panels

_LOOKS = {"spherical": ("Analytic", BLUE, "o-"), "simulated": ("Simulated", VERMILION, "s-")}


def draw_simulated_null(figure: Figure, histograms: pd.DataFrame) -> None:
    *whole, close_up = panels = figure.subplots(1, 3)
    for axes in panels:
        axes.axvspan(*PEAK, color=GREY, alpha=0.2, linewidth=0)
    for axes, null in zip(whole, NULLS, strict=True):
        name, colour, line = _LOOKS[null]
        rows = histograms[histograms["hypothesis"] == null]
        histogram_panel(axes, rows, colour)
        axes.set_title(f"{name} null")
        near = rows[rows["upper"] <= PEAK[1]]
        centres, error = (near["lower"] + near["upper"]) / 2, near["uniform"] ** -0.5
        close_up.errorbar(centres, near["excess"], error, fmt=line, color=colour, label=name)
    top = max(axes.get_ylim()[1] for axes in whole)
    for axes in whole:
        axes.set_ylim(0, top)
    close_up.axhline(0, **REFERENCE_LINE)
    close_up.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    close_up.set(
        title="The peak", xlabel="p-value", ylabel="Excess over uniform", xlim=(0, PEAK[1])
    )
    close_up.legend()
    letter_panels(panels)
