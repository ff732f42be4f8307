"""The tables that the report shows."""

import pandas as pd

from lassodag.validation.error_rates import HEADLINE_RATE
from lassodag.validation.replication import FIFTHS, replication_rates


def headline_table(rates: pd.DataFrame) -> pd.DataFrame:
    """A row for each setting and order, from `mean_rates`. Without true edges, recall is blank."""
    rows = rates[rates["nominal"] == HEADLINE_RATE].set_index(["setting", "order"])
    table = rows.loc[~rows.index.duplicated(), ["runs", "right_way"]]
    for evidence, chosen in rows.groupby("evidence", sort=False):
        table[f"{evidence}_fdr"] = chosen["fdr"]
        table[f"{evidence}_recall"] = chosen["recall"]
    return table.reset_index()


def halves_table(counts: pd.DataFrame) -> pd.DataFrame:
    """A row for each order and evidence, from `replication_counts`."""
    fifths = replication_rates(counts, by_fifth=True)
    best = fifths.loc[fifths["fifth"] == FIFTHS, ["order", "evidence", "agreement"]]
    shown = ["order", "evidence", "edges_per_half", "replication", "agreement"]
    return replication_rates(counts)[shown].merge(
        best.rename(columns={"agreement": "best_fifth_agreement"}), on=["order", "evidence"]
    )
