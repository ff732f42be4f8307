"""The histogram and Kolmogorov-Smirnov tests: are null scores distributed as they should be?"""

import numpy as np
import pandas as pd
from scipy.stats import kstwo

from lassodag.calibration.scores import Scores, earlier_of_same_target

KS_LEVEL = 0.05


def histogram(scores: Scores, bins: int = 50, *, drop_ones: bool = False) -> pd.DataFrame:
    """Columns `lower`, `upper`, `count`, and `uniform`: what uniform p-values would count.

    `drop_ones` leaves p = 1 out of the last bin. It does not change `uniform`.
    """
    if not scores.are_pvalues:
        raise ValueError("the histogram test needs p-values")
    edges = np.arange(bins + 1) / bins
    below = np.searchsorted(scores.value, np.log(edges[1:]), side="right")
    if not drop_ones:
        below[-1] = scores.total
    counts = np.diff(below, prepend=0)
    return pd.DataFrame(
        {"lower": edges[:-1], "upper": edges[1:], "count": counts, "uniform": scores.total / bins}
    )


def ks_tests(
    scores: Scores, *, above: float | None = None, up_to: float | None = None, pooled: bool = False
) -> pd.DataFrame:
    """One two-sided KS test for each target that has a value in the window (`above`, `up_to`].

    The window is on the scale of `scores.value`, as `scores.quantile` is. The reference is the
    uniform distribution on the window, or if `pooled` that of all targets' values in it, which
    works for any scores and is conservative.

    Columns: `target`, `candidates`, `tested`, `statistic`, `p`.
    """
    if not (pooled or scores.are_pvalues):
        raise ValueError("scores that are not p-values can only be tested with pooled=True")
    up_to = scores.worst if up_to is None else up_to
    start = 0 if above is None else np.searchsorted(scores.value, above, side="right")
    window = slice(start, np.searchsorted(scores.value, up_to, side="right"))
    target, value = scores.target[window], scores.value[window]
    tested = np.maximum(scores.counts(up_to) - (0 if above is None else scores.counts(above)), 0)

    # The reference distribution function just before and at each value, and before the last tie.
    if pooled:
        pool = max(tested.sum(), 1)
        before = np.searchsorted(value, value, side="left") / pool
        at = np.searchsorted(value, value, side="right") / pool
        before_last = len(value) / pool
    else:
        lowest = 0 if above is None else np.exp(above)
        width = np.exp(up_to) - lowest
        before = at = (np.exp(value) - lowest) / width if width > 0 else np.ones(len(value))
        before_last = 1.0

    earlier = earlier_of_same_target(target)
    gaps = np.maximum((earlier + 1) / tested[target] - at, before - earlier / tested[target])
    listed = np.bincount(target, minlength=len(tested))
    statistic = np.maximum(before_last - listed / np.maximum(tested, 1), 0)
    np.maximum.at(statistic, target, gaps)
    kept = np.flatnonzero(tested)
    return pd.DataFrame(
        {
            "target": kept,
            "candidates": scores.n_candidates[kept],
            "tested": tested[kept],
            "statistic": statistic[kept],
            "p": kstwo.sf(statistic[kept], tested[kept]),
        }
    )


def ks_threshold(tests: pd.DataFrame) -> float:
    """The p below which a target fails: 0.05, Bonferroni-corrected for the targets tested."""
    return KS_LEVEL / max(len(tests), 1)


def ks_failures(tests: pd.DataFrame) -> int:
    return int((tests["p"] < ks_threshold(tests)).sum())
