"""lassopv as a scikit-learn feature selector."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.stats import false_discovery_control
from sklearn.base import BaseEstimator
from sklearn.feature_selection import SelectorMixin
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted, validate_data

from lassodag.lasso import checks
from lassodag.lasso.pvalues import lassopv


class LassoPVSelector(SelectorMixin, BaseEstimator):
    """Keep the features whose `lassopv` p-values pass the Benjamini-Hochberg procedure.

    The null is that a feature is independent of the target and of all other features, so one
    that is merely correlated with a true predictor can be selected.

    Args:
        fdr: the false discovery rate, between 0 and 1. By default 0.05.

    Attributes:
        pvalues_: shape (features,), set by `fit`.

    Examples:
        >>> import numpy as np, lassodag
        >>> rng = np.random.default_rng(0)
        >>> X = rng.standard_normal((100, 20))
        >>> y = X[:, 3] + rng.standard_normal(100)
        >>> selector = lassodag.LassoPVSelector(fdr=0.01).fit(X, y)
        >>> selector.get_support(indices=True).tolist()
        [3]
        >>> selector.transform(X).shape
        (100, 1)

    References:
        Wang and Michoel (2017). Controlling false discoveries in Bayesian gene networks with
        lasso regression p-values. arXiv:1701.07011.
    """

    def __init__(self, *, fdr: float = 0.05) -> None:
        self.fdr = fdr

    def fit(self, X: ArrayLike, y: ArrayLike) -> "LassoPVSelector":
        """Compute the p-values from X, shape (samples, features), and y, shape (samples,)."""
        checks.require_probability(self.fdr, "fdr")
        checks.require_same_order(X, y, "X and y")
        X, y = validate_data(self, X, y, y_numeric=True, ensure_min_samples=checks.MIN_SAMPLES)
        self.pvalues_ = lassopv(X, y)
        return self

    def _get_support_mask(self) -> np.ndarray:
        check_is_fitted(self)
        return false_discovery_control(self.pvalues_) <= self.fdr

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.target_tags.required = True
        tags.transformer_tags.preserves_dtype = ["float64", "float32"]
        return tags
