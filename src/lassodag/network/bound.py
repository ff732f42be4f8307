"""How far along each lasso path a network has to go.

Stopping at a bound leaves every smaller p-value exact. The q-values below `fdr` are then exact too,
unless the Benjamini-Hochberg ratio (tests × p / rank) returns below `fdr` beyond the bound. That is
impossible once the bound reaches `fdr`; below that, the ratio must stand well clear of it.
"""

from collections.abc import Callable

from lassodag.network.pvalues import PValues

_CLEARANCE = 2
_GROWTH = 4


def first_bound(genes: int) -> float:
    """About 80 null entries for a middling target. Independent of `fdr`, which users vary."""
    return min(max(160 / genes, 0.005), 0.1)


def is_far_enough(pvalues: PValues, fdr: float) -> bool:
    if pvalues.max_p >= fdr:
        return True
    return pvalues.total * pvalues.max_p >= _CLEARANCE * fdr * len(pvalues.log_p)


def far_enough(pvalues: PValues, fdr: float, walk_to: Callable[[float], PValues]) -> PValues:
    """`pvalues`, or those of the longer paths that this `fdr` turns out to need."""
    while not is_far_enough(pvalues, fdr):
        pvalues = walk_to(min(_GROWTH * pvalues.max_p, fdr))
    return pvalues
