"""The standardised matrix that the regressions of all targets share."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from lassodag.compiled import kernel
from lassodag.errors import InputError
from lassodag.lasso import checks
from lassodag.lasso.mapped import map_arrays, write_arrays
from lassodag.lasso.products import Columns
from lassodag.lasso.screen import screening_pays
from lassodag.lasso.simd import SINGLES, aligned_zeros
from lassodag.parallel import map_threads

_GRAM_ASPECT = 2  # columns per sample up to which the Gram matrix pays for a single target
_CHEAP_GRAM_COLUMNS = 6_000  # under 300 MB
_GRAM_BLOCK = 1024
_COPY_BLOCK = 1 << 16  # elements transposed at a time, to stay in the cache
_CONSTANT = 8 * np.finfo(float).eps  # a spread below this share of the values is rounding error


@dataclass(frozen=True)
class Design:
    """Centred columns, of norm 1 unless built with `normalize=False`. Read-only."""

    columns: Columns
    scales: np.ndarray  # what each centred column was divided by
    n_samples: int
    lost_dof: int  # covariates that were regressed out of every column

    def __post_init__(self) -> None:
        # Mapped arrays are read-only; making all so spares numba a second compilation.
        for array in self.columns:
            array.flags.writeable = False

    @property
    def n_columns(self) -> int:
        return len(self.scales)

    @property
    def effective_samples(self) -> int:
        return self.n_samples - self.lost_dof

    @classmethod
    def from_matrix(cls, X: ArrayLike, lost_dof: int = 0, threads: int = 1) -> "Design":
        """For many regressions among the columns of X, which has samples in rows."""
        matrix = checks.as_matrix(X)
        checks.require_count(lost_dof, "lost_dof", minimum=0)
        checks.require_samples(len(matrix), lost_dof)
        values, scales = _standardised_columns(matrix, matrix.shape[1])
        with_gram = len(values) <= max(_CHEAP_GRAM_COLUMNS, _GRAM_ASPECT * len(matrix))
        gram = _gram(values, threads) if with_gram else np.empty((0, 0))
        columns = _columns(values, (scales > 0).astype(float), gram, len(matrix))
        return cls(columns, scales, len(matrix), int(lost_dof))

    @classmethod
    def for_regression(cls, X: ArrayLike, y: ArrayLike, normalize: bool = True) -> "Design":
        """For one regression: the columns of X, then y."""
        matrix = checks.as_matrix(X)
        n_samples, n_predictors = matrix.shape
        response = checks.as_response(y, n_samples)
        checks.require_samples(n_samples, 0)
        values, scales = _standardised_columns(matrix, n_predictors + 1)
        values[-1, :n_samples] = response
        _standardise(values[-1:], n_samples, scales[-1:])
        _require_finite_scales(response, scales[-1:], "y")
        if scales[-1] == 0:
            raise InputError("y is constant, so there is nothing for X to explain.")
        norms = (scales > 0).astype(float)
        if not normalize and norms[:-1].any():
            largest = scales[:-1].max()
            norms[:-1], scales[:-1] = scales[:-1] / largest, largest
            values *= norms[:, None]
        gram = values @ values.T if n_predictors <= _GRAM_ASPECT * n_samples else np.empty((0, 0))
        return cls(_columns(values, norms, gram, n_samples), scales, n_samples, 0)

    def save(self, path: str | Path) -> None:
        counts = np.array([self.n_samples, self.lost_dof])
        write_arrays(path, "design", [counts, self.scales, *self.columns])

    @classmethod
    def open(cls, path: str | Path) -> "Design":
        """Map a saved design into memory; processes that do so share its pages."""
        counts, scales, *columns = map_arrays(path, "design")
        return cls(Columns(*columns), scales, int(counts[0]), int(counts[1]))


def _standardised_columns(matrix: np.ndarray, rows: int) -> tuple[np.ndarray, np.ndarray]:
    """The columns as the first of `rows` padded rows, and the scale of each."""
    n_samples, n_columns = matrix.shape
    values = aligned_zeros(rows, n_samples + -n_samples % SINGLES, np.float64)
    block = max(_COPY_BLOCK // max(n_columns, 1), 64)
    for start in range(0, n_samples, block):
        part = matrix[start : start + block]
        values[:n_columns, start : start + len(part)] = part.T
    scales = np.zeros(rows)
    _standardise(values[:n_columns], n_samples, scales)
    _require_finite_scales(matrix, scales, "X")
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


def _columns(values: np.ndarray, norms: np.ndarray, gram: np.ndarray, n_samples: int) -> Columns:
    """Add the coarse copy, if any target could be screened."""
    rows = len(values) if not len(gram) or screening_pays(len(values), n_samples) else 0
    coarse, unit, error = aligned_zeros(rows, values.shape[1], np.int16), *np.zeros((2, rows))
    _coarsen(values, norms, coarse, unit, error)
    return Columns(values, norms, gram, coarse, unit, error)


@kernel(fastmath={"reassoc", "contract"})
def _coarsen(
    values: np.ndarray, norms: np.ndarray, coarse: np.ndarray, unit: np.ndarray, error: np.ndarray
) -> None:
    length = values.shape[1]
    # A sum of n terms in single precision is within this, by a wide margin (Higham and Mary 2019).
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


def _gram(values: np.ndarray, threads: int) -> np.ndarray:
    """Fixed blocks on one BLAS thread each, so that the bits do not depend on `threads`."""
    gram = np.empty((len(values), len(values)))

    def fill(start: int) -> None:
        block = slice(start, start + _GRAM_BLOCK)
        gram[block, block] = values[block] @ values[block].T
        np.matmul(values[block], values[:start].T, out=gram[block, :start])
        gram[:start, block] = gram[block, :start].T

    map_threads(fill, range(0, len(values), _GRAM_BLOCK)[::-1], threads)
    return gram
