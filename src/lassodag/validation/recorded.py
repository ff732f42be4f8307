"""The error rates that were measured for this version, by benchmarks/record_rates.py."""

from pathlib import Path

import pandas as pd

from lassodag.tables import read_table

RECORDED = Path(__file__).with_name("recorded_rates.tsv")


def recorded_rates() -> pd.DataFrame:
    """A row for each setting and kind of edge, at a nominal FDR of 0.05, as means over the runs.

    Where a setting has no true edge, recall is NaN and false_share is the share of the runs in
    which anything was found.
    """
    table = read_table(RECORDED, ["setting", "description", "kind"])
    table = table[(table["kind"] != "pairwise") & (table["nominal"] == 0.05)]
    columns = ["setting", "description", "kind", "edges", "false_share", "recall"]
    return table[columns].reset_index(drop=True)
