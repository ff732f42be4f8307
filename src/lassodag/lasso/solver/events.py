"""Which column enters or drops next, with the rules for ties, collinearity and perfect fits."""

import numpy as np

from lassodag.compiled import kernel
from lassodag.lasso.solver.algebra.products import Columns, combine_rows, dot
from lassodag.lasso.solver.algebra.simd import INNER, plain_int
from lassodag.lasso.solver.fit import ACTIVE, PENALTY, RSS, WATCHED, Fit, regress, unwatch

ENTRY, DROP, END = 0, 1, 2
ELIGIBLE, COLLINEAR, COPY = 0, 1, 2  # in `excluded`

# For a target of norm 1. Below these, a number is rounding error.
_MIN_DISTANCE = 1e-11  # squared sine of the angle between a column and the active span
_ROUNDING = 1e-14  # relative error of a sum of products
_PARALLEL = 1e-11  # speed at which a correlation nears λ
_TIED = 1e-14  # difference between two knots
PERFECT_FIT = 1e-13  # residual sum of squares
_IMPERFECT_FIT = 1e-8  # one above this is real, however ill-conditioned the design


@kernel(inline="always")
def _first_drop(fit: Fit) -> tuple[float, int]:
    best, position = fit.level[PENALTY], -1
    for i in range(fit.sizes[ACTIVE]):
        size, shrinkage = max(fit.sign[i] * fit.beta[i], 0.0), -fit.sign[i] * fit.direction[i]
        if size < best * shrinkage:
            best, position = size / shrinkage, i
    return best, position


@kernel(inline="always")
def _first_entry(fit: Fit, limit: float) -> tuple[float, int]:
    """The first watched column to reach ±λ within `limit`. Of tied ones, the lowest wins."""
    penalty, watching = fit.level[PENALTY], fit.sizes[WATCHED]
    for i in range(watching):
        # It can reach only the side on which it would end at λ = 0.
        side = 1.0 if fit.correlation[i] > penalty * fit.slope[i] else -1.0
        gap, speed = penalty - side * fit.correlation[i], 1.0 - side * fit.slope[i]
        fit.steps[i] = max(gap, 0.0) / speed if speed > _PARALLEL else np.inf
    best, place = limit, plain_int(-1)
    for i in range(watching):
        step = fit.steps[i]
        if step < best + _TIED and (
            step < best - _TIED or (place >= 0 and fit.watched[i] < fit.watched[place])
        ):
            best, place = step, i
    return best, place


@kernel(**INNER, fastmath={"reassoc", "contract"})
def _is_collinear(fit: Fit, columns: Columns, column: int, distance: float) -> bool:
    """After `regress`. The distance is less exact the larger the terms that cancel in it."""
    noise = _MIN_DISTANCE * columns.norms[column] * columns.norms[column]
    for i in range(fit.sizes[ACTIVE]):
        term = fit.regression[i] * columns.norms[np.uintp(fit.active[i])]
        noise += _ROUNDING * term * term
    return distance <= noise


@kernel(**INNER)
def next_knot(
    fit: Fit, columns: Columns, rank: int, excluded: np.ndarray
) -> tuple[int, float, int, float]:
    """The next event, the step to it, its position or place, and for an entry its distance.

    A column that would enter but is collinear with the active ones is marked in `excluded`.
    """
    size, penalty = fit.sizes[ACTIVE], fit.level[PENALTY]
    combine_rows(fit.cross, fit.row, fit.direction, size, fit.sizes[WATCHED], fit.slope)
    limit, position = _first_drop(fit)
    curvature = dot(fit.sign, fit.direction, size)
    if size == rank and fit.level[RSS] - curvature * penalty * penalty > _IMPERFECT_FIT:
        return END, penalty, -1, 0.0  # covariates took the degrees of freedom that seem to be left
    while size < rank:
        step, place = _first_entry(fit, limit)
        if place < 0 or fit.level[RSS] - curvature * step * (2 * penalty - step) < PERFECT_FIT:
            break
        distance, column = regress(fit, columns, place), fit.watched[place]
        if not _is_collinear(fit, columns, column, distance):
            return ENTRY, step, place, distance
        excluded[column] = COLLINEAR
        unwatch(fit, place)
    return (END if position < 0 else DROP), limit, position, 0.0


@kernel(**INNER)
def exclude_copies(fit: Fit, columns: Columns, excluded: np.ndarray) -> None:
    """Leave out for good the watched copies of the newest active column.

    Otherwise rounding would decide between them whenever that column drops and comes back.
    """
    newest = fit.sizes[ACTIVE] - 1
    row, norm = fit.cross[fit.row[newest]], columns.norms[fit.active[newest]]
    parallel = (1 - _MIN_DISTANCE / 2) * norm
    for place in range(fit.sizes[WATCHED] - 1, -1, -1):
        if abs(row[place]) > parallel * max(norm, columns.norms[np.uintp(fit.watched[place])]):
            excluded[fit.watched[place]] = COPY
            unwatch(fit, place)
