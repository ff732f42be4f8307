"""Whether the anchors are associated with their genes in this cohort."""

import numpy as np
import pandas as pd

from lassodag.cohort.quality.evidence import Evidence, Finding
from lassodag.eqtl.association import correlation_p
from lassodag.phrases import examples

_FEWEST_ANCHORS = 10
_EXPECTED = 0.5  # of the anchors, at p < 0.05
_EXPECTED_IN_A_CROSS = 0.15  # where every gene may be given its marker, eQTL or not
_MOST_UNRELATED = 0.2  # of the anchors; half of those have p > 0.5, which a weak one seldom has


def check_strength(evidence: Evidence) -> Finding:
    cohort = evidence.cohort
    if evidence.mapped:
        return Finding("not run", "The anchors were mapped here, so they cannot fail it.")
    claimed = cohort.anchored & ~np.isin(cohort.genes, list(evidence.markers_only))
    if claimed.sum() < _FEWEST_ANCHORS:
        return Finding("not run", f"It needs {_FEWEST_ANCHORS} genes with an eQTL.")
    correlations = evidence.cis_correlations[claimed]
    p = correlation_p(correlations, cohort.basis)
    table = pd.DataFrame({"gene": cohort.genes[claimed], "r2": (correlations**2).round(4), "p": p})
    associated = int((p < 0.05).sum())
    found = (
        f"{associated:,} of the {len(p):,} anchors are associated with their gene here (p < 0.05)"
    )
    enough = associated >= (_EXPECTED_IN_A_CROSS if cohort.cross else _EXPECTED) * len(p)
    mispaired = 2 * (p > 0.5).sum() > max(_MOST_UNRELATED * len(p), _FEWEST_ANCHORS)
    if enough and (cohort.cross or not mispaired):
        return Finding("ok", f"{found}.", table)
    return Finding(
        "warning",
        f"Only {found}, so the order will be poor for the others "
        f"({examples(table['gene'][p >= 0.05], 3)}). Anchors may be paired with the wrong genes: "
        "check the rows of the eQTL table, or the order of the genotypes' columns. Or sample IDs "
        "are mixed up, or the eQTLs come from another tissue or a much larger cohort.",
        table,
    )
