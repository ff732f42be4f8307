"""The networks that validation compares. They are read off the edge tables that users get."""

import warnings
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.special import betainc

from lassodag.cohort.model import Cohort
from lassodag.network.chain import all_pvalues, first_order, refined_order, selected_table
from lassodag.network.edge_tests import column_of, evidence_names
from lassodag.network.pvalues import PValues
from lassodag.network.tables import order_name
from lassodag.order.candidates import Candidates


@dataclass(frozen=True)
class Edges:
    """Genes are the cohort's indices, so that networks under different orders can be compared."""

    regulator: np.ndarray
    target: np.ndarray

    @classmethod
    def of_table(cls, table: pd.DataFrame, cohort: Cohort) -> "Edges":
        genes = pd.Index(cohort.genes)
        return cls(genes.get_indexer(table["regulator"]), genes.get_indexer(table["target"]))

    def among(self, other: "Edges") -> np.ndarray:
        """Which of these edges `other` has, pointing the same way."""
        return np.isin(self._codes(), other._codes())

    def reversed(self) -> "Edges":
        return Edges(self.target, self.regulator)

    def __len__(self) -> int:
        return len(self.target)

    def _codes(self) -> np.ndarray:
        return (self.regulator.astype(np.int64) << 32) + self.target


@dataclass(frozen=True)
class Network:
    """One method's edges. The counts know nothing else of it, so it need not have an order."""

    order: str  # with `evidence`, the method's name in the tables
    evidence: str
    edges: Edges
    q: np.ndarray  # for each edge, the lowest nominal rate at which it is reported
    support: np.ndarray  # for each edge, how sure its direction is; NaN if the method cannot say
    gene_order: np.ndarray | None = None  # first to last

    def at(self, fdr: float) -> "Network":
        """What is left at a lower nominal rate."""
        kept = self.q <= fdr
        edges = Edges(self.edges.regulator[kept], self.edges.target[kept])
        return replace(self, edges=edges, q=self.q[kept], support=self.support[kept])


def inferred_orders(cohort: Cohort, seed: int) -> dict[str, Candidates]:
    """The orders that this cohort allows, by name."""
    with warnings.catch_warnings(
        action="ignore"
    ):  # they would be taken as about the user's network
        start = first_order(cohort, seed=seed)
        refined = refined_order(cohort, start, seed=seed)
    if not cohort.has_order:
        return {"refined": refined}
    orders = {order_name(cohort, "findr"): start}
    return orders if refined is start else orders | {"refined": refined}


def ordered_networks(
    cohort: Cohort, order: str, candidates: Candidates, fdr: float
) -> Iterator[Network]:
    """The edge table under each kind of evidence."""
    pvalues = all_pvalues(cohort, candidates)
    for evidence in evidence_names():
        table = selected_table(cohort, candidates, pvalues, evidence=evidence, fdr=fdr)
        q, support = table[[column_of("q", evidence), "direction_support"]].to_numpy().T
        yield Network(order, evidence, Edges.of_table(table, cohort), q, support, candidates.order)


def pearson_network(cohort: Cohort, order: str, genes: np.ndarray, fdr: float) -> Network:
    """Co-expression, for comparison, with each pair pointing down the list of `genes`."""
    target, regulator = np.tril_indices(len(genes), -1)
    samples, levels = len(cohort.samples), cohort.expression[:, genes]
    r = (levels.T @ levels)[target, regulator] / samples
    p = betainc((samples - 2 - cohort.lost_dof) / 2, 0.5, np.maximum(1 - r**2, 0))
    log_p = np.log(np.maximum(p, np.finfo(float).tiny))
    pvalues = PValues(regulator, target, log_p, np.arange(len(genes)))
    found = pvalues.discoveries(fdr)
    q = np.exp(pvalues.log_q_at(*found))
    edges = Edges(genes[found[0]], genes[found[1]])
    return Network(order, "pearson", edges, q, np.full(len(q), np.nan), genes)
