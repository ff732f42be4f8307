"""The three kinds of edge, and Findr's pairwise score beside them, as ranked lists of pairs."""

from dataclasses import dataclass

import numpy as np

from lassodag.causal.chain import causal_network
from lassodag.cohort.model import Cohort
from lassodag.network.edge_tests import LASSO
from lassodag.order.findr.pairwise import pairwise_probabilities
from lassodag.validation.networks import Edges, Networks

KINDS = ("related", "direct", "causal")
YARDSTICK = "pairwise"
_ORDER_AND_EVIDENCE = {"related": ("findr", LASSO), "direct": ("refined", "direct")}


@dataclass(frozen=True)
class Ranking:
    pairs: Edges
    q: np.ndarray  # for each pair, the lowest nominal rate at which it is an edge; NaN for none
    probability: np.ndarray | None = None  # which ranks the pairs, in place of q

    def at(self, fdr: float) -> Edges:
        """The edges that a user gets at this nominal rate."""
        kept = self.q <= fdr
        return Edges(self.pairs.regulator[kept], self.pairs.target[kept])


def ranking_of(kind: str, networks: Networks) -> Ranking:
    """Related and direct edges are listed only up to the rate of `networks`."""
    cohort = networks.cohort
    if kind == YARDSTICK:
        return _pairwise(cohort)
    if kind == "causal":
        pairs = causal_network(cohort, fdr=networks.fdr, seed=networks.seed).pairs
        q, probability = pairs[["q", "probability"]].to_numpy(float).T
        return Ranking(Edges.of_table(pairs, cohort), q, probability)
    network = networks.of(*_ORDER_AND_EVIDENCE[kind])
    return Ranking(network.edges, network.q)


def _pairwise(cohort: Cohort) -> Ranking:
    """A pair's q is the mean of 1 − P over itself and all that are at least as likely."""
    assert cohort.genotypes is not None
    matrix = pairwise_probabilities(
        cohort.genotypes, cohort.expression, covariates=cohort.covariates
    )
    listed = np.nonzero(matrix)
    probability = matrix[listed].astype(float)
    values, place, counts = np.unique(1 - probability, return_inverse=True, return_counts=True)
    q = np.cumsum(values * counts) / np.cumsum(counts)
    return Ranking(Edges(*listed), q[place], probability)
