"""False and missed edges in cohorts whose network is known."""

import warnings
from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd

from lassodag.datasets.linear import Simulation, simulate_cohort
from lassodag.network.direction import direction_support
from lassodag.network.pvalues import PValues
from lassodag.order.candidates import Candidates
from lassodag.order.choose import choose_candidates
from lassodag.order.refine.search import refined_candidates
from lassodag.validation.networks import Edges, discoveries, edges_at, evidence_of, pearson_pvalues

NOMINAL_RATES = (0.01, 0.02, 0.05, 0.1, 0.2)
HEADLINE_RATE = 0.05
SUPPORT_CUTS = (-2, -1, 0, 1, 2)


def simulated_errors(
    setting: str, genes: int, samples: int, seeds: Iterable[int]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Two tables of counts for each seed, order and evidence.

    The first has a row for each nominal rate. The second, at the headline rate, sorts the edges
    that join a true pair by their direction support, and counts those that point the right way.
    """
    errors, directions = [], []
    for seed in seeds:
        simulation = simulate_cohort(setting, genes, samples, seed)
        cohort, truth = simulation.cohort, Edges(*simulation.edges.T)
        for order, candidates in _orders(simulation).items():
            tests = evidence_of(cohort, candidates, max(NOMINAL_RATES))
            run = {"setting": setting, "seed": seed, "order": order}
            compared = {"pearson": pearson_pvalues(cohort, candidates.order), **tests}
            for evidence, pvalues in compared.items():
                rows = _count_errors(pvalues, candidates, truth)
                errors += [run | {"evidence": evidence} | row for row in rows]
            rows = _count_directions(simulation, candidates, tests["direct"])
            directions += [run | row for row in rows]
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


def _orders(simulation: Simulation) -> dict[str, Candidates]:
    with warnings.catch_warnings(action="ignore"):  # they would be taken as about the user's cohort
        findr = choose_candidates(simulation.cohort)
    return {
        "true": Candidates.complete(simulation.order),
        "findr": findr,
        "refined": refined_candidates(simulation.cohort, findr),
    }


def _count_errors(pvalues: PValues, candidates: Candidates, truth: Edges) -> Iterator[dict]:
    position = np.argsort(candidates.order)
    for nominal in NOMINAL_RATES:
        found = edges_at(pvalues, candidates, nominal)
        yield {
            "nominal": nominal,
            "edges": len(found),
            "correct": found.among(truth).sum(),
            "reversed": found.reversed().among(truth).sum(),
            "true_edges": len(truth),
            "in_order": np.sum(position[truth.regulator] < position[truth.target]),
        }


def _count_directions(
    simulation: Simulation, candidates: Candidates, direct: PValues
) -> Iterator[dict]:
    truth = Edges(*simulation.edges.T)
    found = edges_at(direct, candidates, HEADLINE_RATE)
    right, wrong = found.among(truth), found.reversed().among(truth)
    support = direction_support(
        simulation.cohort, candidates, direct, *discoveries(direct, HEADLINE_RATE)
    )
    bands = np.digitize(support, SUPPORT_CUTS)
    for band, lower in enumerate((-np.inf, *SUPPORT_CUTS)):
        yield {
            "support_from": lower,
            "right": np.sum(right & (bands == band)),
            "wrong": np.sum(wrong & (bands == band)),
        }
