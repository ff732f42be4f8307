"""Pairs of genes whose link may come from where they are, and not from regulation."""

import numpy as np

from lassodag.cohort.model import Cohort

_OUTBRED_DISTANCE = 1_000_000


def are_neighbors(cohort: Cohort, first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """For pairs of the cohort's gene indices, whether closeness may explain a link."""
    if cohort.positions is None:
        return np.zeros(len(first), dtype=bool)
    one, other = cohort.positions[first], cohort.positions[second]
    gap = np.maximum(one["start"], other["start"]) - np.minimum(one["end"], other["end"])
    together = (one["chromosome"] == other["chromosome"]) & (one["chromosome"] != "")
    return together & (gap <= _OUTBRED_DISTANCE)
