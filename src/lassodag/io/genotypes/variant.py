"""A variant: its ID, place and alleles."""

import re
from collections.abc import Callable, Iterator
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
