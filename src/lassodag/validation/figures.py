"""The figures and tables of the `validation` target."""

import itertools
import math
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import PercentFormatter

from lassodag.network.edge_tests import EDGE_TESTS, LASSO, evidence_names
from lassodag.plotting import (
    GREY,
    PALETTE,
    REFERENCE_LINE,
    VERMILION,
    explain_empty,
    letter_panels,
    saved_figure,
    write_caption,
)
from lassodag.tables import write_table
from lassodag.validation import captions
from lassodag.validation.error_rates import NOMINAL_RATES, SUPPORT_CUTS, mean_rates
from lassodag.validation.replication import FIFTHS, MIN_SAMPLES, replication_rates
from lassodag.validation.summaries import NULL_SETTING, halves_table, headline_table

_SPARE_COLOURS = itertools.cycle(colour for colour in PALETTE if colour != VERMILION)
_COLOURS = {"pearson": GREY, LASSO: VERMILION} | {name: next(_SPARE_COLOURS) for name in EDGE_TESTS}
_LINES: dict[str, dict[str, Any]] = {
    "true": {"linestyle": ":", "marker": ""},
    "supplied": {"linestyle": ":", "marker": "^"},
    "findr": {"linestyle": "-", "marker": "s", "markerfacecolor": "white", "linewidth": 0.6},
    "refined": {"linestyle": "-", "marker": "o"},
}
_NAMES = {"pearson": "Pearson", LASSO: "lassopv", "findr": "Findr"}
_NAMES |= {name: test.label for name, test in EDGE_TESTS.items()}
_COLUMNS = 4


def draw_validation(
    folder: Path,
    errors: pd.DataFrame,
    directions: pd.DataFrame,
    halves: pd.DataFrame,
    *,
    genes: int,
    samples: int,
    fdr: float,
    source: str,
) -> None:
    rates = mean_rates(errors)
    simulated = captions.simulated_data(rates, genes, samples)
    _draw_by_setting(folder / "false_edges", captions.FALSE_EDGES + simulated, rates, "fdr")
    with_edges = rates[rates["setting"] != NULL_SETTING]
    _draw_by_setting(folder / "recall", captions.RECALL + simulated, with_edges, "recall")
    split = captions.split_data(halves, fdr, source)
    with saved_figure(folder / "replication", captions.REPLICATION + split, height=2.7) as figure:
        panels = figure.subplots(1, 3)
        _pairs_panel(panels[0], halves)
        _agreement_panel(panels[1], halves)
        _calibration_panel(panels[2], directions)
        letter_panels(panels)
        orders = dict.fromkeys([*halves["order"], "findr", "refined"])
        _legend(figure, evidence_names(), list(orders))
    for name, table, caption in [
        ("error_rates", headline_table(rates), captions.ERROR_RATES + simulated),
        ("halves", halves_table(halves), captions.HALVES + split),
    ]:
        write_table(table, folder / f"{name}.tsv")
        write_caption(folder / name, caption)


def _draw_by_setting(stem: Path, caption: str, rates: pd.DataFrame, measure: str) -> None:
    settings = rates.groupby("setting", sort=False)
    rows = max(1, math.ceil(len(settings) / _COLUMNS))
    with saved_figure(stem, caption, height=0.4 + 1.75 * rows) as figure:
        if rates.empty:
            explain_empty(figure.add_subplot(), "No setting with true edges was simulated")
        for place, (setting, table) in enumerate(settings):
            axes = figure.add_subplot(rows, _COLUMNS, place + 1)
            _setting_panel(axes, table, measure)
            axes.set_title(str(setting).replace("_", " "))
            if place % _COLUMNS == 0:
                axes.set_ylabel("False edges" if measure == "fdr" else "True edges found")
        _legend(figure, list(_COLOURS), ["true", "findr", "refined"])


def _setting_panel(axes: Axes, rates: pd.DataFrame, measure: str) -> None:
    for (order, evidence), line in rates.groupby(["order", "evidence"], sort=False):
        axes.plot(line["nominal"], line[measure], color=_COLOURS[evidence], **_LINES[order])
    axes.set(xlabel="Nominal FDR", xscale="log")
    axes.set_xticks(NOMINAL_RATES, [f"{rate:.0%}" for rate in NOMINAL_RATES])
    axes.set_xticks([], minor=True)
    if measure == "fdr":
        nominal = np.geomspace(min(NOMINAL_RATES), max(NOMINAL_RATES))
        axes.plot(nominal, nominal, **REFERENCE_LINE)
        axes.set_yscale("function", functions=(lambda y: np.sqrt(np.abs(y)), np.square))
        axes.set_yticks([0, 0.01, 0.05, 0.2, 0.5, 1])
    _percent_axis(axes)


def _pairs_panel(axes: Axes, halves: pd.DataFrame) -> None:
    axes.set(title="This cohort: pairs", ylabel="Found again in the other half")
    if halves.empty:
        explain_empty(axes, f"Halving needs\n{MIN_SAMPLES} samples")
        return
    rates = replication_rates(halves)
    labels = [
        f"{_NAMES[row.evidence].split()[0]}\n{_NAMES.get(row.order, row.order)}"
        for row in rates.itertuples()
    ]
    bars = axes.bar(labels, rates["replication"].fillna(0), color=rates["evidence"].map(_COLOURS))
    axes.bar_label(bars, [f"of {edges:,.0f}" for edges in rates["edges_per_half"]], padding=2)
    _percent_axis(axes)


def _agreement_panel(axes: Axes, halves: pd.DataFrame) -> None:
    axes.set(title="This cohort: directions", ylabel="Same direction in the other half")
    if not halves["replicated"].sum():
        explain_empty(axes, "No pair was found\nin both halves")
        return
    rates = replication_rates(halves, by_fifth=True)
    for (order, evidence), line in rates.groupby(["order", "evidence"], sort=False):
        axes.plot(line["fifth"], line["agreement"], color=_COLOURS[evidence], **_LINES[order])
    axes.axhline(0.5, **REFERENCE_LINE)
    axes.set_xlabel("Direction support, by fifths")
    axes.set_xticks(range(1, FIFTHS + 1), ["least", "", "middle", "", "most"])
    _percent_axis(axes)


def _calibration_panel(axes: Axes, directions: pd.DataFrame) -> None:
    axes.set(title="Simulated: directions", ylabel="Pointing the right way")
    if not directions["right"].sum():
        explain_empty(axes, "No true edge was found")
        return
    for order in ("findr", "refined"):
        bands = directions[directions["order"] == order].groupby("support_from")
        right, wrong = bands["right"].sum(), bands["wrong"].sum()
        axes.plot((right / (right + wrong)).to_numpy(), color=_COLOURS["direct"], **_LINES[order])
    axes.axhline(0.5, **REFERENCE_LINE)
    axes.set_xlabel("Direction support")
    cuts = [str(cut).replace("-", "−") for cut in SUPPORT_CUTS]
    axes.set_xticks(np.arange(len(cuts)) + 0.5, cuts)
    _percent_axis(axes)


def _percent_axis(axes: Axes) -> None:
    axes.set_ylim(0, 1.04)
    axes.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))


def _legend(figure: Figure, evidence: list[str], orders: list[str]) -> None:
    handles = [Line2D([], [], color=_COLOURS[name], lw=4, label=_NAMES[name]) for name in evidence]
    for name in orders:
        label = f"{_NAMES.get(name, name)} order"
        handles.append(Line2D([], [], color="black", label=label, **_LINES[name]))
    figure.legend(handles=handles, loc="outside upper center", ncols=len(handles))
