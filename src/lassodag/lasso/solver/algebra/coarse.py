"""A 16-bit copy of the columns, for passes over all of them, whose speed is that of memory."""

import numpy as np

from lassodag.compiled import kernel
from lassodag.lasso.solver.algebra.products import Columns
from lassodag.lasso.solver.algebra.simd import (
    INNER,
    SINGLES,
    load,
    load_as_singles,
    multiply_add,
    prefetch,
    splat,
    total,
)

_PREFETCH_DISTANCE = 1024


@kernel(fastmath={"reassoc", "contract"})
def coarsen(
    values: np.ndarray, norms: np.ndarray, coarse: np.ndarray, unit: np.ndarray, error: np.ndarray
) -> None:
    """Fill `coarse`, `unit` and `error`, which `Columns` describes."""
    length = values.shape[1]
    # Rounding in a single-precision sum grows like √n, and one spread over lanes stays far below.
    summation = 4 * np.sqrt(length) * 2.0**-24
    for index in range(len(coarse)):
        row, largest, squares = values[index], 1e-300, 0.0
        for i in range(length):
            largest = max(largest, abs(row[i]))
        step = unit[index] = largest / 32767
        for i in range(length):
            rounded = np.rint(row[i] * (32767 / largest))
            coarse[index, i] = rounded
            squares += (row[i] - rounded * step) * (row[i] - rounded * step)
        error[index] = np.sqrt(squares) + summation * norms[index]


@kernel(**INNER)
def coarse_products(
    columns: Columns, vector: np.ndarray, others: np.ndarray, out: np.ndarray
) -> None:
    """out[i] ≈ ⟨vector, others[i]⟩, from a quarter of the bytes and in single precision."""
    values, last = columns.coarse, len(others) - 1
    ahead = 4 * values.shape[1] + _PREFETCH_DISTANCE
    for i in range(0, len(others), 4):
        i1, i2, i3 = min(i + 1, last), min(i + 2, last), min(i + 3, last)
        row0, row1 = values[others[i]], values[others[i1]]
        row2, row3 = values[others[i2]], values[others[i3]]
        sum0 = sum1 = sum2 = sum3 = splat(np.float32(0))
        for at in range(0, len(row0), SINGLES):
            # Candidates mostly lie side by side, so these two run through the rows to come.
            prefetch(row0, ahead + 4 * at)
            prefetch(row0, ahead + 4 * at + 2 * SINGLES)
            part = load(vector, at)
            sum0 = multiply_add(load_as_singles(row0, at), part, sum0)
            sum1 = multiply_add(load_as_singles(row1, at), part, sum1)
            sum2 = multiply_add(load_as_singles(row2, at), part, sum2)
            sum3 = multiply_add(load_as_singles(row3, at), part, sum3)
        out[i], out[i1], out[i2], out[i3] = total(sum0), total(sum1), total(sum2), total(sum3)
    for i in range(len(others)):
        out[i] *= columns.coarse_unit[np.uintp(others[i])]
