"""The lasso solution at one penalty, and the moves that take it from knot to knot.

The objective is ½‖y − Xβ‖² + λ‖β‖₁. As λ falls by one unit, the active coefficients grow by
`direction` = G⁻¹ sign, and the correlation ⟨x, y − Xβ⟩ of an inactive column falls by its `slope`.
Only *watched* inactive columns are followed.
"""

from typing import NamedTuple

import numpy as np

from lassodag.compiled import kernel
from lassodag.lasso.factor import append_column, delete_column, solve
from lassodag.lasso.products import Columns, combine_rows, dot, inner_products
from lassodag.lasso.simd import ALLOCATING, DOUBLES, INNER, scratch_matrix, splat, store

ENTRY, DROP, END = 0, 1, 2
ACTIVE, WATCHED = 0, 1  # in Fit.count
PENALTY, RSS = 0, 1  # in Fit.level
ELIGIBLE, COLLINEAR, COPY = 0, 1, 2  # in `excluded`

# For a target of norm 1. Below these, a number is rounding error.
_MIN_DISTANCE = 1e-11  # squared sine of the angle between a column and the active span
_PARALLEL = 1e-11  # speed at which a correlation nears λ
_TIED = 1e-14  # difference between two knots
PERFECT_FIT = 1e-13  # residual sum of squares
_IMPERFECT_FIT = 1e-8  # one above this is not, even with a square and ill-conditioned design


class Fit(NamedTuple):
    count: np.ndarray
    level: np.ndarray
    # For each active column, oldest first:
    active: np.ndarray
    sign: np.ndarray
    beta: np.ndarray
    direction: np.ndarray
    factor: np.ndarray
    row: np.ndarray  # its row of `cross`; the free rows follow
    # For each watched column:
    watched: np.ndarray
    correlation: np.ndarray
    slope: np.ndarray
    cross: np.ndarray  # inner products, active by watched
    # Scratch:
    products: np.ndarray
    regression: np.ndarray
    steps: np.ndarray


@kernel(**ALLOCATING)
def new_fit(max_active: int, max_watched: int) -> Fit:
    """An empty fit, for a target of norm 1. `max_watched` includes the columns that drop."""
    padded = max_active + 2 * DOUBLES
    by_active, by_watched = (
        scratch_matrix(np.intp(6), padded),
        scratch_matrix(np.intp(3), max_watched),
    )
    count, row = np.empty(2, np.intp), np.empty(max_active, np.intp)
    count[ACTIVE] = count[WATCHED] = 0
    for i in range(max_active):
        row[i] = i
    level = by_active[5]
    level[PENALTY] = level[RSS] = 1.0
    return Fit(
        count,
        level,
        np.empty(max_active, np.intp),
        by_active[0],
        by_active[1],
        by_active[2],
        scratch_matrix(max_active, padded),
        row,
        np.empty(max_watched, np.intp),
        by_watched[0],
        by_watched[1],
        scratch_matrix(max_active, max_watched),
        by_active[3],
        by_active[4],
        by_watched[2],
    )


@kernel(**INNER)
def watch(fit: Fit, columns: Columns, column: int, correlation: float) -> None:
    size, place = fit.count[ACTIVE], fit.count[WATCHED]
    fit.watched[place], fit.correlation[place] = column, correlation
    fit.count[WATCHED] += 1
    inner_products(columns, column, fit.active, size, fit.products)
    for i in range(size):
        row = fit.cross[np.uintp(fit.row[i])]
        if place % DOUBLES == 0:
            store(row, place, splat(0.0))  # unset memory may hold subnormal numbers, which are slow
        row[np.uintp(place)] = fit.products[i]


@kernel(**INNER)
def unwatch(fit: Fit, place: int) -> None:
    """The last watched column takes this one's place."""
    fit.count[WATCHED] -= 1
    last = fit.count[WATCHED]
    fit.watched[place], fit.correlation[place] = fit.watched[last], fit.correlation[last]
    fit.slope[place] = fit.slope[last]
    for i in range(fit.count[ACTIVE]):
        row = fit.cross[np.uintp(fit.row[i])]
        row[np.uintp(place)] = row[np.uintp(last)]


@kernel(**INNER)
def regress(fit: Fit, columns: Columns, place: int) -> float:
    """Regress a watched column on the active ones; return its squared distance from their span."""
    size = fit.count[ACTIVE]
    for i in range(size):
        fit.products[i] = fit.cross[np.uintp(fit.row[i]), np.uintp(place)]
    norm = columns.norms[fit.watched[place]]
    return norm * norm - solve(fit.factor, size, fit.products, fit.regression)


@kernel(**INNER)
def enter(fit: Fit, columns: Columns, place: int, sign: float, distance: float) -> None:
    """Activate the watched column that `regress` last saw."""
    size, column = fit.count[ACTIVE], fit.watched[place]
    speed = (sign - dot(fit.products, fit.direction, size)) / distance
    for i in range(size):
        fit.direction[i] -= speed * fit.regression[i]
    append_column(fit.factor, size, fit.regression, distance)
    unwatch(fit, place)
    fit.active[size], fit.sign[size], fit.beta[size], fit.direction[size] = column, sign, 0.0, speed
    fit.count[ACTIVE] += 1
    row, watching = fit.cross[fit.row[size]], fit.count[WATCHED]
    if watching % DOUBLES:
        store(row, watching - watching % DOUBLES, splat(0.0))
    inner_products(columns, column, fit.watched, watching, row)


