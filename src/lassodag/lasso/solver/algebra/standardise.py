"""Columns centred and scaled to norm 1, as the padded rows that the kernel reads."""

import numpy as np

from lassodag.compiled import kernel
from lassodag.errors import InputError
from lassodag.lasso import checks
from lassodag.lasso.solver.algebra.simd import SINGLES, aligned_zeros

_COPY_BLOCK = 1 << 16  # elements transposed at a time, to stay in the cache
_CONSTANT = 8 * np.finfo(float).eps  # a spread below this share of the values is rounding error


def standardised_columns(
    matrix: np.ndarray, response: np.ndarray | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """A row for each column and then for any response, and what each was divided by."""
    n_samples, n_columns = matrix.shape
    rows = n_columns + (response is not None)
    values = aligned_zeros(rows, n_samples + -n_samples % SINGLES, np.float64)
    block = max(_COPY_BLOCK // max(n_columns, 1), 64)
    for start in range(0, n_samples, block):
        part = matrix[start : start + block]
        values[:n_columns, start : start + len(part)] = part.T
    if response is not None:
        values[-1, :n_samples] = response
    scales = np.empty(rows)
    _standardise(values, n_samples, scales)
    _require_finite_scales(matrix, scales[:n_columns], "X")
    if response is not None:
        _require_finite_scales(response, scales[-1:], "y")
    return values, scales


def _require_finite_scales(values: np.ndarray, scales: np.ndarray, name: str) -> None:
    """A bad value spoils its column's scale, so the values are searched only if one is spoilt."""
    if not np.isfinite(scales).all():
        checks.require_finite(values, name)
        raise InputError(f"{name} has values too large to add up. Divide it by a constant.")


@kernel(fastmath={"reassoc", "contract"})
def _standardise(values: np.ndarray, n_samples: int, scales: np.ndarray) -> None:
    """Centre each row and scale it to norm 1. A constant row becomes zeros, with scale 0."""
    for index in range(len(values)):
        row = values[index]
        size = mean = 0.0
        for i in range(n_samples):
            size += abs(row[i])
            mean += row[i]
        # In units of the mean size, squares neither overflow nor vanish.
        size, mean = max(size / n_samples, 1e-300), mean / n_samples
        unit, offset, squares = 1 / size, 0.0, 0.0
        for i in range(n_samples):
            row[i] = (row[i] - mean) * unit
            offset += row[i]
            squares += row[i] * row[i]
        offset /= n_samples
        norm = np.sqrt(abs(squares - n_samples * offset * offset))
        constant = norm <= _CONSTANT * np.sqrt(n_samples)
        scales[index], unit = (0.0, 0.0) if constant else (norm * size, 1 / norm)
        for i in range(n_samples):
            row[i] = (row[i] - offset) * unit
