"""How a ranked list of pairs compares with the true network, in one run and over many.

A pair is right only if the network has that very edge: a backward or indirect one is false.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from lassodag.validation.error_rates import NOMINAL_RATES
from lassodag.validation.kinds import Ranking
from lassodag.validation.networks import Edges
from lassodag.validation.settings import DESCRIPTIONS

RECALLS = np.arange(1, 101) / 100
PROBABILITY_CUTS = (0.2, 0.5, 0.8, 0.95)
_KEYS = ["setting", "kind"]


def count_edges(ranking: Ranking, truth: Edges) -> Iterator[dict[str, float]]:
    """A row for each nominal rate.

    `aupr`, the same in all, is the average precision. A true edge that is not listed counts as 0.
    """
    correct, precision = _precision_by_score(ranking, truth)
    aupr = np.diff(correct, prepend=0) @ precision / len(truth) if len(truth) else np.nan
    for nominal in NOMINAL_RATES:
        found = ranking.at(nominal)
        yield {
            "nominal": nominal,
            "edges": len(found),
            "correct": found.among(truth).sum(),
            "true_edges": len(truth),
            "aupr": aupr,
        }


def precision_curve(ranking: Ranking, truth: Edges) -> Iterator[dict[str, float]]:
    """The precision at which the list first reaches each recall; NaN if it never does."""
    if not len(truth):
        return
    correct, precision = _precision_by_score(ranking, truth)
    reached = np.append(precision, np.nan)[np.searchsorted(correct / len(truth), RECALLS)]
    for recall, value in zip(RECALLS, reached, strict=True):
        yield {"recall": recall, "precision": value}


def probability_bands(ranking: Ranking, truth: Edges) -> Iterator[dict[str, float]]:
    """For each band of probability, how many pairs were expected to be true, and how many are."""
    if ranking.probability is None:
        return
    right, bands = ranking.pairs.among(truth), np.digitize(ranking.probability, PROBABILITY_CUTS)
    for band, lower in enumerate(PROBABILITY_CUTS, start=1):
        within = bands == band
        yield {
            "probability_from": lower,
            "pairs": within.sum(),
            "expected": ranking.probability[within].sum(),
            "correct": right[within].sum(),
        }


def kind_rates(counts: pd.DataFrame) -> pd.DataFrame:
    """Means over the runs of `count_edges`. A run that finds nothing has a false share of 0."""
    runs = counts.assign(
        false_share=1 - (counts["correct"] / counts["edges"].where(counts["edges"] > 0)).fillna(1),
        recall=counts["correct"] / counts["true_edges"].where(counts["true_edges"] > 0),
    ).groupby([*_KEYS, "nominal"], sort=False)
    means = runs[["edges", "false_share", "recall", "aupr"]].mean()
    table = means.assign(false_share_se=runs["false_share"].sem(), runs=runs.size()).reset_index()
    table.insert(1, "description", table["setting"].map(DESCRIPTIONS))
    return table


def mean_curves(curves: pd.DataFrame) -> pd.DataFrame:
    """A curve ends at the highest recall that every run reaches."""
    runs = curves.groupby([*_KEYS, "recall"], sort=False)["precision"]
    return runs.mean()[runs.count() == runs.size()].reset_index()


def calibration(bands: pd.DataFrame) -> pd.DataFrame:
    """Pooled over the runs. Bands without a pair are left out."""
    groups = bands.groupby([*_KEYS, "probability_from"], sort=False)
    totals = groups[["pairs", "expected", "correct"]].sum().query("pairs > 0")
    shares = {
        "mean_probability": totals["expected"] / totals["pairs"],
        "true_share": totals["correct"] / totals["pairs"],
    }
    return totals[["pairs"]].assign(**shares).reset_index()


def _precision_by_score(ranking: Ranking, truth: Edges) -> tuple[np.ndarray, np.ndarray]:
    """True edges so far, and their share, down the list. Equal scores enter together."""
    doubt = ranking.q if ranking.probability is None else -ranking.probability
    _, place, sizes = np.unique(doubt, return_inverse=True, return_counts=True)
    correct = np.cumsum(np.bincount(place, ranking.pairs.among(truth), len(sizes)))
    return correct, correct / np.cumsum(sizes)
