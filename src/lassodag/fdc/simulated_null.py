"""Does the simulated null shrink lassopv's excess of p-values between 0.1 and 0.2? (Figure 7)"""

import numpy as np
import pandas as pd

from lassodag.fdc.scores import Scores
from lassodag.fdc.uniformity import histogram
from lassodag.lasso.pvalues import lassopv

NULLS = ("spherical", "simulated")
PEAK = (0.1, 0.2)
_BINS = 50


def compare_nulls(expression: np.ndarray, n_targets: int, *, seed: int) -> dict[str, pd.DataFrame]:
    """Test evenly spread genes on all earlier ones, under both nulls.

    `histogram` pools the targets; `targets` counts each one's p-values in the peak.
    """
    genes = expression.shape[1]
    targets = np.unique(np.linspace(1, genes - 1, n_targets).round().astype(int))
    histograms, in_peak = [], {}
    for null in NULLS:
        log_p = np.concatenate(
            [
                lassopv(expression[:, :j], expression[:, j], null=null, log=True, seed=seed + j)
                for j in targets.tolist()
            ]
        )
        scores = Scores.from_log_pvalues(np.repeat(range(len(targets)), targets), log_p, targets)
        histograms.append(histogram(scores, _BINS, drop_ones=True).assign(hypothesis=null))
        in_peak[null] = scores.counts(np.log(PEAK[1])) - scores.counts(np.log(PEAK[0]))
    return {
        "histogram": pd.concat(histograms),
        "targets": pd.DataFrame({"candidates": targets, **in_peak}),
    }


def peak_excess(targets: pd.DataFrame) -> pd.DataFrame:
    """For each null, the `excess` in the peak as a share of what uniform p-values would count.

    `error` is its standard error, with the targets taken as a random sample.
    """
    expected = targets["candidates"] * (PEAK[1] - PEAK[0])
    counts = targets[list(NULLS)]
    ratio = counts.sum() / expected.sum()
    residuals = counts - np.outer(expected, ratio)
    return pd.DataFrame({"excess": ratio - 1, "error": residuals.sem() / expected.mean()})
