"""lassopv: the p-value of the penalty at which each predictor first enters the lasso."""

import numpy as np
from numpy.typing import ArrayLike

from lassodag.errors import InputError
from lassodag.lasso import checks
from lassodag.lasso.nulls import normal_log_p, spherical_log_p, weakest_correlation
from lassodag.lasso.simulated import simulated_log_pvalues
from lassodag.lasso.solver.design import Design
from lassodag.lasso.solver.path import LassoPath, lasso_path

_NULLS = ("spherical", "normal", "simulated")


def lassopv(
    X: ArrayLike,
    y: ArrayLike,
    *,
    null: str = "spherical",
    normalize: bool = True,
    log: bool = False,
    max_predictors: int | None = None,
    max_p: float | None = None,
    seed: int = 0,
) -> np.ndarray:
    """One p-value for each column of X, for the null that it is independent of all the rest.

    Follows the exact path of ‖y − Xβ‖²/2n + λ‖β‖₁ on centred data. A column's p-value is the
    chance that a random predictor would be active at the λ where the column first enters.
    A column that never enters, or is constant, gets 1.

    Args:
        X: samples by predictors.
        y: one value for each sample.
        null: the random predictor. "spherical" has exactly the column's variance, and "normal"
            has it on average. "simulated" draws 10,000 spherical ones and also counts those that
            would have entered earlier and dropped; it gives no p below 1/10,001.
        normalize: scale the columns to equal variance first.
        log: return natural logarithms, which do not underflow.
        max_predictors: stop once this many columns have entered; the others get 1.
        max_p: stop early and report larger p-values as 1. Smaller ones do not change.
        seed: for the simulated null.
    """
    if null not in _NULLS:
        raise InputError(f"null must be one of {', '.join(map(repr, _NULLS))}, not {null!r}.")
    checks.require_count(max_predictors, "max_predictors", optional=True)
    checks.require_probability(max_p, "max_p", optional=True)
    checks.require_count(seed, "seed", minimum=0)
    design = Design.for_regression(X, y, normalize=normalize, needs_values=null == "simulated")
    n_predictors = design.n_columns - 1
    min_ratio = 0.0
    if max_p is not None and null != "simulated":
        # The column of least norm is the last that could still get a small p.
        norms = design.columns.norms
        min_ratio = weakest_correlation(max_p, design.n_samples, null) * norms[norms > 0].min()
    path = lasso_path(
        design,
        n_predictors,
        np.arange(n_predictors),
        min_ratio=min_ratio,
        max_entries=max_predictors,
    )
    if null == "simulated":
        columns, found = simulated_log_pvalues(path, seed)
    else:
        columns, found = entry_log_pvalues(path, null)
    log_p = np.zeros(n_predictors)
    log_p[columns] = np.where(found <= np.log(max_p or 1), found, 0)
    return log_p if log else np.exp(log_p)


def entry_log_pvalues(path: LassoPath, null: str = "spherical") -> tuple[np.ndarray, np.ndarray]:
    """The columns in order of first entry, and the log p of each."""
    entries = path.knots[path.knots["first"]]
    columns = entries["column"]
    r = entries["penalty"] / (path.design.columns.norms[columns] * np.sqrt(entries["rss"]))
    tail = normal_log_p if null == "normal" else spherical_log_p
    return columns, tail(r, path.design.effective_samples)
