"""Seeded regression problems, and lassopv worked out from scikit-learn's path."""

import numpy as np
from scipy import stats
from sklearn.linear_model import lars_path


def problem(n, k, seed, *, factors=0, effects=3):
    """Columns with unequal means and scales that may share hidden factors, and a sparse signal."""
    random = np.random.default_rng(seed)
    X = random.standard_normal((n, k))
    X += random.standard_normal((n, factors)) @ random.standard_normal((factors, k))
    y = X[:, :effects].sum(axis=1) / 2 + random.standard_normal(n) + 5
    return X * random.uniform(0.5, 2, k) + random.normal(size=k), y


def standardised(X):
    return (X - X.mean(axis=0)) / X.std(axis=0)


def oracle_path(X, y):
    """Penalties on the per-sample scale and coefficients by knot, for centred X and y."""
    # lars_path has absolute tolerances, which a larger y keeps from ending the path early.
    penalties, _, coefficients = lars_path(X, y * 1e4, method="lasso", max_iter=10_000)
    coefficients[np.abs(coefficients) < 1e-9] = 0
    return penalties / 1e4, coefficients.T / 1e4


def oracle_lassopv(X, y, normalize=True):
    X, y, n = standardised(X) if normalize else X - X.mean(axis=0), y - y.mean(), len(y)
    penalties, coefficients = oracle_path(X, y)
    p = np.ones(X.shape[1])
    for column in np.flatnonzero(coefficients.any(axis=0)):
        knot = np.flatnonzero(coefficients[:, column])[0] - 1
        r = penalties[knot] / X[:, column].std() / (y - X @ coefficients[knot]).std()
        p[column] = 2 * stats.t.sf(r * np.sqrt((n - 2) / (1 - r * r)), n - 2)
    return p
