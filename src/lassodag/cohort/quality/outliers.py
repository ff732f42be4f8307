"""Samples unlike all others: failed libraries, other tissues, and columns that are no samples."""

import numpy as np
import pandas as pd
from scipy.special import ndtri

from lassodag.cohort.model import Cohort
from lassodag.cohort.quality.evidence import DROP_REMEDY, NAMES_SHOWN, Evidence, Finding
from lassodag.phrases import counted, examples

_FEWEST_GENES = 5
_GENES_FOR_NOISE = 100
_GENES_FOR_SCALE = 200  # a median over more is no surer
_FAR = 4.0  # robust standard deviations, in most genes
_NOISY, _QUIET = 2.0, 1 / 3  # times the usual sample's noise
_AVERAGE = 0.01  # standard deviations from the others' mean
_GAP = 3.0  # standard deviations between two groups, in most genes


def check_outliers(evidence: Evidence) -> Finding:
    cohort, levels = evidence.cohort, evidence.levels[:, :_GENES_FOR_SCALE]
    if levels.shape[1] < _FEWEST_GENES:
        return Finding("not run", f"It needs {_FEWEST_GENES} genes.")
    distance, noise = _distances(levels), _noise(evidence)
    far = _unexplained(distance > max(_FAR, -ndtri(0.002 / len(levels))), cohort)
    judged = evidence.levels.shape[1] >= _GENES_FOR_NOISE
    kinds = {
        "far from the others in most genes": far,
        "on another scale than the others": _unexplained(_second_group(levels), cohort),
        "much noisier than the others": judged & (noise > _NOISY),
        "like an average of the others": _averages(levels, ~far) | (judged & (noise < _QUIET)),
    }
    reasons = np.select(list(kinds.values()), list(kinds), default="")
    columns = {"distance": distance.round(3), "noise": noise.round(3), "reason": reasons}
    table = pd.DataFrame({"sample": cohort.samples, **columns, "flagged": reasons != ""})
    found = [
        f"{counted(len(names), 'sample')} {kind} ({examples(names, NAMES_SHOWN)})"
        for kind in kinds
        if len(names := cohort.samples[reasons == kind])
    ]
    if not found:
        return Finding("ok", "No sample is unlike the others.", table)
    return Finding(
        "warning",
        f"Some samples are unlike the rest: {'; '.join(found)}. They may be columns of annotation, "
        "failed libraries or another tissue, and they can correlate unrelated genes. If so, remove "
        f"them {DROP_REMEDY}.",
        table,
    )


def _distances(levels: np.ndarray) -> np.ndarray:
    """Each sample's median |z|. A value must be far on the log scale too, lest skew count."""

    def robust_z(values: np.ndarray) -> np.ndarray:
        deviations = np.abs(values - np.median(values, axis=0))
        scale = 1.4826 * np.median(deviations, axis=0)
        return deviations / np.where(scale > 0, scale, np.inf)

    z, positive = robust_z(levels), levels.min(axis=0) >= 0
    offset = 0.05 * np.median(levels[:, positive], axis=0) + 1e-100
    z[:, positive] = np.minimum(z[:, positive], robust_z(np.log(levels[:, positive] + offset)))
    return np.median(z, axis=1)


def _noise(evidence: Evidence) -> np.ndarray:
    """What is left of a sample after the components that many samples share."""
    scores, directions = evidence.scores, evidence.components.directions
    samples, genes = scores.shape
    beyond_chance = evidence.components.variances > 1.5 * (1 + np.sqrt(genes / samples)) ** 2
    shared = directions[:, beyond_chance & ((directions**2).max(axis=0, initial=0) < 0.25)]
    shared = shared.astype(np.float32)
    noise = np.median(np.abs(scores - shared @ (shared.T @ scores)), axis=1).astype(float)
    noise /= np.sqrt(np.maximum(1 - (shared**2).sum(axis=1), 0.1))
    return noise / max(float(np.median(noise)), 1e-6)


def _averages(levels: np.ndarray, usual: np.ndarray) -> np.ndarray:
    if usual.sum() < 2:
        return np.zeros(len(levels), dtype=bool)
    deviations = np.abs(levels - levels[usual].mean(axis=0))
    return (deviations <= _AVERAGE * levels[usual].std(axis=0)).all(axis=1)


def _second_group(levels: np.ndarray) -> np.ndarray:
    """The smaller of two groups whose values do not overlap; medians cannot see a large one."""
    samples = len(levels)
    spread = levels.std(axis=0)
    height = ((levels - levels.mean(axis=0)) / np.where(spread > 0, spread, np.inf)).mean(axis=1)
    rising, fewest = np.argsort(height, kind="stable"), max(5, samples // 10)
    cut = fewest + int(np.diff(height[rising])[fewest - 1 : samples - fewest].argmax())
    low, high = levels[rising[:cut]], levels[rising[cut:]]
    gap = high.min(axis=0) - low.max(axis=0)
    group = np.zeros(samples, dtype=bool)
    if np.mean(gap > _GAP * np.minimum(low.std(axis=0), high.std(axis=0))) > 0.5:
        group[rising[:cut] if 2 * cut <= samples else rising[cut:]] = True
    return group


def _unexplained(group: np.ndarray, cohort: Cohort) -> np.ndarray:
    """The group, unless the covariates know it, as they would a batch."""
    left = cohort.without_covariates(group[:, None].astype(float))
    return group & (left.var() > 0.1 * group.var())
