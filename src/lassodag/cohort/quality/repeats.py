"""One sample's expression under two names."""

import numpy as np
import pandas as pd

from lassodag.cohort.genes.cleaning import copies
from lassodag.cohort.quality import pairs
from lassodag.cohort.quality.evidence import DROP_REMEDY, NAMES_SHOWN, Evidence, Finding
from lassodag.phrases import examples

_FEWEST_GENES = 20  # so few values may agree by chance


def check_repeats(evidence: Evidence) -> Finding:
    scores, samples = evidence.scores, evidence.cohort.samples
    if scores.shape[1] < _FEWEST_GENES:
        return Finding("not run", f"It needs {_FEWEST_GENES} genes.")
    repeated = copies(scores.T, np.zeros(len(samples), dtype=bool))
    table = None
    if len(samples) <= pairs.MOST_SAMPLES:
        profiles = scores / np.maximum(np.linalg.norm(scores, axis=1, keepdims=True), 1e-6)
        closest, alike = pairs.best_matches(lambda rows: profiles[rows] @ profiles.T, len(samples))
        flagged = np.isin(np.arange(len(samples)), [*repeated, *repeated.values()])
        columns = {"closest": samples[closest], "similarity": alike.round(3), "flagged": flagged}
        table = pd.DataFrame({"sample": samples, **columns})
    if not repeated:
        return Finding("ok", "No two samples have the same expression.", table)
    listed = examples((f"{samples[j]} = {samples[i]}" for i, j in repeated.items()), NAMES_SHOWN)
    return Finding(
        "warning",
        f"The expression has samples with the same values ({listed}). Repeated samples make "
        f"p-values too small. Keep one of each: remove the others {DROP_REMEDY}.",
        table,
    )
