"""What the validation figures share: a panel for each setting, and axes in percent."""

import math
import textwrap
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import PercentFormatter

from lassodag.plotting import explain_empty, saved_figure

_COLUMNS = 4
_TITLE_WIDTH = 22  # characters


def draw_by_setting(
    stem: Path,
    caption: str,
    table: pd.DataFrame,
    panel: Callable[[Axes, pd.DataFrame], None],
    *,
    ylabel: str,
    legend: Sequence[Line2D],
) -> None:
    settings = table.groupby("setting", sort=False)
    rows = max(1, math.ceil(len(settings) / _COLUMNS))
    with saved_figure(stem, caption, height=0.4 + 1.75 * rows) as figure:
        if table.empty:
            explain_empty(figure.add_subplot(), "The settings that were run give nothing to show")
        for place, (setting, part) in enumerate(settings):
            axes = figure.add_subplot(rows, _COLUMNS, place + 1)
            panel(axes, part)
            axes.set_title(textwrap.fill(str(setting).replace("_", " "), _TITLE_WIDTH))
            if place % _COLUMNS == 0:
                axes.set_ylabel(ylabel)
        figure.legend(handles=legend, loc="outside upper center", ncols=len(legend))


def percent_axis(axes: Axes) -> None:
    axes.set_ylim(0, 1.04)
    axes.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))


def square_root(values: np.ndarray) -> np.ndarray:
    """A scale that has room for rates near 5% and near 100%. Matplotlib also asks below 0."""
    return np.sqrt(np.abs(values))
