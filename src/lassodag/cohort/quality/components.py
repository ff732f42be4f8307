"""Variation that many genes share, and how much of it the covariates remove."""

import numpy as np
import pandas as pd
from scipy.linalg import orth

from lassodag.cohort.quality.evidence import Evidence, Finding

_FEWEST_GENES = 50
_DOMINANT = 0.3  # of the variance, beyond chance. A hub and its descendants may hold nearly that.
_WORTH_NAMING = 0.1  # of a component


def check_components(evidence: Evidence) -> Finding:
    samples, genes = evidence.scores.shape
    if genes < _FEWEST_GENES:
        return Finding("not run", f"It needs {_FEWEST_GENES} genes.")
    directions, variances = evidence.components
    share, chance = variances / genes, (1 + np.sqrt(genes / samples)) ** 2 / genes
    removed = np.minimum(((evidence.cohort.basis.T @ directions) ** 2).sum(axis=0), 1)
    names, explained = _best_covariates(directions, evidence.unadjusted.covariates)
    table = pd.DataFrame(
        {
            "component": np.arange(1, len(share) + 1),
            "variance_share": share.round(4),
            "chance_share": round(chance, 4),
            "removed": removed.round(3),
            "best_covariate": names,
            "best_covariate_r2": explained.round(3),
        }
    )
    left = share * (1 - removed)
    largest = f"The largest component of expression holds {share[0]:.0%} of the variance"
    if evidence.cohort.lost_dof:
        largest += f", and the covariates remove {removed[0]:.0%} of it"
        largest += f" ({names[0]} alone: {explained[0]:.0%})" if names[0] else ""
        largest += f". The largest that is left holds {left.max():.0%}"
    largest += f", where chance gives {chance:.0%}."
    if left.max() - chance <= _DOMINANT:
        return Finding("ok", largest, table)
    return Finding(
        "warning",
        f"{largest} Unless it is the work of a regulator, it links genes that only share a batch "
        "or a cell type. Give its cause as a covariate, or set cohort.hidden_factors.",
        table,
    )


def _best_covariates(
    directions: np.ndarray, covariates: dict[str, np.ndarray]
) -> tuple[list[str], np.ndarray]:
    """For each component, the covariate with the highest adjusted R², if that is notable."""
    samples, count = directions.shape
    explained = [np.full(count, _WORTH_NAMING)]
    for columns in covariates.values():
        basis = orth(columns - columns.mean(axis=0))
        left = 1 - ((basis.T @ directions) ** 2).sum(axis=0)
        explained.append(1 - left * (samples - 1) / (samples - 1 - basis.shape[1]))
    best, names = np.argmax(explained, axis=0), ["", *covariates]
    return [names[index] for index in best], np.where(best > 0, np.max(explained, axis=0), np.nan)
