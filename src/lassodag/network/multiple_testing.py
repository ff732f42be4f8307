"""Benjamini-Hochberg q-values."""

import numpy as np


def log_qvalues(log_p: np.ndarray, total: int) -> np.ndarray:
    """Log q of the given tests, out of `total` tests of which the rest have p = 1."""
    rising = np.argsort(log_p, kind="stable")
    ratios = log_p[rising] + np.log(max(total, 1) / np.arange(1, len(log_p) + 1))
    log_q = np.empty(len(log_p))
    log_q[rising] = np.minimum(np.minimum.accumulate(ratios[::-1])[::-1], 0)
    return log_q
