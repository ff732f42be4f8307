"""Counts that were not normalised for the depth of sequencing."""

import numpy as np
import pandas as pd

from lassodag.cohort.genes.cleaning import column_blocks
from lassodag.cohort.quality.evidence import Evidence, Finding

_UNEVEN = 1.25  # the 95th percentile of the samples' totals over the 5th


def library_sizes(values: np.ndarray, rows: np.ndarray) -> np.ndarray | None:
    """The totals of these samples over all genes, if the values look like counts."""
    totals, whole, genes = np.zeros(len(rows)), True, values.shape[1]
    for block in column_blocks(values):
        counts = values[rows, block]
        if (counts < 0).any():
            return None
        counts[~np.isfinite(counts)] = 0
        whole = whole and bool((counts == np.rint(counts)).all())
        totals += counts.sum(axis=1)
    estimated_counts = genes >= 1000 and totals.mean() > 100 * genes  # too large for logs or TPM
    return totals if whole or estimated_counts else None


def check_depth(evidence: Evidence) -> Finding:
    if (totals := evidence.unadjusted.library_sizes) is None:
        return Finding("ok", "The expression values are not raw counts.")
    samples = evidence.cohort.samples
    table = pd.DataFrame({"sample": samples, "library_size": totals})
    sizes = (
        f"library sizes run from {totals.min():,.0f} ({samples[totals.argmin()]}) to "
        f"{totals.max():,.0f} ({samples[totals.argmax()]})"
    )
    low, high = np.percentile(totals, [5, 95])
    if high <= _UNEVEN * low:
        return Finding("ok", f"The expression looks like counts of even depth: {sizes}.", table)
    return Finding(
        "warning",
        f"The expression looks like raw counts: its {sizes}. Unequal depth correlates all genes, "
        "and makes false edges. Normalise the counts first, for example by TMM.",
        table,
    )
