"""A small picture of each check, drawn from the table that the check wrote."""

from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from lassodag.cohort.quality.checks import table_path
from lassodag.plotting import BLUE, GREY, REFERENCE_LINE, VERMILION, figure_style
from lassodag.tables import read_table

_SIZE = (3.2, 2.2)  # inches
_MOST_NAMED = 6
_TEXT = ("sample", "gene", "closest", "likely_partner", "reason", "best_covariate")


def check_picture(folder: str | Path, check: str) -> Figure | None:
    """`folder` holds checks.tsv. A check that wrote no table has no picture."""
    path = table_path(folder, check)
    if check not in _DRAWINGS or not path.exists():
        return None
    with figure_style():
        figure = Figure(figsize=_SIZE, layout="constrained")
        _DRAWINGS[check](figure.add_subplot(), read_table(path, text=_TEXT))
    return figure


def _depth(axes: Axes, table: pd.DataFrame) -> None:
    sizes = table["library_size"]
    _ranked(axes, table.assign(flagged=False), sizes / (sizes.median() or 1))
    axes.set(ylabel="Library size / the median", ylim=(0, None))


def _repeats(axes: Axes, table: pd.DataFrame) -> None:
    _ranked(axes, table, table["similarity"])
    axes.set(ylabel="Correlation with the closest sample", ylim=(0, 1.1))


def _outliers(axes: Axes, table: pd.DataFrame) -> None:
    _samples(axes, table, np.minimum(table["distance"], 10), table["noise"])
    axes.set(xlabel="Distance from the usual sample (SD, at most 10)", xlim=(0, None))
    axes.set(ylabel="Noise / the usual sample's", ylim=(0, None))


def _components(axes: Axes, table: pd.DataFrame) -> None:
    number, share = table["component"], table["variance_share"]
    left = share * (1 - table["removed"])
    axes.bar(number, left, color=BLUE, label="left")
    if table["removed"].any():
        axes.bar(number, share - left, bottom=left, color="0.8", label="removed by covariates")
    axes.axhline(table["chance_share"].iloc[0], label="chance", **REFERENCE_LINE)
    for x, y, name in zip(number, share, table["best_covariate"], strict=True):
        axes.text(x, y + share.max() / 50, _short(name), rotation=90, ha="center", fontsize=6)
    top = 1.45 * max(share.max(), table["chance_share"].iloc[0])
    axes.set(xlabel="Component", xticks=number, ylabel="Share of the variance", ylim=(0, top))
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.legend(loc="upper right")


def _strength(axes: Axes, table: pd.DataFrame) -> None:
    axes.hist(table["p"], bins=np.linspace(0, 1, 21).tolist(), color=BLUE)
    axes.axhline(len(table) / 20, label="if no anchor had an effect", **REFERENCE_LINE)
    axes.set(xlabel="p-value of a gene with its anchor", ylabel="Genes")
    axes.legend(loc="upper right")


def _carriers(axes: Axes, table: pd.DataFrame) -> None:
    _ranked(axes, table.rename(columns={"gene": "sample"}), table["carriers"])
    axes.set(xlabel="Anchors, ranked", ylabel="Carriers", ylim=(0, None))


def _mixups(axes: Axes, table: pd.DataFrame) -> None:
    _samples(axes, table, table["own_fit"], table["best_other_fit"])
    middle = float(table["own_fit"].median() + table["best_other_fit"].median()) / 2
    axes.axline((middle, middle), slope=1, label="equal fit", **REFERENCE_LINE)
    axes.set(xlabel="Fit to its own genotypes", ylabel="Best fit to another's")
    axes.legend(loc="best")


def _relatives(axes: Axes, table: pd.DataFrame) -> None:
    _ranked(axes, table, table["similarity"])
    axes.axhline(table["limit"].iloc[0], label="beyond chance", **REFERENCE_LINE)
    axes.set(ylabel="Similarity to the closest sample", ylim=(None, 1.1))
    axes.legend(loc="upper left")


def _ancestry(axes: Axes, table: pd.DataFrame) -> None:
    _samples(axes, table, table["component_1"], table["component_2"])
    axes.set(xlabel="Genotype component 1", ylabel="Genotype component 2")


def _ranked(axes: Axes, table: pd.DataFrame, values: pd.Series) -> None:
    _samples(axes, table, values.rank(method="first"), values)
    axes.set_xlabel("Samples, ranked")
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))


def _samples(axes: Axes, table: pd.DataFrame, x: pd.Series, y: pd.Series) -> None:
    """A dot for each. A few flagged ones are named in a list, as they often lie on one spot."""
    flagged = table["flagged"].astype(bool)
    many = len(table) > 2000
    axes.scatter(x[~flagged], y[~flagged], 6, GREY, linewidths=0, alpha=0.6, rasterized=many)
    axes.scatter(x[flagged], y[flagged], 14, VERMILION, linewidths=0, rasterized=many)
    if flagged.any():
        names = ", ".join(map(_short, table["sample"][flagged]))
        fits = flagged.sum() <= _MOST_NAMED and len(names) <= 44
        title = names if fits else f"{flagged.sum():,} flagged"
        axes.set_title(title, loc="right", color=VERMILION, fontsize=6.5)


def _short(name: str) -> str:
    return name if len(name) <= 16 else f"{name[:7]}…{name[-8:]}"


_DRAWINGS: dict[str, Callable[[Axes, pd.DataFrame], None]] = {
    "depth": _depth,
    "repeats": _repeats,
    "outliers": _outliers,
    "components": _components,
    "strength": _strength,
    "carriers": _carriers,
    "mixups": _mixups,
    "relatives": _relatives,
    "ancestry": _ancestry,
}
