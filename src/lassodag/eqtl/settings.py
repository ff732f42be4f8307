"""How anchors are chosen."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self


@dataclass(frozen=True)
class CisSettings:
    window: int
    permutations: int
    min_maf: float
    max_missing: float
    fdr: float
    nearest_marker: bool = False
    seed: int = 0
    threads: int = 1
    quick: bool = False  # for a check, which may look at a part of the genome only

    @classmethod
    def of(
        cls, settings: Mapping[str, Any], *, seed: int = 0, threads: int = 1, quick: bool = False
    ) -> Self:
        """From the config's `cohort` block."""
        return cls(
            window=int(settings["cis_window"]),
            permutations=int(settings["cis_permutations"]),
            min_maf=settings["cis_min_maf"],
            max_missing=settings["max_missing_calls"],
            fdr=settings["eqtl_threshold"],
            nearest_marker=settings["nearest_marker"],
            seed=seed,
            threads=threads,
            quick=quick,
        )
