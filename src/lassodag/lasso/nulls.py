"""How often an unrelated predictor correlates with the residual as strongly as r, in logs."""

import functools
import math

import numpy as np
from scipy import special

from lassodag.compiled import kernel
from lassodag.lasso.solver.algebra.simd import INNER

_PERFECT = 1e-14  # 1 − r² below this is rounding error


def normal_log_p(r: np.ndarray, n_samples: int) -> np.ndarray:
    """n r² ~ χ²(1)."""
    return np.log(2) + special.log_ndtr(-r * np.sqrt(n_samples))


def spherical_log_p(r: np.ndarray, n_samples: int) -> np.ndarray:
    """r² ~ Beta(½, (n − 2)/2), as for Pearson's correlation."""
    shape, log_p = n_samples / 2 - 1, np.empty(len(r))
    _log_beta_tail(r, shape, special.betaln(shape, 0.5), log_p)
    return log_p


@functools.lru_cache
def weakest_correlation(max_p: float, n_samples: int, null: str = "spherical") -> float:
    """A little below the r at which p = `max_p`, so that rounding loses no p-value."""
    if null == "normal":
        r = -special.ndtri_exp(math.log(max_p) - math.log(2)) / math.sqrt(n_samples)
    else:
        r = math.sqrt(special.betainccinv(0.5, n_samples / 2 - 1, max(max_p, 1e-250)))
    return float(r) * (1 - 1e-6)


@kernel()
def _log_beta_tail(r: np.ndarray, shape: float, log_beta: float, out: np.ndarray) -> None:
    """log I(1 − r²; shape, ½). SciPy's incomplete beta function underflows for real edges."""
    for i in range(len(r)):
        squared, rest = r[i] * r[i], (1 - r[i]) * (1 + r[i])
        if rest < _PERFECT:
            out[i] = -np.inf
            continue
        log_front = shape * math.log1p(-squared) + math.log(r[i]) - log_beta
        if rest < (shape + 1) / (shape + 2.5):
            out[i] = log_front + math.log(_beta_fraction(rest, shape, 0.5) / shape)
        else:
            out[i] = math.log1p(-2 * math.exp(log_front) * _beta_fraction(squared, 0.5, shape))


@kernel(**INNER)
def _beta_fraction(x: float, a: float, b: float) -> float:
    """The continued fraction of the incomplete beta function, by Lentz's method."""
    upper, lower = 1.0, 1 / (1 - (a + b) * x / (a + 1))
    value = lower
    for m in range(1, 10_000):
        even = m * (b - m) * x / ((a + 2 * m - 1) * (a + 2 * m))
        odd = -(a + m) * (a + b + m) * x / ((a + 2 * m) * (a + 2 * m + 1))
        upper, lower = 1 + even / upper, 1 / (1 + even * lower)
        value *= upper * lower
        upper, lower = 1 + odd / upper, 1 / (1 + odd * lower)
        value *= upper * lower
        if abs(upper * lower - 1) < 1e-15:
            break
    return value
