"""The refined order: the one under which a sparse network explains the data best."""

import warnings
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from lassodag.cohort.model import Cohort
from lassodag.order.candidates import Candidates
from lassodag.order.factors import adjusted_models
from lassodag.order.gene_models import GeneModels, most_correlated, unit_rows
from lassodag.order.refine_search import anneal, landscape_of
from lassodag.parallel import map_threads

_SCREENING_ROUNDS = 3
_SCREENED_PER_ROUND = 10
_MISSED_PER_STAGE = 3
# Each stage cools from this temperature, in units of the penalty, in this many passes.
_STAGES = ((1.5, 100), (1.0, 100), (1.0, 200))
_FINAL_TEMPERATURE = 0.03


def refined_candidates(cohort: Cohort, start: Candidates | None, *, threads: int = 1) -> Candidates:
    """Reorder the genes that `start` orders completely; genes that are only targets stay put."""
    if start is None:
        start = Candidates.complete(np.arange(len(cohort.genes)))
    movable = np.sort(start.order[: _count_movable(cohort, start)])
    if len(movable) < 2:
        warnings.warn(
            "order: refined changed nothing, as the prior network or the list of regulators "
            "already fixes the direction of every candidate edge.",
            stacklevel=2,
        )
        return start
    if not cohort.anchored.any():
        warnings.warn(
            "Without genotypes, expression alone sets the refined order, and many directions are "
            "arbitrary. Trust only those with a high direction_support.",
            stacklevel=2,
        )
    everyone = adjusted_models(cohort, threads)
    models = replace(everyone, levels=everyone.levels[movable], anchors=everyone.anchors[movable])
    position = _search(models, np.argsort(start.order)[movable], threads)
    order = start.order.copy()
    order[position] = movable
    return Candidates(order, start.counts)


def _count_movable(cohort: Cohort, start: Candidates) -> int:
    """How many leading genes may be regulated by all before them, and may regulate."""
    if start.listed is not None:
        return 0
    free = start.counts == np.arange(len(start.counts))
    if cohort.regulators is not None:
        free &= cohort.regulators[start.order]
    if cohort.gene_order is None and cohort.anchored.any():
        free &= cohort.anchored[start.order]
    return int(np.logical_and.accumulate(free).sum())


def _search(models: GeneModels, position: np.ndarray, threads: int) -> np.ndarray:
    rng = np.random.default_rng(0)
    neighbors = _mutual(_best_predictors(models, threads))
    for stage, (heat, passes) in enumerate(_STAGES):
        if stage:
            neighbors = _mutual(_with_missed(models, neighbors, position, threads))
        temperatures = models.penalty * np.linspace(heat, _FINAL_TEMPERATURE, passes)
        position = anneal(
            landscape_of(models, neighbors, rng, threads), position, temperatures, rng
        )
    return position


def _fit_all(
    models: GeneModels, pools: Sequence[np.ndarray]
) -> tuple[list[np.ndarray], np.ndarray]:
    fits = map_threads(lambda gene: models.fit(gene, pools[gene]), range(len(pools)), 1)
    return [fit[0] for fit in fits], np.array([fit[1] for fit in fits])


def _best_predictors(models: GeneModels, threads: int) -> list[np.ndarray]:
    """Each gene's predictors among all the others, with those that were chosen on the way."""
    genes = np.arange(len(models.levels))
    pools = chosen_once = [np.empty(0, int)] * len(genes)
    residuals = _fit_all(models, pools)[1]
    for _ in range(_SCREENING_ROUNDS):
        found = most_correlated(residuals, genes, models.levels, _SCREENED_PER_ROUND, threads)
        pools = _joined(pools, found)
        chosen, residuals = _fit_all(models, pools)
        chosen_once = _joined(chosen_once, chosen)
    return chosen_once


def _with_missed(
    models: GeneModels, neighbors: Sequence[np.ndarray], position: np.ndarray, threads: int
) -> list[np.ndarray]:
    """Add the genes that the present order leaves unexplained ties with.

    In the right network, a gene's residual is unrelated to earlier genes and to other residuals.
    """
    genes = np.arange(len(position))
    earlier = [listed[position[listed] < position[gene]] for gene, listed in enumerate(neighbors)]
    residuals = _fit_all(models, earlier)[1]
    floor = 0.9 * np.sqrt(2 * models.penalty / models.dof)
    upstream = most_correlated(
        residuals,
        genes,
        models.levels,
        _MISSED_PER_STAGE,
        threads,
        at_least=floor,
        earlier_than=position,
    )
    alongside = most_correlated(
        residuals, genes, unit_rows(residuals), _MISSED_PER_STAGE, threads, at_least=floor
    )
    return _joined(neighbors, _joined(upstream, alongside))


def _joined(first: Sequence[np.ndarray], second: Sequence[np.ndarray]) -> list[np.ndarray]:
    return [np.union1d(*pair) for pair in zip(first, second, strict=True)]


def _mutual(lists: Sequence[np.ndarray]) -> list[np.ndarray]:
    starts = np.cumsum([0, *map(len, lists)])
    links = csr_array((np.ones(starts[-1]), np.concatenate(lists), starts), (len(lists),) * 2)
    both = (links + links.T).tocsr().sorted_indices()
    return np.split(both.indices.astype(int), both.indptr[1:-1])
