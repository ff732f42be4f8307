"""One donor twice, and close relatives, from the anchors.

Two samples' similarity is 1 - their squared distance over that of the usual pair. It is 1 for one
donor, near 0.5 for first-degree relatives and 0 for the usual pair, who in a cross are siblings.
Unlike a correlation, it does not take the members of a small population for a family.
"""

import numpy as np
import pandas as pd
from scipy.special import ndtri

from lassodag.cohort.factors import at_most
from lassodag.cohort.quality import pairs
from lassodag.cohort.quality.evidence import DROP_REMEDY, NAMES_SHOWN, Evidence, Finding
from lassodag.phrases import counted, examples

_MOST_ANCHORS = 3000
_FEWEST_ANCHORS = 10
_FALSE_ALARM = 0.002  # per cohort
_RELATED = 0.2  # second-degree relatives have 0.25
_ALIKE_IN_A_CROSS = 0.6
_SAME_DONOR = 0.8
_TOO_FEW = "There are too few unlinked anchors to tell one donor from another."


def check_relatives(evidence: Evidence) -> Finding:
    cohort = evidence.cohort
    samples, anchored = cohort.samples, np.flatnonzero(cohort.anchored)
    if cohort.genotypes is None or len(anchored) < _FEWEST_ANCHORS:
        return Finding("not run", _TOO_FEW)
    if len(samples) > pairs.MOST_SAMPLES:
        return Finding("not run", pairs.TOO_MANY)
    calls = cohort.genotypes[:, at_most(_MOST_ANCHORS, anchored)].astype(np.float32)
    usual, limit = _chance(calls, cohort.cross)
    limit = max(limit, _ALIKE_IN_A_CROSS if cohort.cross else _RELATED)
    if limit >= 1:
        return Finding("not run", _TOO_FEW)
    closest, best = pairs.best_matches(lambda rows: -_distances(calls[rows], calls), len(samples))
    similarity = 1 + best / usual
    flagged = similarity > limit
    columns = {"closest": samples[closest], "similarity": similarity.round(3)}
    table = pd.DataFrame(
        {"sample": samples, **columns, "limit": round(limit, 3), "flagged": flagged}
    )
    if not flagged.any():
        return Finding("ok", _reach(limit, cohort.cross), table)
    found: dict[str, dict[str, None]] = {}
    for one in sorted(np.flatnonzero(flagged), key=lambda one: -similarity[one]):
        kind = "nearly the same genotypes" if similarity[one] > _SAME_DONOR else "close kinship"
        found.setdefault(kind, {})[" and ".join(sorted(samples[[one, closest[one]]]))] = None
    listed = "; ".join(
        f"{counted(len(names), 'pair')} with {kind} ({examples(names, NAMES_SHOWN)})"
        for kind, names in found.items()
    )
    return Finding(
        "warning",
        f"Some samples are duplicates or relatives: {listed}. Samples that are not independent "
        f"make p-values too small. Keep one of each pair: remove the others {DROP_REMEDY}.",
        table,
    )


def _distances(some: np.ndarray, others: np.ndarray) -> np.ndarray:
    squares = np.einsum("ij,ij->i", some, some)[:, None] + np.einsum("ij,ij->i", others, others)
    return squares - 2 * (some @ others.T)


def _chance(calls: np.ndarray, cross: bool) -> tuple[float, float]:
    """The usual pair's distance, and the similarity that no pair reaches by chance.

    The spread is that of the cohort's own pairs, so it allows for linkage.
    """
    samples = len(calls)
    some = calls[at_most(300, np.arange(samples))]
    distances = _distances(some, some)[np.triu_indices(len(some), 1)].astype(float)
    if not (usual := float(np.median(distances))):
        return usual, 1
    # With heterozygotes, opposite homozygotes skew the distances, and long linkage adds to it.
    # This power evens that out.
    power = (0.5 if cross else 0.75) if (some == 1).any() and (some == 2).any() else 1
    spread = np.std((distances[distances > (1 - _SAME_DONOR) * usual] / usual) ** power)
    lowest = 1 + spread * ndtri(_FALSE_ALARM / (samples * (samples - 1) / 2))
    return usual, 1 - max(float(lowest), 0) ** (1 / power)


def _reach(limit: float, cross: bool) -> str:
    if cross:
        return "No two samples are more alike than siblings of a cross can be."
    if limit < 0.45:
        return "No donor appears twice, and no first-degree relatives were found."
    return "No donor appears twice. There are too few anchors to be sure of finding relatives."
