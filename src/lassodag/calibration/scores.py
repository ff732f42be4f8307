"""Ranked candidate edges: what the four tests take, whichever method made them."""

import math
from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Scores:
    """The listed candidates, most significant first. The unlisted ones tie for last place.

    Make one with `from_log_pvalues`, `from_ranking` or `from_edges`.
    """

    target: np.ndarray  # for each listed candidate, an index into `n_candidates`
    value: np.ndarray  # rising; the natural logarithm of p if `are_pvalues`
    n_candidates: np.ndarray  # for each target, listed or not
    are_pvalues: bool

    @classmethod
    def from_log_pvalues(
        cls, target: np.ndarray, log_p: np.ndarray, n_candidates: np.ndarray
    ) -> "Scores":
        """Unlisted candidates have p = 1, and so tie with any that are listed with it."""
        if (log_p > 0).any():
            raise ValueError("p-values cannot exceed 1")
        listed = log_p != 0
        return cls._sorted(target[listed], log_p[listed], n_candidates, are_pvalues=True)

    @classmethod
    def from_ranking(
        cls, target: np.ndarray, score: np.ndarray, n_candidates: np.ndarray
    ) -> "Scores":
        """Any finite scores, of which the smallest is the best: negate importances."""
        return cls._sorted(target, score, n_candidates, are_pvalues=False)

    @classmethod
    def from_edges(cls, target: np.ndarray, n_candidates: np.ndarray) -> "Scores":
        """A bare list of edges, which all tie for first place."""
        return cls.from_ranking(target, np.zeros(len(target)), n_candidates)

    @classmethod
    def _sorted(
        cls, target: np.ndarray, value: np.ndarray, n_candidates: np.ndarray, *, are_pvalues: bool
    ) -> "Scores":
        target, n_candidates = np.asarray(target, np.int32), np.asarray(n_candidates, np.int64)
        if np.isnan(value).any():
            raise ValueError("scores cannot be NaN")
        listed = np.bincount(target, minlength=len(n_candidates))
        if len(listed) > len(n_candidates) or (listed > n_candidates).any():
            raise ValueError("a target has more scores than candidates")
        rising = np.argsort(value)
        return cls(target[rising], np.asarray(value, float)[rising], n_candidates, are_pvalues)

    @property
    def total(self) -> int:
        return int(self.n_candidates.sum())

    @property
    def worst(self) -> float:
        """The value that the unlisted candidates share."""
        return 0.0 if self.are_pvalues else math.inf

    def quantile(self, proportion: float) -> float:
        """The strictest threshold that at least this proportion of all candidates meet."""
        rank = max(math.ceil(round(proportion * self.total, 6)), 1)
        return float(self.value[rank - 1]) if rank <= len(self.value) else self.worst

    def counts(self, threshold: float) -> np.ndarray:
        """For each target, how many candidates have a value at or below the threshold."""
        if threshold >= self.worst:
            return self.n_candidates
        stop = np.searchsorted(self.value, threshold, side="right")
        return np.bincount(self.target[:stop], minlength=len(self.n_candidates))


def earlier_of_same_target(target: np.ndarray) -> np.ndarray:
    """For each entry, how many before it have the same target."""
    sizes = np.bincount(target)
    narrow = target.astype(np.min_scalar_type(len(sizes)))  # 16 bits sort in linear time
    earlier = np.empty(len(target), np.int32)
    starts = np.repeat(np.cumsum(sizes) - sizes, sizes)
    earlier[np.argsort(narrow, kind="stable")] = np.arange(len(target)) - starts
    return earlier
