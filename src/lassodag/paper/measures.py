"""Our value of each thing that the paper states, read off the tables behind the figures."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from lassodag.paper.coexpression import RELATIONS, at_headline, overlap
from lassodag.paper.protocol import AUR2_BOUNDS
from lassodag.paper.simulated_null import peak_heights

ENRICHMENT_LEVEL = 0.05


def collect_measures(tables: Mapping[str, pd.DataFrame]) -> dict[str, np.ndarray]:
    """Values by `dataset/method/column`: one for each seed of null_low, otherwise just one."""
    seeds = [_against_rivals(rows) for _, rows in tables["null_low.seeds"].groupby("seed")]
    summaries = {"null_low": pd.concat(seeds)}
    for dataset in ("real_low", "null_high", "real_high"):
        summaries[dataset] = _against_rivals(tables[f"{dataset}.summary"])
    null_means = summaries["null_low"].groupby("method").mean()
    summaries["real_low"] = _against_null(summaries["real_low"], null_means)

    measures = {
        f"{dataset}/{method}/{column}": rows[column].to_numpy(float)
        for dataset, summary in summaries.items()
        for method, rows in summary.groupby("method")
        for column in rows
    }
    single = _coexpression_measures(tables["coexpression.steps"])
    peak = peak_heights(tables["simulated_null.histogram"])
    single["null_high/simulated/peak_left"] = (
        peak["simulated"] / peak["spherical"] if peak["spherical"] > 0 else np.nan
    )
    return measures | {name: np.array([value]) for name, value in single.items()}


def _against_rivals(summary: pd.DataFrame) -> pd.DataFrame:
    """Add how each method compares with the others on the same data."""
    table = summary.set_index("method")
    leads = {f"lead_{bound}": _lead(table[f"aur2_{bound}"]) for bound in AUR2_BOUNDS}
    return table.assign(
        **leads,
        least_lead=pd.DataFrame(leads).min(axis=1),
        most_over_lassopv=table["most_at_0.01"] / table.loc["lassopv", "most_at_0.01"],
        more_ones=_lead(table["share_of_ones"]),
    )


def _against_null(real: pd.DataFrame, null: pd.DataFrame) -> pd.DataFrame:
    fall = null["aur2_0.2"] - real["aur2_0.2"]
    extra = real["density_below_0.01"] - null["density_below_0.01"]
    return real.assign(
        extra_small_p=extra,
        extra_over_lassopv=extra / extra["lassopv"],
        aur2_fall=fall,
        early_share_of_fall=0.2 * fall / (null["aur2_1"] - real["aur2_1"]),
        lead_in_fall=_lead(fall),
    )


def _lead(values: pd.Series) -> pd.Series:
    """Each method's value less the largest of the others."""
    return values - [values.drop(method).max() for method in values.index]


def _coexpression_measures(steps: pd.DataFrame) -> dict[str, float]:
    lasso, pearson, both = overlap(steps)
    measures = {
        "real_high/lassopv/edges": lasso,
        "real_high/pearson/edges": pearson,
        "real_high/lassopv/share_coexpressed": both / lasso if lasso else np.nan,
    }
    for relation in RELATIONS:
        rows = at_headline(steps, relation)
        enriched = rows["log10_p"] < np.log10(ENRICHMENT_LEVEL)
        measures[f"real_high/{relation}/enriched_steps"] = enriched.cummin().sum()
        for step, covered in rows["covered"].items():
            share = covered / pearson if pearson else np.nan
            measures[f"real_high/{relation}/coverage_{step}"] = share
    return measures
