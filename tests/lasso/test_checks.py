import functools

import numpy as np
import pytest
from scipy import sparse
from support.lasso import problem

from lassodag.errors import InputError
from lassodag.lasso.covariance_test import covtest
from lassodag.lasso.ordered import ordered_pvalues
from lassodag.lasso.pvalues import lassopv
from lassodag.lasso.selective import selective_inference

X, Y = problem(12, 4, seed=0)
SELECTIVE = functools.partial(selective_inference, lam=0.1)


def spoiled(values, place, value):
    values = values.copy()
    values[place] = value
    return values


@pytest.mark.parametrize("function", [lassopv, covtest, SELECTIVE])
@pytest.mark.parametrize(
    ("matrix", "y", "message"),
    [
        (spoiled(X, (3, 1), np.nan), Y, r"X\[3, 1\] is NaN"),
        (spoiled(X, (0, 2), -np.inf), Y, r"X\[0, 2\] is infinite"),
        (spoiled(X, np.s_[:, 2], np.inf), Y, r"X\[0, 2\] is infinite .*: 12"),
        (X, spoiled(Y, 5, np.nan), r"y\[5\] is NaN"),
        (X, spoiled(Y, 5, np.inf), r"y\[5\] is infinite"),
        (spoiled(X, np.s_[:3, 0], 1e308), Y, "X has values too large"),
        (X, spoiled(Y, np.s_[:3], 1e308), "y has values too large"),
        (X.T, Y, "each of the 4 rows of X"),
        (X, np.c_[Y, Y], r"shape \(12, 2\)"),
        (X[:, 0], Y, "two dimensions"),
        (X, np.full(12, 0.1), "y is constant"),
        (X[:2], Y[:2], "Too few samples: got 2"),
        (X[:0], Y[:0], "Too few samples: got 0"),
        (np.full((12, 2), "high"), Y, "real numbers"),
        (X + 1j, Y, "complex"),
        (np.ma.masked_greater(X, 1), Y, "masked"),
        (sparse.csr_array(X), Y, "dense"),
    ],
)
def test_bad_data_is_named(function, matrix, y, message):
    with pytest.raises(InputError, match=message):
        function(matrix, y)


@pytest.mark.parametrize(
    ("function", "name", "value"),
    [
        (lassopv, "null", "uniform"),
        (lassopv, "max_p", 0),
        (lassopv, "max_p", np.nan),
        (lassopv, "max_predictors", 2.5),
        (lassopv, "seed", -1),
        (covtest, "sigma", 0),
        (SELECTIVE, "sigma", np.inf),
        (SELECTIVE, "lam", -1),
        (SELECTIVE, "lam", None),
    ],
)
def test_bad_options_are_named(function, name, value):
    with pytest.raises(InputError, match=f"^{name} must"):
        function(X, Y, **{name: value})


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("targets", [4]),
        ("targets", [-1]),
        ("targets", [1.5]),
        ("targets", 2),
        ("threads", 0),
        ("threads", None),
        ("max_p", 2),
    ],
)
def test_bad_options_of_ordered_pvalues_are_named(name, value):
    with pytest.raises(InputError, match=f"^{name} must"):
        ordered_pvalues(X, **{name: value})


@pytest.mark.parametrize("function", [lassopv, covtest, SELECTIVE])
def test_a_constant_column_gets_one(function):
    p = function(spoiled(X, np.s_[:, 3], 2.2), Y)
    assert p[3] == 1
    assert p.min() < 1
