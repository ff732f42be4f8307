"""The exact lasso path (LARS with drops), as a list of knots."""

import math

import numpy as np

from lassodag.compiled import kernel
from lassodag.lasso.fit import (
    DROP,
    END,
    PENALTY,
    RSS,
    WATCHED,
    advance,
    drop,
    enter,
    new_fit,
    next_knot,
)
from lassodag.lasso.products import Columns, inner_products
from lassodag.lasso.restricted import covariance_gain

KNOT = np.dtype(
    [
        ("column", np.intp),  # -1 at the end of a whole path, where λ = 0
        ("penalty", float),
        ("rss", float),
        ("gain", float),  # the covariance test's numerator, if asked for
        ("sign", np.int8),  # of the coefficient that enters or drops
        ("enters", bool),
        ("first", bool),  # enters for the first time
    ],
    align=True,
)


@kernel()
def walk(
    columns: Columns,
    target: int,
    candidates: np.ndarray,
    rank: int,
    min_ratio: float,
    max_entries: int,
    tested: int,
    knots: np.ndarray,
) -> int:
    """Fill `knots` and return how many there are."""
    count = len(candidates)
    capacity = min(rank, count)
    fit = new_fit(capacity, count)
    spare = new_fit(capacity * (tested > 0), capacity)
    excluded, seen = np.zeros(len(columns.norms), np.bool_), np.zeros(len(columns.norms), np.bool_)
    inner_products(columns, target, candidates, count, fit.correlation)
    fit.count[WATCHED], fit.level[PENALTY], fit.level[RSS] = count, 0.0, 1.0
    for i in range(count):
        fit.watched[i] = candidates[i]
        fit.level[PENALTY] = max(fit.level[PENALTY], abs(fit.correlation[i]))
    entries = 0
    for index in range(len(knots)):
        event, step, where, distance = next_knot(fit, columns, rank, excluded)
        if 0 < index <= tested and knots[index - 1].first:
            last = knots[index - 1]
            last.gain = covariance_gain(fit, spare, columns, last.column, step, excluded)
        advance(fit, step)
        knot = knots[index]
        knot.penalty, knot.rss, knot.gain = fit.level[PENALTY], fit.level[RSS], 0.0
        knot.column, knot.sign, knot.enters, knot.first = -1, 0, False, False
        if event == END:
            return index + 1
        if event == DROP:
            knot.column, knot.sign = fit.active[where], fit.sign[where]
            drop(fit, columns, where)
        else:
            sign = 1.0 if fit.correlation[where] > 0 else -1.0
            knot.column, knot.sign, knot.enters = fit.watched[where], sign, True
            knot.first, seen[knot.column] = not seen[knot.column], True
            entries += knot.first
            enter(fit, columns, where, sign, distance)
        if entries >= max_entries or knot.penalty < min_ratio * math.sqrt(knot.rss):
            return index + 1
    return len(knots)
