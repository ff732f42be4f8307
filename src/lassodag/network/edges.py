"""The edge table in the form that scripts/edges.py calls."""

from typing import Any

import pandas as pd

from lassodag.cohort.model import Cohort
from lassodag.network import tables
from lassodag.network.chain import selected_table
from lassodag.network.pvalues import PValues
from lassodag.network.selection import Selection
from lassodag.network.tables import order_table as order_table
from lassodag.order.candidates import Candidates


def edge_table(
    cohort: Cohort, candidates: Candidates, lasso: PValues, direct: PValues, **options: Any
) -> pd.DataFrame:
    return selected_table(cohort, candidates, {"lasso": lasso, "direct": direct}, **options)


def network_summary(
    cohort: Cohort, lasso: PValues, edges: pd.DataFrame, *, order: str, evidence: str, fdr: float
) -> dict[str, object]:
    rows = edges.index.to_numpy()
    selection = Selection(evidence, fdr, rows, rows, rows, lasso)
    return tables.network_summary(cohort, selection, order=order)
