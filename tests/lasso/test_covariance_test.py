import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from support.lasso import oracle_path, problem, standardised

from lassodag.lasso.covariance_test import covtest


def oracle_gains(X, y):
    """Each tested column's gain by a second lars_path, and how many of those changed course."""
    X, y = standardised(X), y - y.mean()
    penalties, coefficients = oracle_path(X, y)
    gains, changed = np.zeros(X.shape[1]), 0
    for column in np.flatnonzero(coefficients.any(axis=0)):
        knot = np.flatnonzero(coefficients[:, column])[0] - 1
        if knot >= min(X.shape):
            continue
        before, penalty = X[:, coefficients[knot] != 0], penalties[knot + 1]
        gains[column] = y @ X @ coefficients[knot + 1]
        if before.size:
            knots, restricted = oracle_path(before, y)
            gains[column] -= np.interp(-penalty, -knots, restricted @ before.T @ y)
            changed += ((penalty < knots) & (knots < penalties[knot] * (1 - 1e-9))).any()
    return gains, changed


@pytest.mark.parametrize(("n", "k"), [(36, 30), (30, 50), (30, 200)])
def test_agrees_with_refitting_even_when_the_restricted_fit_drops(n, k):
    restricted_drops = 0
    for seed in range(4):
        X, y = problem(n, k, seed, factors=5)
        gains, changed = oracle_gains(X, y)
        restricted_drops += changed
        assert_allclose(covtest(X, y, sigma=1.5), np.exp(-gains / 1.5**2), rtol=1e-6)
    assert restricted_drops > 0


def test_noise_is_estimated_when_it_can_be():
    X, y = problem(40, 10, seed=1)
    variance = np.linalg.lstsq(np.c_[X, np.ones(40)], y)[1][0] / 30
    assert_allclose(covtest(X, y), stats.f.sf(oracle_gains(X, y)[0] / variance, 2, 30), rtol=1e-7)
    X, y = problem(40, 39, seed=1)
    assert_allclose(covtest(X, y), covtest(X, y, sigma=1))
