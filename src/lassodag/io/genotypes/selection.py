"""Which variants a reader is asked for."""

import bisect
from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Iterable, Iterator

import numpy as np

from lassodag.io.genotypes.variant import Variant, Wanted
from lassodag.io.genotypes.variants import Variants

Region = tuple[str, int, int]  # chromosome, start and end; from 1, both ends included


class Selection(ABC):
    sparse = False  # whether it wants only a few variants here and there

    @abstractmethod
    def wants(self, variant: Variant) -> bool: ...

    def sift(self, variants: Variants) -> np.ndarray:
        """The mask of those wanted."""
        return np.fromiter(map(self.wants, variants), bool, len(variants))

    def regions(self) -> list[Region] | None:
        """Regions that do not overlap, outside which a reader need not look. None is everywhere."""
        return None


class Matching(Selection):
    def __init__(self, wanted: Wanted) -> None:
        self._wanted = wanted

    def wants(self, variant: Variant) -> bool:
        return self._wanted(variant)


class First(Selection):
    """For a reader that is stopped after one block: it keeps that block small."""

    def __init__(self, count: int) -> None:
        self._count = count

    def wants(self, variant: Variant) -> bool:
        return True

    def sift(self, variants: Variants) -> np.ndarray:
        return np.arange(len(variants)) < self._count


class InRegions(Selection):
    def __init__(self, regions: Iterable[Region]) -> None:
        edges: dict[str, list[int]] = defaultdict(list)  # start, end + 1, start, ...
        for chromosome, start, end in sorted(regions):
            merged = edges[chromosome]
            if merged and start <= merged[-1]:
                merged[-1] = max(merged[-1], end + 1)
            elif end >= max(start, 1):
                merged += [max(start, 1), end + 1]
        self._edges = dict(edges)

    def wants(self, variant: Variant) -> bool:
        return bisect.bisect(self._edges.get(variant.chromosome, ()), variant.position) % 2 == 1

    def sift(self, variants: Variants) -> np.ndarray:
        inside = np.zeros(len(variants), dtype=bool)
        for chromosome, rows in variants.by_chromosome().items():
            if edges := self._edges.get(chromosome):
                inside[rows] = np.searchsorted(edges, variants.positions[rows], side="right") % 2
        return inside

    def regions(self) -> list[Region]:
        return list(self._merged())

    def _merged(self) -> Iterator[Region]:
        for chromosome, edges in self._edges.items():
            for start, after in zip(edges[::2], edges[1::2], strict=True):
                yield chromosome, start, after - 1
