"""The record of a knot, and the step that makes one or takes it back."""

from typing import Any

import numpy as np

from lassodag.compiled import kernel
from lassodag.lasso.solver.algebra.products import Columns
from lassodag.lasso.solver.events import DROP, ENTRY, exclude_copies
from lassodag.lasso.solver.fit import (
    ACTIVE,
    PENALTY,
    RSS,
    WATCHED,
    Fit,
    advance,
    drop,
    enter,
    position_of,
    regress,
    watch,
)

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


@kernel(inline="always")
def pass_knot(
    fit: Fit,
    columns: Columns,
    found: tuple[int, float, int, float],
    excluded: np.ndarray,
    seen: np.ndarray,
    knot: Any,
) -> None:
    """Move to what `next_knot` found, and record it in `knot`."""
    event, step, where, distance = found
    advance(fit, step)
    knot.penalty, knot.rss, knot.gain = fit.level[PENALTY], fit.level[RSS], 0.0
    knot.column, knot.sign, knot.enters, knot.first = -1, 0, False, False
    if event == DROP:
        knot.column, knot.sign = fit.active[where], fit.sign[where]
        drop(fit, columns, where)
    elif event == ENTRY:
        sign = 1.0 if fit.correlation[where] > 0 else -1.0
        knot.column, knot.sign, knot.enters = fit.watched[where], sign, True
        knot.first, seen[knot.column] = not seen[knot.column], True
        enter(fit, columns, where, sign, distance)
        exclude_copies(fit, columns, excluded)


@kernel(inline="always")
def undo_knot(fit: Fit, columns: Columns, seen: np.ndarray, knot: Any) -> None:
    """Take back the latest change to the active set. The rest of the fit must then be restored."""
    if knot.enters:
        drop(fit, columns, position_of(fit.active, fit.sizes[ACTIVE], knot.column))
        seen[knot.column] = not knot.first
    elif knot.column >= 0:
        place = position_of(fit.watched, fit.sizes[WATCHED], knot.column)
        if place < 0:  # it has since been left out as collinear
            place = fit.sizes[WATCHED]
            watch(fit, columns, knot.column, 0.0)
        enter(fit, columns, place, float(knot.sign), regress(fit, columns, place))
