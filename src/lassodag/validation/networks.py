"""The networks that validation compares: one for each kind of evidence, under a given order."""

from dataclasses import dataclass

import numpy as np
from scipy.special import betainc

from lassodag.cohort.model import Cohort
from lassodag.network.bound import far_enough
from lassodag.network.direct import SCREEN_P, direct_pvalues
from lassodag.network.multiple_testing import log_qvalues
from lassodag.network.pvalues import PValues
from lassodag.network.regressions import lasso_pvalues
from lassodag.order.candidates import Candidates


@dataclass(frozen=True)
class Edges:
    """Genes are the cohort's indices, so that networks under different orders can be compared."""

    regulator: np.ndarray
    target: np.ndarray

    def among(self, other: "Edges") -> np.ndarray:
        """Which of these edges `other` has, pointing the same way."""
        return np.isin(self._codes(), other._codes())

    def reversed(self) -> "Edges":
        return Edges(self.target, self.regulator)

    def __len__(self) -> int:
        return len(self.target)

    def _codes(self) -> np.ndarray:
        return (self.regulator.astype(np.int64) << 32) + self.target


def evidence_of(cohort: Cohort, candidates: Candidates, max_fdr: float) -> dict[str, PValues]:
    """Both tests' p-values, complete enough for any false discovery rate up to `max_fdr`."""

    def walk_to(max_p: float) -> PValues:
        return lasso_pvalues(cohort, candidates, max_p=max_p)

    lasso = walk_to(SCREEN_P)
    direct = direct_pvalues(cohort, candidates, lasso)
    return {"lasso": far_enough(lasso, max_fdr, walk_to), "direct": direct}


def pearson_pvalues(cohort: Cohort, order: np.ndarray) -> PValues:
    """Co-expression, with each pair pointing down a complete order."""
    target, regulator = np.tril_indices(len(order), -1)
    samples, levels = len(cohort.samples), cohort.expression[:, order]
    r = (levels.T @ levels)[target, regulator] / samples
    p = betainc((samples - 2 - cohort.lost_dof) / 2, 0.5, np.maximum(1 - r**2, 0))
    log_p = np.log(np.maximum(p, np.finfo(float).tiny))
    return PValues(regulator, target, log_p, np.arange(len(order)))


def discoveries(pvalues: PValues, fdr: float) -> tuple[np.ndarray, np.ndarray]:
    """The positions of regulator and target, for the edges with q <= fdr."""
    kept = log_qvalues(pvalues.log_p, pvalues.total) <= np.log(fdr)
    return pvalues.regulator[kept], pvalues.target[kept]


def edges_at(pvalues: PValues, candidates: Candidates, fdr: float) -> Edges:
    regulator, target = discoveries(pvalues, fdr)
    return Edges(candidates.order[regulator], candidates.order[target])
