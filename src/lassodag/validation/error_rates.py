"""False and missed edges of each test, under each order and at each nominal rate."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from lassodag.validation.networks import Edges, Network

NOMINAL_RATES = (0.01, 0.02, 0.05, 0.1, 0.2)
HEADLINE_RATE = 0.05
SUPPORT_CUTS = (-2, -1, 0, 1, 2)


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


def count_errors(network: Network, truth: Edges) -> Iterator[dict]:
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


def count_directions(network: Network, truth: Edges) -> Iterator[dict]:
    """The edges that join a true pair, in bands of direction support, right and wrong way."""
    found = network.at(HEADLINE_RATE)
    right, wrong = found.edges.among(truth), found.edges.reversed().among(truth)
    bands = np.digitize(found.support, SUPPORT_CUTS)
    for band, lower in enumerate((-np.inf, *SUPPORT_CUTS)):
        yield {
            "support_from": lower,
            "right": np.sum(right & (bands == band)),
            "wrong": np.sum(wrong & (bands == band)),
        }
