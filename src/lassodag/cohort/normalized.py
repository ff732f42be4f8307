"""A cohort whose expression is ready and whose genes await their anchors."""

from dataclasses import dataclass

import numpy as np

from lassodag.cohort.log import CohortLog
from lassodag.cohort.model import Cohort
from lassodag.cohort.quality.evidence import Unadjusted
from lassodag.io.annotations.positions import Span
from lassodag.io.eqtls.ranking import Eqtl
from lassodag.io.genotypes.source import Genotypes


@dataclass(frozen=True)
class Normalized:
    cohort: Cohort  # without anchors; each gene's scores are contiguous
    log: CohortLog
    genotypes: Genotypes | None  # None if no anchors are wanted
    eqtls: dict[str, list[Eqtl]] | None
    needs_anchors: bool  # nothing else gives an order, so genes without one are lost
    known_ids: list[str]  # by which a table of genotypes finds its samples
    unadjusted: Unadjusted  # for the checks

    @property
    def scores(self) -> dict[str, np.ndarray]:
        return dict(zip(self.cohort.genes.tolist(), self.cohort.expression.T, strict=True))

    @property
    def spans(self) -> dict[str, Span]:
        if self.cohort.positions is None:
            return {}
        places = zip(self.cohort.genes.tolist(), self.cohort.positions.tolist(), strict=True)
        return {gene: Span(*place) for gene, place in places if place[0]}
