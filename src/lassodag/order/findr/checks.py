"""What the public functions of this package ask of a matrix."""

import numpy as np
from numpy.typing import ArrayLike

from lassodag.errors import InputError
from lassodag.lasso.checks import as_numbers, require_finite


def finite_matrix(values: ArrayLike, name: str) -> np.ndarray:
    """A 2-D array of finite numbers. One that is so already is not copied, as it may be huge."""
    if type(values) is np.ndarray and values.dtype.kind in "iuf":
        matrix = values
    else:
        matrix = as_numbers(values, name)
    if matrix.ndim != 2 or matrix.size == 0:
        raise InputError(f"{name} must be a non-empty matrix, but has shape {matrix.shape}.")
    if not (np.isfinite(matrix.min()) and np.isfinite(matrix.max())):
        require_finite(matrix, name)
    return matrix
