import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import linalg, stats
from support.lasso import problem

from lassodag.errors import InputError
from lassodag.lasso.covariance_test import covtest
from lassodag.lasso.pvalues import lassopv
from lassodag.lasso.selective import selective_inference
from lassodag.lasso.solver.design import Design
from lassodag.lasso.targets import target_log_pvalues

METHODS = ("lassopv", "covtest", "selective_0.02")


def dense(found, size):
    p = np.ones(size)
    p[found[0]] = np.exp(found[1])
    return p


@pytest.mark.parametrize(("n", "k", "sigma"), [(60, 20, None), (40, 700, 0.8)])
def test_one_walk_gives_what_the_single_functions_give(n, k, sigma):
    X, _ = problem(n, k, seed=0, factors=2)
    others = np.delete(np.arange(k), [2, 7])
    found = target_log_pvalues(Design.from_matrix(X), 7, others, METHODS, covtest_sigma=sigma)
    predictors, y = X[:, others], X[:, 7]
    expected = [
        lassopv(predictors, y),
        covtest(predictors, y, sigma=sigma),
        selective_inference(predictors, y, lam=0.02),
    ]
    for method, p in zip(METHODS, expected, strict=True):
        assert np.isin(found[method][0], others).all()
        assert_allclose(dense(found[method], k)[others], p, rtol=1e-6)


@pytest.mark.parametrize("methods", [METHODS, ("lassopv",)])
def test_bounded_runs_keep_the_bits_of_whole_paths(methods):
    design = Design.from_matrix(problem(80, 1200, seed=1, factors=6)[0])
    for target in range(100, 1200, 100):
        whole = target_log_pvalues(design, target, target, METHODS)
        for max_p in (1e-4, 0.03, 0.2):
            bounded = target_log_pvalues(design, target, target, methods, max_p=max_p)
            for method in methods:
                columns, log_p = whole[method]
                kept = log_p <= np.log(max_p)
                assert_array_equal(bounded[method], (columns[kept], log_p[kept]))


def test_lost_degrees_of_freedom_keep_p_uniform():
    random, honest, naive = np.random.default_rng(2), [], []
    for _ in range(300):
        basis = linalg.null_space(np.c_[np.ones(40), random.standard_normal((40, 20))].T)
        residuals = basis @ random.standard_normal((19, 4))
        for found, lost_dof in ((honest, 20), (naive, 0)):
            design = Design.from_matrix(residuals, lost_dof)
            found.extend(dense(target_log_pvalues(design, 3, 3)["lassopv"], 3))
    assert stats.kstest(honest, "uniform").pvalue > 0.01
    assert stats.kstest(naive, "uniform").pvalue < 1e-6


@pytest.mark.parametrize("k", [60, 600])
def test_covariates_act_as_fewer_samples_up_to_saturation(k):
    random = np.random.default_rng(3)
    small = linalg.null_space(np.ones((1, 30))).T @ (X := random.standard_normal((30, k + 1)))
    basis = linalg.null_space(np.c_[np.ones(40), random.standard_normal((40, 10))].T)
    found = target_log_pvalues(Design.from_matrix(basis @ small, lost_dof=10), k, k)["lassopv"]
    assert_allclose(dense(found, k), lassopv(X[:, :k], X[:, k]), rtol=1e-6)


def test_covariates_act_as_fewer_samples_in_the_estimate_of_the_noise():
    random = np.random.default_rng(3)
    small = linalg.null_space(np.ones((1, 30))).T @ (X := random.standard_normal((30, 7)))
    basis = linalg.null_space(np.c_[np.ones(40), random.standard_normal((40, 10))].T)
    found = target_log_pvalues(Design.from_matrix(basis @ small, lost_dof=10), 6, 6, METHODS)
    assert_allclose(dense(found["covtest"], 6), covtest(X[:, :6], X[:, 6]), rtol=1e-6)
    # The penalty is per sample, and the same sums of squares are spread over 40 of them.
    expected = selective_inference(X[:, :6], X[:, 6], lam=0.02 * np.sqrt(40 / 30))
    assert_allclose(dense(found["selective_0.02"], 6), expected, rtol=1e-6)


def test_the_path_ends_when_covariates_leave_no_freedom():
    """Ranking residuals gives them back their full rank, though not their information."""
    X, _ = problem(40, 501, seed=4)
    columns, _ = target_log_pvalues(Design.from_matrix(X, lost_dof=30), 500, 500)["lassopv"]
    assert_array_equal(columns, np.sort(lassopv(X[:, :500], X[:, 500]).argsort()[: len(columns)]))
    assert 9 <= len(columns) < 15


@pytest.mark.parametrize(("target", "candidates"), [(0, 0), (2, np.array([], int)), (3, 3)])
def test_no_candidates_or_a_constant_target_give_nothing(target, candidates):
    design = Design.from_matrix(np.c_[problem(10, 3, seed=5)[0], np.ones(10)])
    for columns, log_p in target_log_pvalues(design, target, candidates, METHODS).values():
        assert len(columns) == len(log_p) == 0


@pytest.mark.parametrize(
    ("target", "candidates", "method"),
    [
        (4, 2, "lassopv"),
        (2, 3, "lassopv"),
        (2, [0, 2], "lassopv"),
        (2, [1, 0], "lassopv"),
        (2, [-1, 0], "lassopv"),
        (2, [0, 4], "lassopv"),
        (2, 2, "0.02"),
        (2, 2, "selective_high"),
    ],
)
def test_bad_requests_are_refused(target, candidates, method):
    with pytest.raises(InputError):
        target_log_pvalues(
            Design.from_matrix(problem(10, 4, seed=6)[0]), target, candidates, [method]
        )
