"""The genes in order, and which earlier ones may regulate each."""

import hashlib
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from lassodag.storage import load_arrays, save_arrays


@dataclass(frozen=True)
class Candidates:
    """Genes are named by their position in `order`, here and in every p-value store.

    Target j's candidates are the first `counts[j]` positions, unless a prior DAG lists them.
    """

    order: np.ndarray  # the cohort's gene indices, first to last
    counts: np.ndarray
    listed: np.ndarray | None = None  # with a prior DAG: each target's positions in turn, rising

    @classmethod
    def complete(cls, order: np.ndarray) -> "Candidates":
        """Every gene may be regulated by all that precede it."""
        return cls(np.asarray(order), np.arange(len(order)))

    @property
    def total(self) -> int:
        return int(self.counts.sum())

    @property
    def fingerprint(self) -> str:
        """Equal only where every position stands for the same gene, with the same candidates."""
        parts = [self.order, self.counts, *([] if self.listed is None else [self.listed])]
        return hashlib.sha256(np.concatenate(parts).astype("<i8").tobytes()).hexdigest()[:16]

    def of(self, target: int) -> np.ndarray:
        if self.listed is None:
            return np.arange(self.counts[target])
        start = int(self.counts[:target].sum())
        return self.listed[start : start + self.counts[target]]

    def first(self, genes: int) -> "Candidates":
        """The top of the order."""
        counts = self.counts[:genes]
        listed = None if self.listed is None else self.listed[: counts.sum()]
        return Candidates(self.order[:genes], counts, listed)

    def save(self, path: str | Path) -> None:
        listed = {} if self.listed is None else {"listed": self.listed}
        save_arrays(path, "candidates", order=self.order, counts=self.counts, **listed)

    @classmethod
    def load(cls, path: str | Path) -> "Candidates":
        return cls(**load_arrays(path, "candidates"))
