import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from scipy import stats
from sklearn.linear_model import LinearRegression
from sklearn.pipeline import make_pipeline
from sklearn.utils.estimator_checks import parametrize_with_checks
from support.lasso import problem

from lassodag.errors import InputError
from lassodag.lasso.pvalues import lassopv
from lassodag.lasso.selector import LassoPVSelector


@pytest.mark.filterwarnings("ignore:No features were selected")
@parametrize_with_checks([LassoPVSelector()])
def test_is_a_scikit_learn_estimator(estimator, check):
    check(estimator)


@pytest.mark.parametrize("fdr", [0.01, 0.3, 0.9])
def test_selects_by_benjamini_hochberg(fdr):
    X, y = problem(150, 30, seed=0)
    selector = LassoPVSelector(fdr=fdr).fit(X, y)
    assert_array_equal(selector.pvalues_, lassopv(X, y))
    assert_array_equal(selector.get_support(), stats.false_discovery_control(lassopv(X, y)) <= fdr)


def test_finds_the_signal_in_a_pipeline():
    X, y = problem(400, 20, seed=1)
    frame = pd.DataFrame(X).add_prefix("gene")
    pipeline = make_pipeline(LassoPVSelector(fdr=0.001), LinearRegression()).fit(frame, y)
    assert list(pipeline[0].get_feature_names_out()) == ["gene0", "gene1", "gene2"]


def test_a_bad_rate_is_refused():
    with pytest.raises(InputError, match="fdr must"):
        LassoPVSelector(fdr=5).fit(np.eye(4), np.arange(4))
