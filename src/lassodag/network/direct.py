"""The direct test: does a regulator tell anything about its target that the others do not?

The null for an edge is that the regulator has no coefficient in the linear regression of the
target on its other regulators, its own anchor and the hidden factors. Which those other regulators
are is itself estimated, so control of the error rate is measured (docs/validation.md), not proven.
"""

import numpy as np
from scipy.special import betainc, betaln

from lassodag.cohort.model import Cohort
from lassodag.network.pvalues import PValues
from lassodag.order.candidates import Candidates
from lassodag.order.factors import adjusted_models
from lassodag.order.gene_models import POOL_START, GeneModels
from lassodag.order.stepwise import NEGLIGIBLE
from lassodag.parallel import map_threads

SCREEN_P = 0.005  # only edges with a lassopv p up to this are tested


def direct_pvalues(
    cohort: Cohort, candidates: Candidates, lasso: PValues, *, threads: int = 1
) -> PValues:
    """The direct test's p for the edges that pass the lasso's screen; the rest count as 1."""
    models = adjusted_models(cohort, threads)

    def test(target: int) -> tuple[int, np.ndarray, np.ndarray]:
        listed = lasso.of(target)
        pool = lasso.regulator[listed][lasso.log_p[listed] <= np.log(SCREEN_P)]
        log_p = _pool_log_pvalues(models, candidates.order[target], candidates.order[pool])
        # The order may have been fitted to these data, giving each pair the better of two tries.
        return target, pool, log_p + np.log(2)

    found = map_threads(test, np.unique(lasso.target).tolist(), threads)
    return PValues.from_targets(found, candidates.counts)


def _pool_log_pvalues(models: GeneModels, gene: int, pool: np.ndarray) -> np.ndarray:
    variables = models.variables(gene, pool)
    gram = variables @ variables.T
    chosen = models.choose(gram)
    anchor = [1] if gram[1, 1] else []
    tested = np.arange(POOL_START, len(gram))
    dof = models.dof - len(anchor) - len(chosen) - 1
    log_p = _weakest_log_p(_partial(gram, [*anchor, *chosen]), tested, dof)
    for variable in chosen:
        others = _partial(gram, [*anchor, *chosen[chosen != variable]])
        log_p[variable - POOL_START] = _weakest_log_p(others, np.array([variable]), dof + 1)[0]
    return log_p


def _partial(gram: np.ndarray, given: list[int]) -> np.ndarray:
    """The Gram matrix of what the given variables leave."""
    return gram - gram[:, given] @ np.linalg.solve(gram[np.ix_(given, given)], gram[given])


def _weakest_log_p(gram: np.ndarray, tested: np.ndarray, dof: float) -> np.ndarray:
    """Each tested variable's largest p, alone or beside any one rival.

    A stand-in that was chosen in place of the true regulator fails once that regulator is added.
    """
    variance = np.diag(gram)
    inverse = 1 / np.where(variance > NEGLIGIBLE, variance, np.inf)
    inverse[0] = 0  # the response is no rival: its column stands for the test without one
    slopes = gram[tested] * inverse
    slopes[np.arange(len(tested)), tested] = 0
    covariance = gram[tested, :1] - slopes * gram[0]
    own = variance[tested, None] - slopes * gram[tested]
    response = np.tile(variance[0] - gram[0] ** 2 * inverse, (len(tested), 1))
    response[np.arange(len(tested)), tested] = variance[0]
    testable = (own > NEGLIGIBLE) & (response > NEGLIGIBLE)
    explained = covariance**2 / np.where(testable, own * response, np.inf)
    return _log_p_of_r2(explained.min(axis=1), dof - 1)


def _log_p_of_r2(r2: np.ndarray, dof: float) -> np.ndarray:
    left = np.clip(1 - r2, NEGLIGIBLE, 1)
    with np.errstate(divide="ignore"):
        exact = np.log(betainc(dof / 2, 0.5, left))
        tail = dof / 2 * np.log(left) - np.log(dof / 2 * np.sqrt(r2)) - betaln(dof / 2, 0.5)
    return np.where(exact > -600, exact, tail)
