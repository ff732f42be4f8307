"""Variants, and the interface of every genotype format."""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterator
from typing import NamedTuple

import numpy as np

from lassodag.io.annotations.positions import chromosome_name

_PLACE_ID = re.compile(
    r"((?:chr)?(?:\d{1,2}|[XYZW]|MT?)|chr[A-Z0-9]+)[_:-](\d+)"
    r"(?:[_:-]([ACGTN*]+)[_:/>-]([ACGTN*]+))?(?:_b3[78]|_hg(?:19|38))?",
    re.IGNORECASE,
)


class Variant(NamedTuple):
    """What is unknown is "" or 0."""

    id: str
    chromosome: str = ""
    position: int = 0
    ref: str = ""
    alt: str = ""

    @property
    def label(self) -> str:
        return self.id or ":".join(str(part) for part in self[1:] if part)


def make_variant(
    name: str, chromosome: str = "", position: int = 0, ref: str = "", alt: str = ""
) -> Variant:
    """An ID such as `chr1_100_A_G` or `1:100` gives the place if the file does not."""
    if not position and (place := _PLACE_ID.fullmatch(name)):
        chromosome, position, ref, alt = place[1], int(place[2]), place[3] or "", place[4] or ""
    name = "" if name == "." else name
    if not position:
        return Variant(name)
    return Variant(name, chromosome_name(chromosome), position, ref.upper(), alt.upper())


Wanted = Callable[[Variant], bool]
Dosages = Iterator[tuple[Variant, np.ndarray]]


class GenotypeFile(ABC):
    path: str
    spellings: list[list[str]]  # the samples' IDs, then other ways to name the same samples

    def labels(self) -> set[str]:
        """IDs among which are those of some samples."""
        return {name for names in self.spellings for name in names}

    def find_samples(self, known: Collection[str]) -> None:  # noqa: B027  (most formats need not)
        """Settle `spellings`, in a format that does not say where its samples are."""

    @abstractmethod
    def read(self, samples: np.ndarray, wanted: Wanted) -> Dosages:
        """Each wanted variant with the dosages of those samples, NaN where missing."""
