"""Comparing every sample with every other, a few rows at a time."""

from collections.abc import Callable

import numpy as np

MOST_SAMPLES = 20_000
TOO_MANY = f"Comparing all pairs of more than {MOST_SAMPLES:,} samples would take too long."

_BLOCK_PAIRS = 2**22


def best_matches(
    scores_of: Callable[[slice], np.ndarray], samples: int
) -> tuple[np.ndarray, np.ndarray]:
    """For each sample, the other one that scores highest in its row, and that score."""
    partners, best = np.empty(samples, dtype=int), np.empty(samples)
    step = max(1, _BLOCK_PAIRS // samples)
    for start in range(0, samples, step):
        rows = slice(start, start + step)
        scores = scores_of(rows)
        np.fill_diagonal(scores[:, start:], -np.inf)
        partners[rows], best[rows] = scores.argmax(axis=1), scores.max(axis=1)
    return partners, best
