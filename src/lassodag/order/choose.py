"""From what a cohort offers (anchors, an order, a prior DAG, regulators) to candidate edges."""

import warnings
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np

from lassodag.cohort.model import Cohort
from lassodag.errors import InputError
from lassodag.order.candidates import Candidates
from lassodag.order.findr.greedy import greedy_order
from lassodag.order.findr.libfindr import libfindr_order, load_libfindr
from lassodag.order.findr.pairwise import pairwise_probabilities


def choose_candidates(
    cohort: Cohort, *, libfindr: str | Path | None = None, threads: int = 1
) -> Candidates:
    """A prior DAG's edges, or else up to three tiers of genes.

    1. Regulators that the supplied order, or else their anchors, put in order.
    2. Regulators without a place: targets of the first tier, with no edges among themselves.
    3. Genes not on the list of regulators: targets of both tiers.

    Without a list, every gene counts as a regulator, so the second tier is targets only.
    """
    library = None if libfindr is None else load_libfindr(libfindr, threads)
    listed = cohort.regulators
    may_regulate = np.ones(len(cohort.genes), bool) if listed is None else listed.astype(bool)
    if cohort.prior_edges is not None:
        edges = cohort.prior_edges.reshape(-1, 2).astype(np.intp)
        return _from_prior(edges[may_regulate[edges[:, 0]]], len(cohort.genes))
    if cohort.gene_order is not None:
        placed = cohort.gene_order[may_regulate[cohort.gene_order]]
    else:
        placed = _by_anchors(cohort, cohort.anchored & may_regulate, library, threads)
    if listed is None and not len(placed):
        raise InputError(
            "Nothing gives the genes an order: none has an anchor whose genotype varies. "
            "Supply genotypes with cis-eQTLs, a gene order, a prior DAG or a list of regulators."
        )
    unplaced = np.setdiff1d(np.flatnonzero(may_regulate), placed)
    targets = np.flatnonzero(~may_regulate)
    counts = [
        np.arange(len(placed)),
        np.full(len(unplaced), len(placed)),
        np.full(len(targets), len(placed) + len(unplaced)),
    ]
    return Candidates(np.concatenate([placed, unplaced, targets]), np.concatenate(counts))


def _by_anchors(cohort: Cohort, chosen: np.ndarray, library: Any, threads: int) -> np.ndarray:
    genes = np.flatnonzero(chosen)
    if cohort.genotypes is None or not len(genes):
        return genes
    columns = slice(None) if chosen.all() else genes  # a slice makes no copy
    genotypes, expression = cohort.genotypes[:, columns], cohort.expression[:, columns]
    if library is not None:
        if cohort.lost_dof:
            warnings.warn(
                "libfindr cannot remove the covariates from the anchors, nor allow for them in its "
                "tests. Remove the config key `libfindr` to use the built-in order, which does.",
                stacklevel=3,
            )
        return genes[libfindr_order(library, genotypes, expression)]
    probabilities = pairwise_probabilities(
        genotypes, expression, covariates=cohort.covariates, threads=threads
    )
    return genes[greedy_order(probabilities)]


def _from_prior(edges: np.ndarray, genes: int) -> Candidates:
    """Regulators before their targets, and otherwise by gene ID."""
    graph = nx.DiGraph()
    graph.add_nodes_from(range(genes))
    graph.add_edges_from(edges.tolist())
    order = np.array(list(nx.lexicographical_topological_sort(graph)))
    regulator, target = np.argsort(order)[edges].T
    target, regulator = np.divmod(np.unique(target * genes + regulator), genes)
    return Candidates(order, np.bincount(target, minlength=genes), regulator)
