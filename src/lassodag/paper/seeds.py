"""The low-dimensional null dataset drawn many times: how much of Table 1 is chance?"""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from lassodag.datasets.null import null_expression
from lassodag.lasso.targets import Design, target_log_pvalues
from lassodag.network.pvalues import PValues
from lassodag.paper.protocol import METHOD_NAMES, method_tables


def null_summaries(samples: int, genes: int, seeds: Iterable[int]) -> pd.DataFrame:
    """The summary of the four tests, with a row for each seed and method."""
    table = pd.concat(
        method_tables("null_low", method, p, samples)["summary"].assign(seed=seed, method=method)
        for seed in seeds
        for method, p in complete_pvalues(null_expression(samples, genes, seed)).items()
    )
    return table.set_index(["seed", "method"]).reset_index()


def complete_pvalues(expression: np.ndarray) -> dict[str, PValues]:
    """Every method's p-values, for each gene on all earlier ones."""
    design = Design.from_matrix(expression)
    genes = expression.shape[1]
    found = {j: target_log_pvalues(design, j, j, tuple(METHOD_NAMES)) for j in range(1, genes)}
    return {
        method: PValues.from_targets(
            [(target, *values[method]) for target, values in found.items()], np.arange(genes)
        )
        for method in METHOD_NAMES
    }
