"""What the public functions of this package ask of a matrix."""

import numpy as np
from numpy.typing import ArrayLike

from lassodag.errors import InputError


def finite_matrix(values: ArrayLike, name: str) -> np.ndarray:
    """A 2-D array of finite real numbers. One that is so already is not copied."""
    try:
        matrix = np.asarray(values)
        if matrix.dtype.kind == "O":
            matrix = matrix.astype(float)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be a matrix of numbers, none missing: {error}") from None
    if matrix.dtype.kind not in "biuf":
        raise InputError(f"{name} must hold real numbers, not values of type {matrix.dtype}.")
    if matrix.ndim != 2 or matrix.size == 0:
        raise InputError(f"{name} must be a non-empty matrix, but has shape {matrix.shape}.")
    if not (np.isfinite(matrix.min()) and np.isfinite(matrix.max())):
        row, column = np.unravel_index(np.isfinite(matrix).argmin(), matrix.shape)
        problem = "NaN" if np.isnan(matrix[row, column]) else "infinite"
        raise InputError(f"{name}[{row}, {column}] is {problem}. Remove or replace such values.")
    return matrix
