import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy import stats
from sklearn.linear_model import Lasso
from support.lasso import problem, standardised

from lassodag.lasso.selective import selective_inference


@pytest.mark.parametrize(("n", "k", "lam"), [(60, 15, 0.05), (30, 100, 0.1)])
def test_agrees_with_a_truncated_normal_on_coordinate_descent(n, k, lam):
    X, y = problem(n, k, seed=0, factors=2)
    X, y = standardised(X), y - y.mean()
    beta = Lasso(lam, tol=1e-13, max_iter=100_000).fit(X, y).coef_
    p, active = selective_inference(X, y, lam=lam, sigma=1.2), np.flatnonzero(beta)
    assert_array_equal(np.flatnonzero(p < 1), active)
    contrasts = np.linalg.pinv(X[:, active])
    for column, contrast in zip(active, contrasts, strict=True):
        contrast = contrast * np.sign(contrast @ y) / np.linalg.norm(contrast)
        # Moving y along the contrast by each of these takes one coefficient to zero.
        moves = -beta[active] / (contrasts @ contrast)
        lower, upper = moves[moves < 0].max(initial=-np.inf), moves[moves > 0].min(initial=np.inf)
        observed, lower, upper = (contrast @ y + np.array([0, lower, upper])) / 1.2
        assert p[column] == pytest.approx(stats.truncnorm.sf(observed, lower, upper), rel=1e-5)


def test_far_tails_stay_finite():
    X, y = problem(200, 5, seed=1)
    p = selective_inference(X, y, lam=0.02, sigma=1e-3)
    assert ((p >= 0) & (p <= 1)).all()
    assert (p[:3] < 1e-100).all()


def test_a_large_penalty_selects_nothing():
    assert (selective_inference(*problem(30, 5, seed=2), lam=100) == 1).all()
