"""The p-values of one dataset under one method, and their stored form."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from lassodag.storage import load_arrays, save_arrays


@dataclass(frozen=True)
class PValues:
    """The candidate edges with p < 1 and p <= `max_p`, by target and then by regulator.

    Genes are positions in the order. Every candidate that is not listed counts as p = 1.
    """

    regulator: np.ndarray  # int32
    target: np.ndarray  # int32
    log_p: np.ndarray  # natural logarithm, as real edges underflow
    n_candidates: np.ndarray  # for each position, listed or not
    max_p: float = 1.0

    @classmethod
    def from_targets(
        cls,
        found: Sequence[tuple[int, np.ndarray, np.ndarray]],
        n_candidates: np.ndarray,
        max_p: float = 1.0,
    ) -> "PValues":
        """Join (target, its regulators, their log p) triples, given in any order."""
        regulator = np.concatenate([np.empty(0, np.int32), *(row[1] for row in found)])
        log_p = np.concatenate([np.empty(0), *(row[2] for row in found)])
        targets = np.array([row[0] for row in found], dtype=np.int32)
        target = np.repeat(targets, np.array([len(row[1]) for row in found], dtype=int))
        return cls.from_edges(regulator, target, log_p, n_candidates, max_p)

    @classmethod
    def from_edges(
        cls,
        regulator: np.ndarray,
        target: np.ndarray,
        log_p: np.ndarray,
        n_candidates: np.ndarray,
        max_p: float = 1.0,
    ) -> "PValues":
        """From parallel arrays, in any order."""
        kept = np.flatnonzero((log_p < 0) & (log_p <= np.log(max_p)))
        kept = kept[np.lexsort((regulator[kept], target[kept]))]
        return cls(regulator[kept].astype(np.int32), target[kept], log_p[kept], n_candidates, max_p)

    @property
    def total(self) -> int:
        return int(self.n_candidates.sum())

    def of(self, target: int) -> slice:
        """Where one target's entries are."""
        start, stop = np.searchsorted(self.target, np.array([target, target + 1], np.int32))
        return slice(start, stop)

    def save(self, path: str | Path) -> None:
        save_arrays(path, "pvalues", **vars(self))

    @classmethod
    def load(cls, path: str | Path) -> "PValues":
        arrays = load_arrays(path, "pvalues")
        max_p = float(arrays.pop("max_p"))
        return cls(**arrays, max_p=max_p)
