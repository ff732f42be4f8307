import numpy as np
from numpy.testing import assert_allclose, assert_array_equal
from support.lasso import oracle_lassopv, problem

from lassodag.lasso.ordered import ordered_pvalues


def test_each_column_is_explained_by_those_before_it():
    X, _ = problem(25, 40, seed=0, factors=2)
    found = ordered_pvalues(X)
    assert [len(p) for p in found] == list(range(40))
    for target in (1, 10, 24, 39):
        assert_allclose(found[target], oracle_lassopv(X[:, :target], X[:, target]), rtol=1e-6)


def test_threads_targets_and_max_p_change_no_bit():
    X, _ = problem(40, 520, seed=1, factors=3)
    whole, targets = ordered_pvalues(X), range(519, 0, -3)
    found = ordered_pvalues(X, targets=targets, max_p=0.2, threads=4)
    for target, p in zip(targets, found, strict=True):
        assert_array_equal(p, np.where(whole[target] <= 0.2, whole[target], 1))
