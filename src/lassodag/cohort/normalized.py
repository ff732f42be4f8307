"""A cohort whose expression is ready and whose genes await their anchors, and its stored form."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from lassodag.cohort.log import CohortLog
from lassodag.cohort.model import Cohort
from lassodag.cohort.quality.evidence import Unadjusted
from lassodag.cohort.variant_sources import open_variants
from lassodag.io.annotations.positions import Span
from lassodag.io.eqtls.tables import Eqtl
from lassodag.io.genotypes.source import Genotypes
from lassodag.io.options import ReadOptions
from lassodag.storage import load_arrays, save_arrays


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

    def save(self, path: str | Path) -> None:
        """For mapping in separate jobs. The genotypes stay in their files."""
        if self.eqtls is not None:
            raise ValueError("A cohort with a table of eQTLs has nothing to map.")
        rest = {
            "log": self.log.as_record(),
            "needs_anchors": self.needs_anchors,
            "known_ids": self.known_ids,
            "covariates": list(self.unadjusted.covariates),
            "places": self.genotypes and [places.tolist() for _, places in self.genotypes.files],
        }
        text = np.frombuffer(json.dumps(rest).encode(), dtype=np.uint8)
        arrays = self.cohort.as_arrays() | self.unadjusted.as_arrays()
        save_arrays(path, "normalized_cohort", rest=text, **arrays)

    @classmethod
    def load(cls, path: str | Path, settings: Mapping[str, Any]) -> "Normalized":
        """`settings` is the config's `cohort` block, whose genotype files are opened again."""
        arrays = load_arrays(path, "normalized_cohort")
        rest = json.loads(arrays.pop("rest").tobytes())
        log, genotypes = CohortLog.from_record(rest["log"]), None
        if rest["places"]:
            options = ReadOptions(settings["decimal"], settings["encoding"], settings["sheet"], log)
            opened = open_variants(settings, options)
            if log.problems:
                raise log.error()
            for file in opened.genotypes:
                file.find_samples(set(rest["known_ids"]))
            files = zip(opened.genotypes, map(np.array, rest["places"]), strict=True)
            genotypes = Genotypes(list(files), opened.positions)
        unadjusted = Unadjusted.taken_from(arrays, rest["covariates"])
        cohort, needs_anchors = Cohort.from_arrays(arrays), rest["needs_anchors"]
        return cls(cohort, log, genotypes, None, needs_anchors, rest["known_ids"], unadjusted)
