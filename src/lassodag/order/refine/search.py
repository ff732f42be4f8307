"""The refined order: the one under which a sparse network explains the data best."""

import warnings
from collections.abc import Sequence
from functools import partial

import numpy as np
from scipy.sparse import csr_array

from lassodag.cohort.model import Cohort
from lassodag.order.candidates import Candidates
from lassodag.order.refine.annealing import anneal, landscape_of
from lassodag.regression.canonical import canonical_order
from lassodag.regression.gene_models import GeneModels, Pools, joined, most_correlated, unit_rows
from lassodag.regression.hidden_factors import without_factors

_SCREENING_ROUNDS = 3
_SCREENED_PER_ROUND = 10
_MISSED_PER_STAGE = 3
# Each stage cools from this temperature, in units of the penalty, in this many passes.
_DRAFT_STAGES = ((1.5, 30), (1.0, 30), (1.0, 30))
_FINAL_STAGES = ((1.0, 50), (1.0, 130))
_COLDEST = 0.03
_NOTHING_MOVES = (
    "order: refined changes nothing here, as no two regulators are free to change places. "
    "A prior DAG is kept as it is, and so is a list of regulators that nothing orders."
)


def refined_candidates(
    cohort: Cohort, start: Candidates | None, *, seed: int = 0, threads: int = 1
) -> Candidates:
    """Reorder the genes that `start` orders completely; genes that are only targets stay put."""
    genes = canonical_order(cohort)  # random numbers are dealt to the genes in this sequence
    if start is None:
        start = Candidates.complete(genes)
    movable = genes[np.isin(genes, start.order[: _count_movable(cohort, start)])]
    if caveat := _NOTHING_MOVES if len(movable) < 2 else refinement_caveat(cohort):
        warnings.warn(caveat, stacklevel=2)
    if len(movable) < 2:
        return start
    models = GeneModels.of(cohort, movable)
    position = _search(models, np.argsort(start.order)[movable], seed, threads)
    order = start.order.copy()
    order[position] = movable
    return Candidates(order, start.counts)


def refinement_caveat(cohort: Cohort) -> str | None:
    """What can be said before any work."""
    if cohort.prior_edges is not None:
        return _NOTHING_MOVES
    if cohort.anchored.any():
        return None
    if cohort.regulators is not None and cohort.gene_order is None:
        return _NOTHING_MOVES
    return (
        "Without genotypes, expression alone sets the refined order, and many directions are "
        "arbitrary. Trust only those with a high direction_support."
    )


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


def _search(models: GeneModels, position: np.ndarray, seed: int, threads: int) -> np.ndarray:
    """Hidden factors show only against a fair order, so a draft comes first."""
    neighbors = _mutual(_best_predictors(models, threads))
    position, neighbors = _improve(models, position, neighbors, _DRAFT_STAGES, seed, threads)
    adjusted = without_factors(models, _earlier(neighbors, position), threads)
    if adjusted is not models:
        neighbors = _mutual(_best_predictors(adjusted, threads))
    return _improve(adjusted, position, neighbors, _FINAL_STAGES, seed, threads)[0]


def _improve(
    models: GeneModels,
    position: np.ndarray,
    neighbors: Pools,
    stages: Sequence[tuple[float, int]],
    seed: int,
    threads: int,
) -> tuple[np.ndarray, Pools]:
    rng = np.random.default_rng(seed)
    for heat, passes in stages:
        land = landscape_of(models, neighbors, rng, threads)
        position = anneal(land, position, models.penalty * np.linspace(heat, _COLDEST, passes), rng)
        neighbors = _mutual(joined(neighbors, _missed(models, neighbors, position, threads)))
    return position, neighbors


def _earlier(neighbors: Pools, position: np.ndarray) -> Pools:
    return [listed[position[listed] < position[gene]] for gene, listed in enumerate(neighbors)]


def _best_predictors(models: GeneModels, threads: int) -> Pools:
    """Each gene's predictors among all the others, with those that were chosen on the way."""
    genes = len(models.levels)
    others = partial(np.delete, np.arange(genes))
    pools = chosen_once = [np.empty(0, int)] * genes
    residuals = models.fit_all(pools, threads)[1]
    for _ in range(_SCREENING_ROUNDS):
        found = most_correlated(residuals, models.levels, others, _SCREENED_PER_ROUND, threads)
        pools = joined(pools, found)
        chosen, residuals = models.fit_all(pools, threads)
        chosen_once = joined(chosen_once, chosen)
    return chosen_once


def _missed(models: GeneModels, neighbors: Pools, position: np.ndarray, threads: int) -> Pools:
    """In the right network, a residual is unrelated to earlier genes and to other residuals."""

    def upstream(gene: int) -> np.ndarray:
        return np.flatnonzero(position < position[gene])

    residuals = unit_rows(models.fit_all(_earlier(neighbors, position), threads)[1])
    nearly_chosen = 0.9 * np.sqrt(2 * models.penalty / models.dof)
    search = partial(
        most_correlated, residuals, count=_MISSED_PER_STAGE, threads=threads, at_least=nearly_chosen
    )
    return joined(search(models.levels, upstream), search(residuals, upstream))


def _mutual(lists: Pools) -> Pools:
    starts = np.cumsum([0, *map(len, lists)])
    links = csr_array((np.ones(starts[-1]), np.concatenate(lists), starts), (len(lists),) * 2)
    both = (links + links.T).tocsr().sorted_indices()
    return np.split(both.indices.astype(int), both.indptr[1:-1])
