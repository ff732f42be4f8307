"""Samples whose expression fits another's genotypes better than their own.

The anchors predict each sample's expression (Westra et al. 2011). A fit is the log-likelihood ratio
of one sample's expression given some genotypes, against that expression given none.
"""

import numpy as np
import pandas as pd

from lassodag.cohort.factors import at_most, standardized
from lassodag.cohort.quality import pairs
from lassodag.cohort.quality.evidence import DROP_REMEDY, NAMES_SHOWN, Evidence, Finding
from lassodag.phrases import counted, examples

_CLEAR_Z = 2.0
_MOST_ANCHORS = 2000  # the strongest
_FEWEST_ANCHORS = 10
_LARGEST_CORRELATION = 0.9  # lest one wrong call outweigh all other anchors


def check_mixups(evidence: Evidence) -> Finding:
    cohort, correlations = evidence.cohort, evidence.cis_correlations
    samples = cohort.samples
    genes = np.argsort(-np.abs(correlations), kind="stable")[:_MOST_ANCHORS]
    genes = np.sort(genes[np.abs(correlations[genes]) > _CLEAR_Z / np.sqrt(evidence.dof)])
    if cohort.genotypes is None or len(genes) < _FEWEST_ANCHORS:
        return Finding("not run", f"It needs {_FEWEST_ANCHORS} anchors that predict their genes.")
    if len(samples) > pairs.MOST_SAMPLES:
        return Finding("not run", pairs.TOO_MANY)
    own, other, partner = _fits(
        cohort.expression[:, genes].astype(np.float32),
        standardized(cohort.genotypes[:, genes], cohort.basis),
        np.clip(correlations[genes], -_LARGEST_CORRELATION, _LARGEST_CORRELATION),
    )
    gain, needed = other - own, np.log(10.0 * len(samples) ** 2)  # as every pair is tried
    mutual = (partner[partner] == np.arange(len(samples))) & (gain > 0) & (gain[partner] > 0)
    flagged = np.where(mutual, gain + gain[partner], gain) > needed
    named = flagged & (mutual | (other > np.log(len(samples))))
    table = pd.DataFrame(
        {
            "sample": samples,
            "own_fit": own.round(2),
            "best_other_fit": other.round(2),
            "likely_partner": np.where(named, samples[partner], ""),
            "flagged": flagged,
        }
    )
    if not flagged.any():
        best = int((gain <= 0).sum())
        caveat = "" if best >= 0.9 * len(samples) else " So weak a fit could hide a mix-up."
        return Finding(
            "ok",
            f"No mix-up is evident. Over {len(genes):,} anchors, {best:,} of the {len(samples):,} "
            f"samples fit their own genotypes best.{caveat}",
            table,
        )
    cases = [
        f"{samples[i]} fits {samples[partner[i]] if named[i] else 'nobody'}"
        for i in np.flatnonzero(flagged)
    ]
    return Finding(
        "warning",
        f"The expression of {counted(len(cases), 'sample')} fits other genotypes better than its "
        f"own: {examples(cases, NAMES_SHOWN)}. "
        "Samples that are mixed up weaken every anchor. Correct the labels where your records "
        f"agree. Otherwise remove them {DROP_REMEDY}.",
        table,
    )


def _fits(
    scores: np.ndarray, calls: np.ndarray, correlations: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each sample's fit to its own genotypes and to the best others, and whose those are."""
    noise = np.sqrt(1 - correlations**2).astype(np.float32)
    alone = 0.5 * np.einsum("ij,ij->i", scores, scores)
    observed, predicted = scores / noise, calls * (correlations / noise).astype(np.float32)
    of_expression = alone - 0.5 * np.einsum("ij,ij->i", observed, observed) - np.log(noise).sum()
    of_genotypes = -0.5 * np.einsum("ij,ij->i", predicted, predicted)
    own = np.einsum("ij,ij->i", observed, predicted) + of_genotypes
    partner, other = pairs.best_matches(
        lambda rows: observed[rows] @ predicted.T + of_genotypes, len(scores)
    )
    # Linked anchors of correlated genes repeat their evidence, and a noisy sample's says less.
    some = at_most(300, np.arange(len(scores)))
    chance = (observed[some] - predicted[some]) @ predicted[some].T
    inflation = max(1, float(np.mean(chance**2) / (-2 * of_genotypes.mean())))
    scale = inflation * np.maximum(1, 2 * alone.astype(float) / scores.shape[1])
    return (own + of_expression) / scale, (other + of_expression) / scale, partner
