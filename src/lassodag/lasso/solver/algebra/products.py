"""Inner products and linear combinations of rows, on padded arrays."""

from typing import NamedTuple

import numpy as np

from lassodag.compiled import kernel
from lassodag.lasso.solver.algebra.simd import (
    DOUBLES,
    INNER,
    load,
    multiply_add,
    splat,
    store,
    total,
)


class Columns(NamedTuple):
    """The centred columns of a design, each stored as a row padded with zeros."""

    values: np.ndarray
    norms: np.ndarray  # 0 for a constant column
    gram: np.ndarray  # all inner products, or empty if they are computed as needed
    coarse: np.ndarray  # `values` in 16 bits, for screening; empty if there is none
    coarse_unit: np.ndarray  # what 1 stands for in each row of `coarse`
    coarse_error: np.ndarray  # bounds the error of `coarse_products`, for a vector of norm 1


@kernel(**INNER)
def inner_products(
    columns: Columns, column: int, others: np.ndarray, count: int, out: np.ndarray
) -> None:
    """out[i] = ⟨column, others[i]⟩ for i < count."""
    if len(columns.gram):
        known = columns.gram[column]
        for i in range(count):
            out[i] = known[np.uintp(others[i])]
        return
    values, last = columns.values, count - 1
    own = values[column]
    for i in range(0, count, 4):
        i1, i2, i3 = min(i + 1, last), min(i + 2, last), min(i + 3, last)
        row0, row1 = values[others[i]], values[others[i1]]
        row2, row3 = values[others[i2]], values[others[i3]]
        sum0 = sum1 = sum2 = sum3 = splat(0.0)
        for at in range(0, len(own), DOUBLES):
            part = load(own, at)
            sum0 = multiply_add(load(row0, at), part, sum0)
            sum1 = multiply_add(load(row1, at), part, sum1)
            sum2 = multiply_add(load(row2, at), part, sum2)
            sum3 = multiply_add(load(row3, at), part, sum3)
        out[i], out[i1], out[i2], out[i3] = total(sum0), total(sum1), total(sum2), total(sum3)


@kernel(**INNER)
def combine_rows(
    matrix: np.ndarray,
    rows: np.ndarray,
    weights: np.ndarray,
    count: int,
    width: int,
    out: np.ndarray,
) -> None:
    """out[:width] = Σ weights[i] · matrix[rows[i]] over i < count, in whole vectors."""
    for at in range(0, width, DOUBLES):
        store(out, at, splat(0.0))
    in_fours = count - count % 4
    for i in range(0, in_fours, 4):
        row0, row1 = matrix[rows[i]], matrix[rows[i + 1]]
        row2, row3 = matrix[rows[i + 2]], matrix[rows[i + 3]]
        weight0, weight1 = splat(weights[i]), splat(weights[i + 1])
        weight2, weight3 = splat(weights[i + 2]), splat(weights[i + 3])
        for at in range(0, width, DOUBLES):
            sums = multiply_add(load(row0, at), weight0, load(out, at))
            sums = multiply_add(load(row1, at), weight1, sums)
            sums = multiply_add(load(row2, at), weight2, sums)
            store(out, at, multiply_add(load(row3, at), weight3, sums))
    for i in range(in_fours, count):
        row0, weight0 = matrix[rows[i]], splat(weights[i])
        for at in range(0, width, DOUBLES):
            store(out, at, multiply_add(load(row0, at), weight0, load(out, at)))


@kernel(**INNER, fastmath={"reassoc", "contract"})
def dot(left: np.ndarray, right: np.ndarray, count: int) -> float:
    """The inner product of the first `count` elements; needs no padding."""
    result = 0.0
    for i in range(count):
        result += left[i] * right[i]
    return result
