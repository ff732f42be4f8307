"""False and missed edges in cohorts whose network is known."""

from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd

from lassodag.datasets.linear import Simulation, simulate_cohort
from lassodag.order.candidates import Candidates
from lassodag.validation.networks import (
    Edges,
    Network,
    inferred_orders,
    ordered_networks,
    pearson_network,
)

NOMINAL_RATES = (0.01, 0.02, 0.05, 0.1, 0.2)
HEADLINE_RATE = 0.05
SUPPORT_CUTS = (-2, -1, 0, 1, 2)


def simulated_errors(
    setting: str, genes: int, samples: int, seeds: Iterable[int]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Two tables of counts for each seed, order and evidence.

    The first has a row for each nominal rate. The second, at the headline rate, sorts the direct
    edges that join a true pair by their direction support, and counts those the right way.
    """
    errors, directions = [], []
    for seed in seeds:
        simulation = simulate_cohort(setting, genes, samples, seed)
        truth = Edges(*simulation.edges.T)
        for network in _networks(simulation, seed, max(NOMINAL_RATES)):
            run = {"setting": setting, "seed": seed, "order": network.order}
            rows = _count_errors(network, truth)
            errors += [run | {"evidence": network.evidence} | row for row in rows]
            if network.evidence == "direct":
                directions += [run | row for row in _count_directions(network, truth)]
    return pd.DataFrame(errors), pd.DataFrame(directions)


def mean_rates(errors: pd.DataFrame) -> pd.DataFrame:
    """Means over the seeds. A run that finds nothing has a false discovery proportion of 0."""
    true_edges = errors["true_edges"].where(errors["true_edges"] > 0)
    rates = errors.assign(
        fdr=1 - (errors["correct"] / errors["edges"]).fillna(1),
        recall=errors["correct"] / true_edges,
        right_way=errors["in_order"] / true_edges,
        any_edge=errors["edges"] > 0,
    )
    runs = rates.groupby(["setting", "order", "evidence", "nominal"], sort=False)
    means = runs[["fdr", "recall", "right_way", "any_edge"]].mean()
    return means.assign(fdr_se=runs["fdr"].sem(), runs=runs.size()).reset_index()


def _networks(simulation: Simulation, seed: int, fdr: float) -> Iterator[Network]:
    """Every method that is measured."""
    cohort = simulation.cohort
    orders = {"true": Candidates.complete(simulation.order)} | inferred_orders(cohort, seed)
    for order, candidates in orders.items():
        yield pearson_network(cohort, order, candidates.order, fdr)
        yield from ordered_networks(cohort, order, candidates, fdr)


def _count_errors(network: Network, truth: Edges) -> Iterator[dict]:
    in_order = np.nan
    if network.gene_order is not None:
        position = np.argsort(network.gene_order)
        in_order = np.sum(position[truth.regulator] < position[truth.target])
    for nominal in NOMINAL_RATES:
        found = network.at(nominal).edges
        yield {
            "nominal": nominal,
            "edges": len(found),
            "correct": found.among(truth).sum(),
            "reversed": found.reversed().among(truth).sum(),
            "true_edges": len(truth),
            "in_order": in_order,
        }


def _count_directions(network: Network, truth: Edges) -> Iterator[dict]:
    found = network.at(HEADLINE_RATE)
    right, wrong = found.edges.among(truth), found.edges.reversed().among(truth)
    bands = np.digitize(found.support, SUPPORT_CUTS)
    for band, lower in enumerate((-np.inf, *SUPPORT_CUTS)):
        yield {
            "support_from": lower,
            "right": np.sum(right & (bands == band)),
            "wrong": np.sum(wrong & (bands == band)),
        }
