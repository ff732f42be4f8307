"""Many variants, held by column."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from lassodag.io.genotypes.variant import Variant


@dataclass(frozen=True, eq=False)
class Variants:
    """A sequence of `Variant` that makes a Python object only for the one that is asked for."""

    ids: pa.StringArray
    chromosomes: np.ndarray  # of str
    positions: np.ndarray
    refs: pa.StringArray
    alts: pa.StringArray

    @classmethod
    def of(cls, variants: Sequence[Variant]) -> "Variants":
        def text(field: int) -> pa.StringArray:
            return pa.array([variant[field] for variant in variants], pa.string())

        chromosomes = np.array([variant.chromosome for variant in variants], dtype=object)
        positions = np.array([variant.position for variant in variants], dtype=np.int64)
        return cls(text(0), chromosomes, positions, text(3), text(4))

    def __len__(self) -> int:
        return len(self.positions)

    def __getitem__(self, index: int) -> Variant:
        name, ref, alt = (column[index].as_py() for column in (self.ids, self.refs, self.alts))
        return Variant(name, self.chromosomes[index], int(self.positions[index]), ref, alt)

    def __iter__(self) -> Iterator[Variant]:
        places = self.chromosomes.tolist(), self.positions.tolist()
        alleles = self.refs.to_pylist(), self.alts.to_pylist()
        return map(Variant, self.ids.to_pylist(), *places, *alleles)

    def take(self, indices: np.ndarray) -> "Variants":
        ids, refs, alts = (column.take(indices) for column in (self.ids, self.refs, self.alts))
        return Variants(ids, self.chromosomes[indices], self.positions[indices], refs, alts)

    def labels(self) -> list[str]:
        ids = self.ids.to_numpy(zero_copy_only=False).tolist()
        return ids if all(ids) else [variant.label for variant in self]

    def by_chromosome(self) -> dict[str, np.ndarray]:
        """The indices of each chromosome's variants."""
        names = dict.fromkeys(self.chromosomes.tolist())
        if len(names) == 1:
            return dict.fromkeys(names, np.arange(len(self)))
        return {name: np.flatnonzero(self.chromosomes == name) for name in names}
