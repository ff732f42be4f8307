"""The paper's figures and tables: which drawing, caption and size go with each number."""

from collections.abc import Mapping
from functools import partial
from pathlib import Path

import pandas as pd

from lassodag.paper.figures import captions
from lassodag.paper.figures.coexpression import draw_coexpression
from lassodag.paper.figures.four_tests import draw_comparison, draw_one_method
from lassodag.paper.figures.simulated_null import draw_simulated_null
from lassodag.plotting import PAGE_WIDTH, saved_figure


def draw_paper(folder: Path, tables: Mapping[str, pd.DataFrame], source: str, dpi: int) -> None:
    """`tables` are those in paper/data, by name; `source` is the sentence that names the cohort."""
    page = partial(saved_figure, dpi=dpi)
    for number, dataset in ((1, "null_low"), (2, "real_low"), (5, "real_high")):
        summary = tables[f"{dataset}.summary"]
        caption = captions.comparison_caption(number, dataset, summary, source)
        width = PAGE_WIDTH if len(summary) > 2 else 0.66 * PAGE_WIDTH
        with page(folder / f"figure{number}", caption, height=5, width=width) as figure:
            draw_comparison(figure, tables, dataset)

    summary = tables["null_high.summary"]
    for number, method in ((3, "lassopv"), (4, "covtest")):
        row = summary[summary["method"] == method]
        caption = captions.one_method_caption(number, "null_high", row)
        with page(folder / f"figure{number}", caption, height=4.2) as figure:
            draw_one_method(figure, tables, "null_high", method)

    caption = captions.coexpression_caption(tables, source)
    with page(folder / "figure6", caption, height=4.6) as figure:
        draw_coexpression(figure, tables["coexpression.steps"])
    with page(folder / "figure7", captions.simulated_caption(tables), height=2.3) as figure:
        draw_simulated_null(figure, tables["simulated_null.histogram"])
