"""Dense p-values for a complete order, as oracles want them, and their sparse form."""

import numpy as np

from lassodag.calibration.scores import Scores
from lassodag.network.pvalues import PValues


def ragged_pvalues(genes, seed, ones=0.0, decimals=None):
    """Row j holds j uniform p-values, of which a share `ones` is then set to 1."""
    random = np.random.default_rng(seed)
    rows = [np.where(random.random(j) < ones, 1, random.random(j)) for j in range(genes)]
    return rows if decimals is None else [row.round(decimals) for row in rows]


def as_scores(rows):
    sizes = np.array([len(row) for row in rows])
    with np.errstate(divide="ignore"):
        log_p = np.log(np.concatenate(rows))
    return Scores.from_log_pvalues(np.repeat(np.arange(len(rows)), sizes), log_p, sizes)


def as_pvalues(rows):
    found = [(target, np.arange(len(row)), np.log(row)) for target, row in enumerate(rows)]
    return PValues.from_targets(found, np.array([len(row) for row in rows]))
