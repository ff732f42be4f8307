"""Which edges of one half of a cohort are found again in the other half."""

import warnings
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from lassodag.cohort.model import Cohort
from lassodag.network.direction import direction_support
from lassodag.order.candidates import Candidates
from lassodag.order.choose import choose_candidates
from lassodag.order.refine.search import refined_candidates
from lassodag.validation.networks import Edges, discoveries, edges_at, evidence_of

MIN_SAMPLES = 40  # beyond the covariates
FIFTHS = 5
_COUNTS = ["edges", "replicated", "same_direction"]
_COLUMNS = ["split", "half", "order", "evidence", "fifth", "median_support", *_COUNTS]


def random_halves(cohort: Cohort, seed: int) -> list[Cohort]:
    """Two cohorts with no sample in common, whatever order the samples came in."""
    shuffled = np.random.default_rng(seed).permutation(np.argsort(cohort.samples))
    return [_subset(cohort, rows) for rows in np.array_split(shuffled, 2)]


def replication_counts(cohort: Cohort, fdr: float, seed: int) -> pd.DataFrame:
    """Counts for each half's edges, cut into fifths by their direction support in that half.

    Order, factors and edges are all inferred anew in each half. A small cohort gives no rows.
    """
    if len(cohort.samples) - cohort.lost_dof < MIN_SAMPLES:
        return pd.DataFrame(columns=_COLUMNS)
    networks = [dict(_networks(half, fdr)) for half in random_halves(cohort, seed)]
    rows = []
    for half, (own, other) in enumerate([networks, networks[::-1]], start=1):
        for key in filter(other.__contains__, own):
            rows += [(seed, half, *key, *row) for row in _count(*own[key], other[key][0])]
    return pd.DataFrame(rows, columns=_COLUMNS)


def replication_rates(counts: pd.DataFrame, *, by_fifth: bool = False) -> pd.DataFrame:
    """Pooled over halves and splits. Directions are compared for the pairs that replicate."""
    keys = ["order", "evidence", "fifth"] if by_fifth else ["order", "evidence"]
    totals = counts.groupby(keys, sort=False)[_COUNTS].sum().astype(float)
    return totals.assign(
        edges_per_half=totals["edges"] / len(counts[["split", "half"]].drop_duplicates()),
        replication=totals["replicated"] / totals["edges"],
        agreement=totals["same_direction"] / totals["replicated"],
    ).reset_index()


def _subset(cohort: Cohort, rows: np.ndarray) -> Cohort:
    expression = cohort.expression[rows]
    varies = np.ptp(expression, axis=0) > 0
    spread = np.where(varies, expression.std(axis=0), np.inf)
    return replace(
        cohort,
        samples=cohort.samples[rows],
        expression=(expression - expression.mean(axis=0)) / spread,
        genotypes=None if cohort.genotypes is None else cohort.genotypes[rows],
        lost_dof=cohort.lost_dof // 2,
    )


def _orders(half: Cohort) -> dict[str, Candidates]:
    """The orders that this cohort allows. Their warnings were given when its network was built."""
    with warnings.catch_warnings(action="ignore"):
        if not half.has_order:
            return {"refined": refined_candidates(half, None)}
        start = choose_candidates(half)
        refined = refined_candidates(half, start)
    by_anchors = half.gene_order is None and half.prior_edges is None and half.anchored.any()
    orders = {"findr" if by_anchors else "supplied": start}
    return orders if refined is start else orders | {"refined": refined}


def _networks(
    half: Cohort, fdr: float
) -> Iterator[tuple[tuple[str, str], tuple[Edges, np.ndarray]]]:
    for order, candidates in _orders(half).items():
        tests = evidence_of(half, candidates, fdr)
        for evidence, pvalues in tests.items():
            found = discoveries(pvalues, fdr)
            support = direction_support(half, candidates, tests["direct"], *found)
            yield (order, evidence), (edges_at(pvalues, candidates, fdr), support)


def _count(edges: Edges, support: np.ndarray, other: Edges) -> Iterator[tuple]:
    same = edges.among(other)
    replicated = same | edges.reversed().among(other)
    rising = np.argsort(support, kind="stable")
    for fifth, members in enumerate(np.array_split(rising, FIFTHS), start=1):
        median = np.median(support[members]) if len(members) else np.nan
        yield fifth, median, len(members), replicated[members].sum(), same[members].sum()
