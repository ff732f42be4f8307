"""lassopv for each column of a matrix, on the columns before it."""

import numpy as np
from numpy.typing import ArrayLike

from lassodag.errors import InputError
from lassodag.lasso import checks
from lassodag.lasso.solver.design import Design
from lassodag.lasso.targets import target_log_pvalues
from lassodag.parallel import map_threads


def ordered_pvalues(
    X: ArrayLike,
    *,
    targets: ArrayLike | None = None,
    max_p: float | None = None,
    threads: int = 1,
) -> list[np.ndarray]:
    """For each target column j, the lassopv p-values of columns 0 to j − 1.

    Much faster than calling `lassopv` for each, as the targets share their inner products.
    A constant column gets 1 as a predictor, and gives 1 to all as a target.

    Args:
        X: shape (samples, variables), with the variables in causal order.
        targets: the numbers of the columns to explain, from 0. By default all.
        max_p: stop early and report larger p-values as 1. Smaller ones do not change. By default
            there is no bound.
        threads: how many targets to work on at once, by default 1. The result does not depend
            on it.

    Returns:
        An array for each target, in the order of `targets`. That of column j has shape (j,).

    Raises:
        InputError: for an argument that cannot be used, with the remedy.

    Examples:
        >>> import numpy as np, lassodag
        >>> X = np.random.default_rng(0).standard_normal((100, 5))
        >>> X[:, 4] += X[:, 1]
        >>> p = lassodag.ordered_pvalues(X)
        >>> [len(row) for row in p]
        [0, 1, 2, 3, 4]
        >>> np.flatnonzero(p[4] < 0.001).tolist()
        [1]

    References:
        Wang and Michoel (2017). Controlling false discoveries in Bayesian gene networks with
        lasso regression p-values. arXiv:1701.07011.
    """
    checks.require_probability(max_p, "max_p", optional=True)
    checks.require_count(threads, "threads")
    design = Design.from_matrix(X, threads=threads)
    chosen = np.arange(design.n_columns) if targets is None else np.asarray(targets)
    if chosen.ndim != 1 or (
        len(chosen)
        and (chosen.dtype.kind not in "iu" or chosen.min() < 0 or chosen.max() >= design.n_columns)
    ):
        raise InputError(f"targets must be a list of columns from 0 to {design.n_columns - 1}.")

    def pvalues(target: int) -> np.ndarray:
        columns, log_p = target_log_pvalues(design, target, target, max_p=max_p)["lassopv"]
        p = np.ones(target)
        p[columns] = np.exp(log_p)
        return p

    return map_threads(pvalues, chosen.tolist(), threads)
