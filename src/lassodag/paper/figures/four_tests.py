"""Figures 1 to 5: the four tests, on each dataset."""

from collections.abc import Mapping

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from lassodag.calibration.panels import histogram_panel, ks_panel, linearity_panel, r2_panel
from lassodag.paper.protocol import LINEARITY_SHARES, METHOD_NAMES
from lassodag.plotting import letter_panels

Tables = Mapping[str, pd.DataFrame]


def draw_comparison(figure: Figure, tables: Tables, dataset: str) -> None:
    """A column for each method, and a row for each of the histogram, KS and R² tests."""
    methods = tables[f"{dataset}.summary"]["method"]
    grid = figure.subplots(3, len(methods))
    for method, column in zip(methods, grid.T, strict=True):
        _three_tests(list(column), tables, dataset, method)
        column[0].set_title(METHOD_NAMES[method].replace(", ", "\n"))
    for axes in [*grid[:, 1:].flat, *figure.axes[grid.size : -1]]:  # the latter are second axes
        axes.set_ylabel("")
    letter_panels(grid.flat)


def draw_one_method(figure: Figure, tables: Tables, dataset: str, method: str) -> None:
    """The same three tests above, and the linearity test at three thresholds below."""
    grid = figure.subplots(2, 3)
    _three_tests(list(grid[0]), tables, dataset, method)
    for axes, test in zip(grid[0], ("histogram", "KS test", "R² test"), strict=True):
        axes.set_title(f"{METHOD_NAMES[method]}: {test}")
    counts = _rows(tables[f"{dataset}.linearity"], method)
    for axes, share in zip(grid[1], LINEARITY_SHARES, strict=True):
        linearity_panel(axes, counts[counts["share"] == share])
        axes.set_title(f"Bottom {share:.0%}")
    letter_panels(grid.flat)


def _three_tests(panels: list[Axes], tables: Tables, dataset: str, method: str) -> None:
    histogram_panel(panels[0], _rows(tables[f"{dataset}.histogram"], method))
    ks_panel(panels[1], _rows(tables[f"{dataset}.ks"], method))
    r2_panel(panels[2], _rows(tables[f"{dataset}.r2"], method), tables[f"{dataset}.band"])


def _rows(table: pd.DataFrame, method: str) -> pd.DataFrame:
    return table[table["method"] == method]
