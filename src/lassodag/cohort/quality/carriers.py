"""Anchors that rest on two or three samples."""

import pandas as pd

from lassodag.cohort.factors import carrier_counts
from lassodag.cohort.quality.evidence import Evidence, Finding
from lassodag.phrases import counted, examples

_TOO_FEW = 3


def check_carriers(evidence: Evidence) -> Finding:
    cohort = evidence.cohort
    if cohort.genotypes is None or not (anchored := cohort.anchored).any():
        return Finding("not run", "It needs anchors.")
    carriers, genes = carrier_counts(cohort.genotypes)[anchored], cohort.genes[anchored]
    few = carriers <= _TOO_FEW
    table = pd.DataFrame({"gene": genes, "carriers": carriers, "flagged": few})
    if not few.any():
        return Finding("ok", f"Every anchor has at least {carriers.min():,} carriers.", table)
    # The carriers go unnamed: that would put their genotypes in the report.
    return Finding(
        "warning",
        f"At most {_TOO_FEW} samples carry the anchor of {counted(int(few.sum()), 'gene')} "
        f"({examples(genes[few])}). Whatever else sets those samples apart looks like its effect, "
        "so distrust the edges from such a gene. Give it a more common variant"
        f"{', or raise cohort.cis_min_maf' if evidence.mapped else ''}.",
        table,
    )
