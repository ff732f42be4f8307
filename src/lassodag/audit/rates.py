"""Rates of edges per candidate, with intervals that allow for targets being unalike."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.stats import beta

CONFIDENCE = 0.99


@dataclass(frozen=True)
class Ratio:
    estimate: float
    low: float
    high: float

    def outside(self, least: float, most: float) -> bool:
        """Whether the whole interval is."""
        return self.high < least or self.low > most

    def __str__(self) -> str:
        return f"{self.estimate:.2f} ({CONFIDENCE:.0%} interval {self.low:.2f} to {self.high:.2f})"


def outer_thirds(table: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The targets with the fewest candidates, and those with the most. Equals stay together."""
    sizes = table["all_candidates"]
    low, high = np.quantile(sizes, [1 / 3, 2 / 3], method="nearest")
    if low < high:
        return table[sizes <= low], table[sizes >= high]
    is_few = sizes < low if (sizes < low).sum() > (sizes > low).sum() else sizes <= low
    return table[is_few], table[~is_few]


def rate_over_expected(table: pd.DataFrame, expected: float) -> Ratio:
    hits, trials = table["significant"].sum(), table["candidates"].sum()
    return Ratio(*_share(hits, trials - hits, _dispersion(table)) / expected)


def rate_ratio(first: pd.DataFrame, second: pd.DataFrame, real_per_target: float = 0) -> Ratio:
    """The first group's rate over the second's.

    Each end of the interval takes the worst case: up to `real_per_target` edges for each target of
    the group that it favours are real, and none in the other.
    """
    hits = [group["significant"].sum() for group in (first, second)]
    false = [max(hits[i] - real_per_target * len(g), 0) for i, g in enumerate((first, second))]
    dispersion = _dispersion(first, second)
    shares = np.array(
        [
            _share(hits[0], hits[1], dispersion)[0],
            _share(false[0], hits[1], dispersion)[1],
            _share(hits[0], false[1], dispersion)[2],
        ]
    )
    with np.errstate(divide="ignore"):
        odds = shares / (1 - shares)
    return Ratio(*odds * second["candidates"].sum() / first["candidates"].sum())


def _share(hits: float, misses: float, dispersion: float) -> np.ndarray:
    """A proportion and its Clopper-Pearson interval, on counts shrunk by the dispersion."""
    tail = (1 - CONFIDENCE) / 2
    hits, misses = hits / dispersion, misses / dispersion
    low = beta.ppf(tail, hits, misses + 1) if hits else 0
    high = beta.isf(tail, hits + 1, misses) if misses else 1
    return np.array([hits / (hits + misses) if hits else 0, low, high])


def _dispersion(*groups: pd.DataFrame) -> float:
    """How much more a group's total varies than a Poisson count would; at least 1."""
    squares = hits = 0.0
    for group in groups:
        rate = group["significant"].sum() / max(group["candidates"].sum(), 1)
        squares += ((group["significant"] - rate * group["candidates"]) ** 2).sum()
        hits += group["significant"].sum()
    return max(squares / max(hits, 1), 1)
