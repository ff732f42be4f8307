"""What each step costs on one core, as a function of the cohort's size."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from lassodag.pipeline.datasets import Shape


@dataclass(frozen=True)
class Cost:
    """Beyond starting Python and loading the libraries."""

    seconds: float
    megabytes: float


def target_seconds(shape: Shape) -> np.ndarray:
    """For each position in the order. Late genes have more predictors and longer paths."""
    predictors = np.arange(shape.genes, dtype=float)
    steps = np.minimum(np.minimum(predictors, 1.5 * shape.samples), 20 + shape.max_p * predictors)
    return 3e-4 + 1e-10 * steps**2 * (predictors + 4 * steps)


def _matrix_megabytes(shape: Shape) -> float:
    return 8e-6 * shape.genes * shape.samples


def _gram_megabytes(shape: Shape) -> float:
    return 8e-6 * shape.genes**2


def reading(settings: Mapping[str, Any]) -> Cost:
    """From the sizes of a cohort's files. Genotypes are streamed, so they cost only time."""
    expression, genotypes, eqtls = (
        _unpacked_megabytes(settings[key]) for key in ("expression", "genotypes", "eqtls")
    )
    mapping = 0 if eqtls else 10 * expression
    return Cost(
        0.2 * (expression + eqtls) + 0.05 * genotypes + mapping, 200 + 10 * expression + 4 * eqtls
    )


def _unpacked_megabytes(path: str | None) -> float:
    if not (path and Path(path).is_file()):
        return 0
    packed = path.lower().endswith((".gz", ".bgz", ".bcf", ".xlsx", ".parquet", ".pgen"))
    return Path(path).stat().st_size / 1e6 * (4 if packed else 1)


def order(shape: Shape) -> Cost:
    pairs = shape.genes**2
    return Cost(pairs * (3e-7 + 2e-10 * shape.samples), 8e-6 * pairs + 4 * _matrix_megabytes(shape))


def refinement(shape: Shape) -> Cost:
    return Cost(4 * lasso(shape).seconds + 0.02 * shape.genes, design(shape).megabytes + 200)


def design(shape: Shape) -> Cost:
    seconds = 5e-11 * shape.genes**2 * shape.samples
    return Cost(seconds, _gram_megabytes(shape) + 4 * _matrix_megabytes(shape))


def lasso(shape: Shape) -> Cost:
    return Cost(float(target_seconds(shape).sum()), design(shape).megabytes)


def gather(shape: Shape) -> Cost:
    entries = shape.genes * min(2 * shape.samples, 20 + shape.max_p * shape.genes / 2)
    return Cost(5e-7 * entries + 1e-3 * shape.genes, 1.5e-4 * entries)


def direct(shape: Shape) -> Cost:
    return Cost(4e-6 * shape.genes * shape.samples, 6 * _matrix_megabytes(shape) + 200)


def edges(shape: Shape) -> Cost:
    return Cost(2e-3 * shape.genes, 4 * _matrix_megabytes(shape) + gather(shape).megabytes)


def report(shape: Shape) -> Cost:
    return Cost(5 + 1e-3 * shape.genes, 200 + 0.05 * shape.genes)
