"""A cohort that is ready for inference, and its stored form."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any

import numpy as np

from lassodag.storage import load_arrays, save_arrays

_BY_GENE = (
    *("genes", "expression", "genotypes", "anchors", "symbols", "regulators"),
    *("positions", "anchor_positions"),
)
_OF_GENE_INDICES = ("gene_order", "prior_edges", "distrusted_pairs")
_ROUNDING = 1e-9  # in columns whose entries are of order 1, or that have length 1


def places_array(places: Sequence[tuple[str, int, int] | None]) -> np.ndarray:
    """Records of chromosome, start and end, from 1. An unknown place has chromosome ""."""
    rows = [tuple(place) if place else ("", 0, 0) for place in places]
    width = max((len(row[0]) for row in rows), default=0) or 1  # type: ignore[arg-type]
    return np.array(rows, [("chromosome", f"U{width}"), ("start", "i8"), ("end", "i8")])


@dataclass(frozen=True)
class Cohort:
    """Samples are in rows. Genes are sorted by ID, so nothing depends on the input's layout."""

    genes: np.ndarray  # IDs
    samples: np.ndarray  # IDs
    expression: np.ndarray  # rank-normalised, free of covariates, mean 0 and variance 1
    genotypes: np.ndarray | None = None  # int8 from 0; column i anchors gene i, all 0 if none does
    anchors: np.ndarray | None = None  # variant IDs; "" for none
    symbols: np.ndarray | None = None  # names to show beside the IDs
    lost_dof: int = 0  # rank of the covariates, the intercept aside
    gene_order: np.ndarray | None = None  # supplied: gene indices, first to last
    prior_edges: np.ndarray | None = None  # supplied: acyclic (regulator, target) index pairs
    regulators: np.ndarray | None = None  # supplied: mask of the genes that may regulate
    covariates: np.ndarray | None = None  # orthonormal columns that span them, centred
    positions: np.ndarray | None = None  # of the genes, as `places_array` makes them
    anchor_positions: np.ndarray | None = None
    cross: bool = False  # linkage reaches along whole chromosomes, and all samples are siblings
    source: str = "files"  # or "geuvadis_bundled", "geuvadis_full", "simulated"
    distrusted_pairs: np.ndarray | None = None  # supplied: pairs of gene indices, in any order
    neighbor_distance: int | None = None  # supplied, in base pairs

    @property
    def anchored(self) -> np.ndarray:
        """Mask of the genes with a polymorphic anchor."""
        if self.genotypes is None:
            return np.zeros(len(self.genes), dtype=bool)
        return np.ptp(self.genotypes, axis=0) > 0

    @property
    def has_order(self) -> bool:
        """Whether anything but the expression says which genes come first."""
        supplied = (self.gene_order, self.prior_edges, self.regulators)
        return bool(self.anchored.any()) or any(source is not None for source in supplied)

    @property
    def basis(self) -> np.ndarray:
        """The covariates' columns, of which there may be none."""
        return np.empty((len(self.samples), 0)) if self.covariates is None else self.covariates

    def keeping(self, kept: np.ndarray) -> "Cohort":
        """With only the genes of a mask."""
        if kept.all():
            return self
        place = np.cumsum(kept) - 1
        changes: dict[str, Any] = {}
        for name, value in vars(self).items():
            if value is not None and name in _BY_GENE:
                changes[name] = value.compress(kept, axis=-1)
            elif value is not None and name in _OF_GENE_INDICES:
                whole = kept[value] if value.ndim == 1 else kept[value].all(axis=1)
                changes[name] = place[value[whole]]
        return replace(self, **changes)

    def without_covariates(self, columns: np.ndarray) -> np.ndarray:
        """Columns over the samples, such as anchors, less their means and the covariates."""
        left = columns - columns.mean(axis=0)
        if self.covariates is not None:
            left -= self.covariates @ (self.covariates.T @ left)
        return left

    def adjusted_for(self, covariates: np.ndarray) -> "Cohort":
        """With these columns as its covariates, and its expression freed of them and rescaled."""
        directions, sizes, _ = np.linalg.svd(covariates - covariates.mean(axis=0), False)
        basis = directions[:, sizes > _ROUNDING]
        cohort = replace(self, covariates=basis if basis.size else None, lost_dof=basis.shape[1])
        left = cohort.without_covariates(self.expression)
        spread = left.std(axis=0)
        return replace(cohort, expression=left / np.where(spread > _ROUNDING, spread, np.inf))

    def anchor_groups(self) -> np.ndarray:
        """A number per gene, equal where two anchors split the samples alike; -1 without one."""
        groups = np.full(len(self.genes), -1)
        if self.genotypes is None:
            return groups
        seen: dict[bytes, int] = {}
        for gene in np.flatnonzero(self.anchored):
            _, first, classes = np.unique(
                self.genotypes[:, gene], return_index=True, return_inverse=True
            )
            groups[gene] = seen.setdefault(first[classes].astype(np.int32).tobytes(), len(seen))
        return groups

    def as_arrays(self) -> dict[str, np.ndarray]:
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        present = {name: np.asarray(value) for name, value in values.items() if value is not None}
        return {k: v.astype(str) if v.dtype == object else v for k, v in present.items()}

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, np.ndarray]) -> "Cohort":
        values: dict[str, Any] = {k: v if v.ndim else v.item() for k, v in arrays.items()}
        return cls(**values)

    def save(self, path: str | Path) -> None:
        save_arrays(path, "cohort", **self.as_arrays())

    @classmethod
    def load(cls, path: str | Path) -> "Cohort":
        return cls.from_arrays(load_arrays(path, "cohort"))
