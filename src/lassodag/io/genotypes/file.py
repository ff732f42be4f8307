"""The interface of every genotype format."""

import itertools
from collections import Counter
from collections.abc import Collection, Generator

import numpy as np

from lassodag.io.genotypes.calls import as_floats
from lassodag.io.genotypes.selection import Matching, Selection
from lassodag.io.genotypes.variant import Dosages, Variant, Wanted
from lassodag.io.genotypes.variants import Variants
from lassodag.io.pace import Pace

BLOCK_CALLS = 2**21
_STREAMED_CALLS = 2**19  # these are floats, and held twice

# Variants in rows: floats with NaN, or whole calls as int8 with `calls.NO_CALL`.
DosageBlocks = Generator[tuple[Variants, np.ndarray], None, None]


class GenotypeFile:
    """A format gives `read`, or `read_blocks` if it can do without Python for each variant."""

    path: str
    spellings: list[list[str]]  # the samples' IDs, then other ways to name the same samples
    pace = Pace()
    flaw = ""  # a sentence or two, if the calls look damaged in a known way

    @property
    def indexed(self) -> bool:
        """Whether a variant is found more quickly by its place than by its ID."""
        return False

    @property
    def random_access(self) -> bool:
        """Whether a region can be read without passing through all the calls."""
        return self.indexed

    def labels(self) -> set[str]:
        """IDs among which are those of some samples."""
        return {name for names in self.spellings for name in names}

    def find_samples(self, known: Collection[str]) -> None:
        """Settle `spellings`, in a format that does not say where its samples are."""

    def read(self, samples: np.ndarray, wanted: Wanted) -> Dosages:
        """Each wanted variant with the dosages of those samples, NaN where missing."""
        raise NotImplementedError

    def read_blocks(self, samples: np.ndarray, selection: Selection) -> DosageBlocks:
        return in_blocks(self.read(samples, selection.wants), len(samples))

    def census(self) -> Counter[str]:
        """How many variants each chromosome has."""
        return count_by_scanning(self)

    def chromosomes(self) -> Collection[str]:
        """All that have variants, and perhaps others."""
        return self.census()


def in_blocks(stream: Dosages, samples: int) -> DosageBlocks:
    while batch := list(itertools.islice(stream, max(1, _STREAMED_CALLS // samples))):
        variants, dosages = zip(*batch, strict=True)
        whole = all(row.dtype == np.int8 for row in dosages)
        yield Variants.of(variants), np.array(dosages if whole else [*map(as_floats, dosages)])


def count_by_scanning(file: GenotypeFile) -> Counter[str]:
    counts: Counter[str] = Counter()

    def count(variant: Variant) -> bool:
        counts[variant.chromosome] += 1
        return False

    for _ in file.read_blocks(np.arange(1), Matching(count)):
        pass
    return counts
