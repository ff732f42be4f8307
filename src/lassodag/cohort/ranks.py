"""Rank normalisation."""

import numpy as np
from scipy.special import ndtri
from scipy.stats import rankdata

_BLOCK = 1024


def rank_normalize(values: np.ndarray) -> np.ndarray:
    """Each column as Φ⁻¹(rank / (n + 1)), with mean 0 and variance 1; a constant one as zeros.

    Ties share their average rank: breaking them by position would correlate unrelated genes.
    """
    scores = np.empty(values.shape)
    for start in range(0, values.shape[1], _BLOCK):
        columns = slice(start, start + _BLOCK)
        # In SciPy 1.18, ranks are as imprecise as the values' type.
        ranks = rankdata(values[:, columns].astype(float), axis=0)
        block = ndtri(ranks / (len(values) + 1))
        block -= block.mean(axis=0)
        spread = block.std(axis=0)
        scores[:, columns] = block / np.where(spread > 0, spread, 1)
    return scores
