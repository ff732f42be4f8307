import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import linalg, stats
from support.lasso import oracle_lassopv, oracle_path, problem, standardised

from lassodag.lasso.pvalues import lassopv

SHAPES = [(100, 12), (41, 40), (30, 55), (45, 600)]


@pytest.mark.parametrize("normalize", [True, False])
@pytest.mark.parametrize(("n", "k"), SHAPES)
def test_agrees_with_lars_path(n, k, normalize):
    for seed in range(3):
        X, y = problem(n, k, seed, factors=seed)
        assert_allclose(
            lassopv(X, y, normalize=normalize), oracle_lassopv(X, y, normalize), rtol=1e-6
        )


@pytest.mark.parametrize("n", [3, 4, 25, 5000])
def test_one_predictor_gets_pearsons_p(n):
    X, y = problem(n, 1, seed=n, effects=0)
    assert lassopv(X, y)[0] == pytest.approx(stats.pearsonr(X[:, 0], y).pvalue, rel=1e-9)


def test_unrelated_predictors_get_uniform_p():
    p = np.concatenate([lassopv(*problem(100, 13, seed))[3:] for seed in range(200)])
    assert stats.kstest(p, "uniform").pvalue > 0.01


@pytest.mark.parametrize("null", ["spherical", "normal"])
@pytest.mark.parametrize("normalize", [True, False])
@pytest.mark.parametrize(("n", "k"), SHAPES)
def test_max_p_keeps_exactly_the_smaller_p(n, k, normalize, null):
    X, y = problem(n, k, seed=1, factors=2)
    whole = lassopv(X, y, null=null, normalize=normalize)
    for max_p in (1e-300, 1e-3, 0.1, 0.6, 1, np.sort(whole)[4] * (1 + 1e-12)):
        bounded = lassopv(X, y, null=null, normalize=normalize, max_p=max_p)
        assert_array_equal(bounded, np.where(whole <= max_p, whole, 1))


def test_max_predictors_keeps_the_first_to_enter():
    X, y = problem(50, 200, seed=2)
    whole = lassopv(X, y)
    assert_array_equal(
        lassopv(X, y, max_predictors=7), np.where(whole <= np.sort(whole)[6], whole, 1)
    )


@pytest.mark.parametrize(("n", "k"), SHAPES)
def test_copies_and_constants_get_one_and_change_nothing(n, k):
    X, y = problem(n, k, seed=3, factors=2)
    p = lassopv(np.c_[X, X, 7 - 3 * X, np.zeros(n), np.full(n, 0.1), np.full(n, 1e9 / 3)], y)
    assert_allclose(p[:k], lassopv(X, y), rtol=1e-6)
    assert (p[k:] == 1).all()


@pytest.mark.parametrize("k", [0, 3, 100])
@pytest.mark.parametrize("normalize", [True, False])
def test_only_constant_columns(k, normalize):
    assert_array_equal(lassopv(np.ones((9, k)), np.arange(9), normalize=normalize), np.ones(k))


@pytest.mark.parametrize(("n", "k"), SHAPES)
def test_a_column_equal_to_y_takes_everything(n, k):
    X, _ = problem(n, k, seed=4)
    assert_array_equal(lassopv(X, 2 * X[:, 5] + 1), np.arange(k) != 5)


def test_tied_predictors_get_the_same_p():
    X = linalg.hadamard(16)[:, 1:]
    p = lassopv(X[:, :6], X[:, :3].sum(axis=1) + X[:, 3] / 2 + 2 * X[:, 9])
    assert_allclose(p[:3], stats.beta.sf(1 / 7.25, 0.5, 7))
    assert p[0] < p[3] < 1
    assert_allclose(p[4:], 1)


def test_log_p_survives_underflow():
    X, noise = problem(3000, 2, seed=5, effects=0)
    y = X[:, 0] + noise / 10
    assert lassopv(X, y)[0] == 0
    assert -1e5 < lassopv(X, y, log=True)[0] < -1000


@pytest.mark.parametrize(("n", "k"), SHAPES)
def test_units_layout_and_order_do_not_matter(n, k):
    X, y = problem(n, k, seed=6)
    p, original, random = lassopv(X, y), X.copy(), np.random.default_rng(0)
    rows, columns = random.permutation(n), random.permutation(k)
    assert_allclose(lassopv(X[rows][:, columns], y[rows]), p[columns], rtol=1e-6)
    assert_allclose(lassopv(X * 10.0 ** random.integers(-200, 200, k), -1e-180 * y), p, rtol=1e-6)
    assert_array_equal(lassopv(pd.DataFrame(X), pd.DataFrame(y)), p)
    assert_array_equal(lassopv(np.asfortranarray(X), list(y)), p)
    assert_array_equal(X, original)


def test_simulated_null_matches_random_vectors_on_the_oracle_path():
    n = 25
    X, y = problem(n, 80, seed=7, factors=2)
    X, y = standardised(X), y - y.mean()
    penalties, coefficients = oracle_path(X, y)
    draws = standardised(np.random.default_rng(1).standard_normal((n, 40_000)))
    beyond = np.abs((y - coefficients @ X.T) @ draws) / n >= penalties[:, None]
    share = np.logical_or.accumulate(beyond).mean(axis=1)
    expected = np.where(coefficients.any(axis=0), share[(coefficients != 0).argmax(axis=0) - 1], 1)
    simulated = lassopv(X, y, null="simulated")
    assert_allclose(simulated, expected, atol=0.02)
    assert (simulated - lassopv(X, y)).max() > 0.04  # those that entered and dropped count too


def test_simulated_null_is_seeded_and_never_zero():
    X, y = problem(200, 10, seed=8)
    p = lassopv(X, y, null="simulated", seed=3)
    assert_array_equal(p, lassopv(X, y, null="simulated", seed=3))
    assert (p != lassopv(X, y, null="simulated", seed=4)).any()
    assert p.min() == pytest.approx(1 / 10_001)
