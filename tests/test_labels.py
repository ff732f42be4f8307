"""Labelled inputs in different orders are aligned or refused, never silently mismatched."""

import numpy as np
import pandas as pd
import pytest

import lassodag

RNG = np.random.default_rng(0)
GENOTYPES = pd.DataFrame(RNG.integers(0, 3, (80, 60)))
X = GENOTYPES + RNG.standard_normal((80, 60))
y = X[0] + RNG.standard_normal(80)


@pytest.mark.parametrize(
    "call",
    [
        lambda: lassodag.lassopv(X, y[::-1]),
        lambda: lassodag.covtest(X, y[::-1]),
        lambda: lassodag.selective_inference(X, y[::-1], lam=0.1),
        lambda: lassodag.LassoPVSelector().fit(X, y[::-1]),
        lambda: lassodag.pij_gassist(GENOTYPES[::-1], X),
        lambda: lassodag.pij_gassist(GENOTYPES.iloc[:, ::-1], X),
    ],
)
def test_the_same_labels_in_another_order_are_refused(call):
    with pytest.raises(lassodag.InputError, match="different orders"):
        call()


def test_other_labels_and_plain_lists_go_by_position():
    expected = lassodag.lassopv(X, y)
    np.testing.assert_array_equal(lassodag.lassopv(X, y.add_prefix("s")), expected)
    np.testing.assert_array_equal(lassodag.lassopv(X, list(y)), expected)
