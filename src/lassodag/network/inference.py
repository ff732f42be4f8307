"""The whole method in one call, for notebooks."""

from collections.abc import Iterable
from numbers import Real

import pandas as pd

from lassodag.cohort.frames import cohort_from_frames
from lassodag.errors import InputError
from lassodag.network.bound import first_bound
from lassodag.network.direct import direct_pvalues
from lassodag.network.edges import edge_table
from lassodag.network.regressions import lasso_pvalues
from lassodag.order.choose import choose_candidates
from lassodag.order.refine.search import refined_candidates


def infer_network(
    expression: pd.DataFrame,
    genotypes: pd.DataFrame | None = None,
    *,
    order: str | Iterable[str] = "findr",
    evidence: str = "lasso",
    fdr: float = 0.05,
    threads: int = 1,
) -> pd.DataFrame:
    """The edge table that the workflow writes as `edges.tsv`.

    Samples are in rows, and genotype column i is the anchor of gene i. `order` is "findr",
    "refined" or a list of genes, first to last; the last two need no genotypes. `evidence` is
    "lasso" or "direct".
    """
    if evidence not in ("lasso", "direct"):
        raise InputError(f"evidence is {evidence!r}; use 'lasso' or 'direct'.")
    if not (isinstance(fdr, Real) and 0 < fdr < 1):
        raise InputError(f"fdr is {fdr!r}; use a number between 0 and 1, such as 0.05.")
    method, supplied = (order, None) if isinstance(order, str) else (None, list(order))
    if method not in ("findr", "refined", None):
        raise InputError(f"order is {order!r}; use 'findr', 'refined' or a list of genes.")
    if method == "findr" and genotypes is None:
        raise InputError(
            "order='findr' needs genotypes. Without, give a list of genes or 'refined'."
        )

    cohort = cohort_from_frames(expression, genotypes, supplied)
    if method == "refined":
        start = choose_candidates(cohort, threads=threads) if cohort.has_order else None
        candidates = refined_candidates(cohort, start, threads=threads)
    else:
        candidates = choose_candidates(cohort, threads=threads)
    lasso = lasso_pvalues(cohort, candidates, max_p=first_bound(len(cohort.genes)), threads=threads)
    direct = direct_pvalues(cohort, candidates, lasso, threads=threads)
    return edge_table(
        cohort, candidates, lasso, direct, evidence=evidence, fdr=fdr, threads=threads
    )
