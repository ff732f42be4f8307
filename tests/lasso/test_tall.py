import numpy as np
import pytest
from numpy.testing import assert_allclose
from support.lasso import oracle_lassopv, problem

from lassodag.errors import InputError
from lassodag.lasso.pvalues import lassopv
from lassodag.lasso.solver.algebra.tall import centred_gram, is_tall


@pytest.mark.parametrize("k", range(8))
@pytest.mark.parametrize("n", [2048, 2500])
def test_gram_is_that_of_the_centred_columns(n, k):
    X, y = problem(n, k, seed=k, factors=1)
    X = np.sort(X, axis=0) + 1e6
    expected = np.cov(np.c_[X, y].T, bias=True) * n
    assert_allclose(centred_gram(X, y), expected, rtol=0, atol=1e-12 * n)


@pytest.mark.parametrize("normalize", [True, False])
def test_tall_data_agree_with_lars_path(normalize):
    X, y = problem(3000, 20, seed=0, factors=2, effects=0)
    assert is_tall(*X.shape)
    assert_allclose(lassopv(X, y, normalize=normalize), oracle_lassopv(X, y, normalize), rtol=1e-7)


def test_awkward_columns_are_treated_as_in_small_data():
    X, y = problem(3000, 4, seed=1, effects=0)
    p = lassopv(X, y)
    assert_allclose(lassopv(np.c_[X, np.full(3000, 0.1)], y), [*p, 1])
    assert_allclose(lassopv(np.c_[X, 2 - X], y), [*p, 1, 1, 1, 1])
    assert_allclose(lassopv(X * [1e-200, 1e200, 1, 1], y), p)
    assert_allclose(lassopv(X, y, null="simulated"), p, atol=0.02)
    assert list(lassopv(X, 3 * X[:, 1] + 7)) == [1, 0, 1, 1]
    with pytest.raises(InputError, match="y is constant"):
        lassopv(X, np.full(3000, 0.1))
    X[2999, 3] = np.nan
    with pytest.raises(InputError, match=r"X\[2999, 3\] is NaN"):
        lassopv(X, y)