@kernel(**INNER)
def exclude_copies(fit: Fit, columns: Columns, excluded: np.ndarray) -> None:
    """Leave out for good the watched copies of the newest active column.

    Otherwise rounding would decide between them whenever that column drops and comes back.
    """
    newest = fit.count[ACTIVE] - 1
    row, norm = fit.cross[fit.row[newest]], columns.norms[fit.active[newest]]
    parallel = (1 - _MIN_DISTANCE / 2) * norm
    for place in range(fit.count[WATCHED] - 1, -1, -1):
        if abs(row[place]) > parallel * max(norm, columns.norms[np.uintp(fit.watched[place])]):
            excluded[fit.watched[place]] = COPY
            unwatch(fit, place)


@kernel(**INNER)
def leave(fit: Fit, position: int) -> None:
    """Remove an active column whose coefficient is zero, without watching it."""
    size, speed, freed = fit.count[ACTIVE], fit.direction[position], fit.row[position]
    delete_column(fit.factor, size, position, fit.regression)
    for i in range(position, size - 1):
        fit.active[i], fit.sign[i], fit.row[i] = fit.active[i + 1], fit.sign[i + 1], fit.row[i + 1]
        fit.beta[i], fit.direction[i] = fit.beta[i + 1], fit.direction[i + 1]
    fit.row[size - 1] = freed
    fit.count[ACTIVE] -= 1
    for i in range(size - 1):
        fit.direction[i] += speed * fit.regression[i]


@kernel(**INNER)
def drop(fit: Fit, columns: Columns, position: int) -> None:
    """Turn an active column whose coefficient has reached zero into a watched one."""
    column, correlation = fit.active[position], fit.sign[position] * fit.level[PENALTY]
    leave(fit, position)
    watch(fit, columns, column, correlation)


@kernel(**INNER)
def position_of(items: np.ndarray, count: int, item: int) -> int:
    """Where `item` is among the first `count` items, looking from the newest; -1 if absent."""
    position = count - 1
    while position >= 0 and items[position] != item:
        position -= 1
    return position


@kernel(**INNER)
def advance(fit: Fit, step: float) -> None:
    """Lower λ by `step`, with no change to the active set."""
    size, penalty = fit.count[ACTIVE], fit.level[PENALTY]
    fit.level[RSS] -= dot(fit.sign, fit.direction, size) * step * (2 * penalty - step)
    fit.level[PENALTY] = penalty - step
    for i in range(size):
        fit.beta[i] += step * fit.direction[i]
    for i in range(fit.count[WATCHED]):
        fit.correlation[i] -= step * fit.slope[i]


@kernel(inline="always")
def _first_drop(fit: Fit) -> tuple[float, int]:
    best, position = fit.level[PENALTY], -1
    for i in range(fit.count[ACTIVE]):
        size, shrinkage = max(fit.sign[i] * fit.beta[i], 0.0), -fit.sign[i] * fit.direction[i]
        if size < best * shrinkage:
            best, position = size / shrinkage, i
    return best, position


@kernel(inline="always")
def _first_entry(fit: Fit, limit: float) -> tuple[float, int]:
    """The first watched column to reach ±λ within `limit`. Of tied ones, the lowest wins."""
    penalty, watching = fit.level[PENALTY], fit.count[WATCHED]
    for i in range(watching):
        # It can reach only the side on which it would end at λ = 0.
        side = 1.0 if fit.correlation[i] > penalty * fit.slope[i] else -1.0
        gap, speed = penalty - side * fit.correlation[i], 1.0 - side * fit.slope[i]
        fit.steps[i] = max(gap, 0.0) / speed if speed > _PARALLEL else np.inf
    best, place = limit, -1
    for i in range(watching):
        step = fit.steps[i]
        if step < best + _TIED and (
            step < best - _TIED or (place >= 0 and fit.watched[i] < fit.watched[place])
        ):
            best, place = step, i
    return best, place


@kernel(**INNER)
def next_knot(
    fit: Fit, columns: Columns, rank: int, excluded: np.ndarray
) -> tuple[int, float, int, float]:
    """The next event, the step to it, its position or place, and for an entry its distance.

    A column that would enter but is collinear with the active ones is marked in `excluded`.
    """
    size, penalty = fit.count[ACTIVE], fit.level[PENALTY]
    combine_rows(fit.cross, fit.row, fit.direction, size, fit.count[WATCHED], fit.slope)
    limit, position = _first_drop(fit)
    curvature = dot(fit.sign, fit.direction, size)
    if size == rank and fit.level[RSS] - curvature * penalty * penalty > _IMPERFECT_FIT:
        return END, penalty, -1, 0.0  # covariates took the degrees of freedom that seem to be left
    while size < rank:
        step, place = _first_entry(fit, limit)
        if place < 0 or fit.level[RSS] - curvature * step * (2 * penalty - step) < PERFECT_FIT:
            break
        distance, column = regress(fit, columns, place), fit.watched[place]
        if distance > _MIN_DISTANCE * columns.norms[column] * columns.norms[column]:
            return ENTRY, step, place, distance
        excluded[column] = COLLINEAR
        unwatch(fit, place)
    return (END if position < 0 else DROP), limit, position, 0.0
