"""The simulated null: random predictors held against the observed path of residuals."""

import numpy as np
from scipy import linalg

from lassodag.lasso.solver.path import LassoPath

_DRAWS = 10_000
_DRAWS_AT_ONCE = 1_000


def simulated_log_pvalues(path: LassoPath, seed: int) -> tuple[np.ndarray, np.ndarray]:
    """For each first entry, the share of spherical vectors that would have entered by then.

    A vector x has entered once |⟨x, residual⟩| ≥ λ. Both sides are linear between knots, so the
    knots are the only places to look. The column itself counts as one draw, so p is never 0.
    """
    first = np.flatnonzero(path.knots["first"])
    columns = path.knots["column"][first]
    if len(first) == 0:
        return columns, np.empty(0)
    scaled = _scaled_residuals(path, first[-1] + 1)
    thresholds = 1 / path.design.columns.norms[columns]
    random, entered = np.random.default_rng(seed), np.zeros(len(first))
    for _ in range(_DRAWS // _DRAWS_AT_ONCE):
        draws = random.standard_normal((_DRAWS_AT_ONCE, path.design.n_samples))
        draws -= draws.mean(axis=1, keepdims=True)
        draws /= np.linalg.norm(draws, axis=1, keepdims=True)
        reached = np.maximum.accumulate(np.abs(draws @ scaled.T), axis=1)
        entered += (reached[:, first] >= thresholds).sum(axis=0)
    return columns, np.log((entered + 1) / (_DRAWS + 1))


def _scaled_residuals(path: LassoPath, count: int) -> np.ndarray:
    """residual/λ at the first `count` knots.

    Between knots it moves by the change in 1/λ times the residual of least squares on the
    active columns, which a QR factorisation follows.
    """
    values = path.design.columns.values[:, : path.design.n_samples]
    target, knots = values[path.target], path.knots[:count]
    q, r = np.empty((len(target), 0)), np.empty((0, 0))
    active: list[int] = []
    scaled = np.empty((count, len(target)))
    scaled[0] = target / knots["penalty"][0]
    for index, change in enumerate(np.diff(1 / knots["penalty"])):
        column = knots["column"][index]
        if not knots["enters"][index]:
            q, r = linalg.qr_delete(q, r, active.index(column), which="col", check_finite=False)
            active.remove(column)
        elif active:
            q, r = linalg.qr_insert(q, r, values[column], len(active), "col", check_finite=False)
            active.append(column)
        else:
            q, r = linalg.qr(values[column, :, None], mode="economic")
            active.append(column)
        scaled[index + 1] = scaled[index] + change * (target - q @ (target @ q))
    return scaled
