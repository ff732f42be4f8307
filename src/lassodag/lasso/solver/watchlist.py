"""The guess at which columns could enter during the next block. A bad guess costs only time."""

import numpy as np

from lassodag.compiled import kernel
from lassodag.lasso.solver.algebra.products import Columns, dot, inner_products
from lassodag.lasso.solver.algebra.simd import INNER, plain_int
from lassodag.lasso.solver.events import ELIGIBLE
from lassodag.lasso.solver.fit import ACTIVE, PENALTY, WATCHED, Fit, unwatch, watch
from lassodag.lasso.solver.screen import Screen

RANKS = 512
_HIGHEST = 1.25  # the expected |correlation|/λ that has rank 0
_KEPT = 1.4  # a watched column stays a little longer, as watching it again is dear


@kernel(**INNER)
def choose_watched(
    screen: Screen,
    fit: Fit,
    columns: Columns,
    target: int,
    excluded: np.ndarray,
    wanted: float,
    room: int,
    scratch: np.ndarray,
) -> bool:
    """Watch the pinned columns, and about `wanted` that are heading for ±λ.

    False if that makes more than `room`. `scratch` holds RANKS integers and two for each column.
    """
    unwatched, pinned, candidates = screen.unwatched, screen.pinned, screen.candidates
    histogram, rank, chosen = scratch, scratch[RANKS:], scratch[RANKS + len(pinned) :]
    for column in range(len(unwatched)):
        unwatched[column] = (excluded[column] == ELIGIBLE) & (columns.norms[column] > 0)
    for i in range(fit.sizes[ACTIVE]):
        unwatched[fit.active[i]] = False

    for level in range(RANKS):
        histogram[level] = 0
    scale = 1 / fit.level[PENALTY]
    for i in range(len(candidates)):
        at, now, trend = np.uintp(candidates[i]), screen.at_start[i] * scale, screen.trend[i]
        expected = max(abs(now + trend), abs(now) - abs(trend) / 2)
        grade = min(np.uintp(max(_HIGHEST - expected, 0.0) * RANKS / _HIGHEST), np.uintp(RANKS - 1))
        rank[at] = grade
        histogram[grade] += unwatched[at]
    admitted = kept = better = 0
    for level in range(RANKS):
        admitted += better < wanted
        kept += better < _KEPT * wanted
        better += histogram[level]

    for place in range(fit.sizes[WATCHED] - 1, -1, -1):
        column = fit.watched[place]
        if rank[column] < kept or pinned[column]:
            unwatched[column] = False
        else:
            unwatch(fit, place)
    known, count = fit.sizes[WATCHED], plain_int(0)
    for i in range(len(candidates)):
        at = np.uintp(candidates[i])
        chosen[np.uintp(count)] = at
        count += unwatched[at] & (pinned[at] | (rank[at] < admitted))
    if known + count > room:
        return False
    inner_products(columns, target, chosen, count, screen.products)
    for i in range(count):
        watch(fit, columns, chosen[i], screen.products[i])
        fit.correlation[known + i] -= dot(fit.products, fit.beta, fit.sizes[ACTIVE])
        unwatched[chosen[i]] = False
    return True
