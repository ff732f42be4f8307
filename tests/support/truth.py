"""Small cohorts with a structure written out by hand, and a least-squares oracle."""

import numpy as np

from lassodag.cohort.model import Cohort
from lassodag.network.direct import SCREEN_P, direct_pvalues
from lassodag.network.regressions import lasso_pvalues
from lassodag.order.candidates import Candidates
from lassodag.validation.networks import Edges


def cohort_of(columns, genotypes=None, **fields):
    expression = np.column_stack(columns)
    expression = (expression - expression.mean(axis=0)) / expression.std(axis=0)
    return Cohort(
        genes=np.array([f"g{gene:03}" for gene in range(expression.shape[1])]),
        samples=np.array([f"s{sample:04}" for sample in range(len(expression))]),
        expression=expression,
        genotypes=None if genotypes is None else np.column_stack(genotypes).astype(np.int8),
        **fields,
    )


def as_listed(cohort):
    return Candidates.complete(np.arange(len(cohort.genes)))


def direct_test(cohort, candidates, threads=1):
    lasso = lasso_pvalues(cohort, candidates, max_p=SCREEN_P)
    return direct_pvalues(cohort, candidates, lasso, threads=threads)


def edges_at(pvalues, candidates, fdr):
    return Edges(*(candidates.order[positions] for positions in pvalues.discoveries(fdr)))


def rss(response, *predictors):
    """Of least squares with an intercept."""
    design = np.column_stack([np.ones(len(response)), *predictors])
    return np.sum((response - design @ np.linalg.lstsq(design, response)[0]) ** 2)


def share_in_order(edges, order):
    position = np.argsort(order)
    return np.mean(position[edges[:, 0]] < position[edges[:, 1]])
