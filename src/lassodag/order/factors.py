"""Hidden factors: variation that many genes share and that no measured gene accounts for.

The leading principal components of expression will not do, because a hub and its descendants form
one too, and removing it would remove the hub's edges. So components compete with genes to explain
each gene, and are taken again from what the chosen genes leave. A hub wins against its own
component, which then fades; a hidden factor wins against its noisy proxies, and stays.
"""

from functools import partial

import numpy as np
from scipy.linalg import eigh

from lassodag.cohort.model import Cohort
from lassodag.order.gene_models import GeneModels, most_correlated, unit_rows
from lassodag.parallel import map_threads

_MIN_GENES = 50  # with fewer, a factor cannot be told from the genes that it is made of
_MAX_GENES = 4000  # whose residuals are used; all genes serve as predictors
_MAX_FACTORS = 50
_ROUNDS = 4
_NEW_PER_ROUND = 10
_ABOVE_NOISE = 1.5  # times the largest eigenvalue that independent genes would give


def adjusted_models(cohort: Cohort, threads: int = 1) -> GeneModels:
    """The cohort's genes and anchors, with its hidden factors regressed out."""
    models = GeneModels.of(cohort)

    def adjust(rows: np.ndarray) -> np.ndarray:
        return unit_rows(rows - (rows @ factors.T) @ factors)

    factors = hidden_factors(models, threads)
    if not len(factors):
        return models
    levels, anchors = map_threads(adjust, [models.levels, models.anchors], threads)
    return GeneModels(levels, anchors, models.dof - len(factors))


def hidden_factors(models: GeneModels, threads: int = 1) -> np.ndarray:
    """Orthonormal rows, one per factor; often none."""
    total = len(models.levels)
    if total < _MIN_GENES:
        return np.empty((0, models.levels.shape[1]))
    genes = np.linspace(0, total - 1, min(total, _MAX_GENES)).round().astype(int)
    residuals = models.levels[genes]
    pools = [np.empty(0, int)] * len(genes)
    factors, weights = _components(residuals, models.dof)
    for round_ in range(_ROUNDS):
        if not len(factors):
            break
        unexplained = residuals
        if round_:
            unexplained = residuals - (residuals @ factors.T) @ factors
        found = most_correlated(unexplained, genes, models.levels, _NEW_PER_ROUND, threads)
        pools = [np.union1d(*pair) for pair in zip(pools, found, strict=True)]
        rows = zip(genes, pools, residuals, weights, strict=True)
        residuals = unit_rows(np.array(map_threads(partial(_refit, models, factors), rows, 1)))
        factors, weights = _components(residuals, models.dof)
    return factors


def _refit(models: GeneModels, factors: np.ndarray, row: tuple) -> np.ndarray:
    gene, pool, residual, weights = row
    # A gene must not be explained by its own contribution to the factors.
    return models.fit(gene, pool, unit_rows(factors - np.outer(weights, residual)))[1]


def _components(rows: np.ndarray, dof: float) -> tuple[np.ndarray, np.ndarray]:
    """The principal components that stand clear of noise, and each row's weights in them."""
    genes, samples = rows.shape
    floor = _ABOVE_NOISE * (1 + np.sqrt(genes / dof)) ** 2  # Marchenko-Pastur
    gram = rows @ rows.T if genes <= samples else rows.T @ rows
    values, vectors = eigh(gram, subset_by_value=(floor, np.inf))
    count = min(_MAX_FACTORS, int(dof) // 4)
    values, vectors = values[::-1][:count], vectors[:, ::-1][:, :count]
    weights = vectors / np.sqrt(values) if genes <= samples else rows @ vectors / values
    return weights.T @ rows, weights
