"""Populations that the covariates do not account for.

Without them, the largest eigenvalue of unlinked anchors lies at the edge of Marchenko and Pastur's
law (Patterson, Price and Reich 2006).
"""

import numpy as np
import pandas as pd

from lassodag.cohort.factors import leading_components, unlinked_anchors
from lassodag.cohort.quality.evidence import Evidence, Finding
from lassodag.phrases import counted, examples

FEWEST_ANCHORS = 20
_COMPONENTS = 10
_ABOVE_CHANCE = 1.25  # weak linkage outlasts the pruning, and raises the edge a little
_SMALLEST_VARIANCE = 2.0  # which a few weakly linked anchors reach at any sample size
_ONE_PAIR = 0.6  # of a component, held by two samples: relatives, who have their own check


def check_ancestry(evidence: Evidence) -> Finding:
    cohort = evidence.cohort
    if cohort.cross:
        return Finding("not run", "In a cross, all samples have the same ancestry.")
    calls = None if cohort.genotypes is None else unlinked_anchors(cohort.genotypes, cohort.basis)
    if calls is None or (anchors := calls.shape[1]) < FEWEST_ANCHORS:
        return Finding("not run", f"It needs {FEWEST_ANCHORS} unlinked anchors.")
    directions, excess, clear = ancestry_components(calls, evidence.dof)
    shown = directions[:, [*clear, *np.setdiff1d(np.arange(len(excess)), clear)][:2]]
    shown *= np.sqrt(len(shown))
    apart = _smaller_side(shown[:, 0]) & (len(clear) > 0)
    columns = {"component_1": shown[:, 0].round(3), "component_2": shown[:, -1].round(3)}
    table = pd.DataFrame({"sample": cohort.samples, **columns, "flagged": apart})
    if not len(clear):
        message = f"The {anchors:,} unlinked anchors show no ancestry beyond the covariates."
        return Finding("ok", message, table)
    names = cohort.samples[apart][np.argsort(-np.abs(shown[apart, 0]), kind="stable")]
    return Finding(
        "warning",
        f"The samples differ in ancestry, beyond any covariates: the genotypes have "
        f"{counted(len(clear), 'clear component')}. The first is {excess[clear[0]]:.1f} "
        f"times as large as chance allows, and sets {counted(len(names), 'sample')} apart "
        f"({examples(names)}). Ancestry ties anchors to genes that they do not regulate. Give "
        "genotype principal components as covariates, or raise cohort.genotype_components by "
        f"{len(clear)}.",
        table,
    )


def ancestry_components(calls: np.ndarray, dof: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The leading components of unlinked anchors, their size over chance's, and the clear ones."""
    anchors = calls.shape[1]
    directions, variances = leading_components(calls, _COMPONENTS)
    edge = (1 + np.sqrt(anchors / dof)) ** 2
    loadings = (calls.T @ directions.astype(np.float32)).astype(float) ** 2
    involved = loadings.sum(axis=0) ** 2 / (loadings**2).sum(axis=0)  # a third, if all drift
    clear = np.flatnonzero(
        (variances > max(_ABOVE_CHANCE * edge, _SMALLEST_VARIANCE))
        & (involved > max(8, anchors / 10))
        & (np.sort(directions**2, axis=0)[-2:].sum(axis=0) < _ONE_PAIR)
    )
    return directions, variances / edge, clear


def _smaller_side(values: np.ndarray) -> np.ndarray:
    """Of the cut that best divides centred values in two."""
    rising, below = np.sort(values), np.arange(1, len(values))
    between = np.cumsum(rising)[:-1] ** 2 / (below * below[::-1])
    low = values <= rising[between.argmax()]
    return low if 2 * low.sum() <= len(values) else ~low
