"""Which genotyped variants are those of an eQTL table, by ID or by place."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from lassodag.io.genotypes.chromosomes import kin_of
from lassodag.io.genotypes.selection import InRegions, Region, Selection
from lassodag.io.genotypes.variant import Variant, make_variant
from lassodag.io.genotypes.variants import Variants

_COUNTED_ALLELE = re.compile(r"_[ACGT]+(\(/[ACGT]+\))?$")
# How a variant was matched, best first.
SAME_ID, _SAME_ALLELES, _OTHER_ID, _SWAPPED_ALLELES, _SAME_PLACE = range(5)

Key = tuple[Variant, str]  # a variant as the table has it, and its other ID there


class Sought(Selection):
    """Variants, by every name and place under which the genotypes may have them."""

    sparse = True

    def __init__(self, keys: Iterable[Key], regions: Iterable[Region] | None = None) -> None:
        self._regions = None if regions is None else InRegions(regions).regions()
        self._by_name = defaultdict(list)
        self._by_position = defaultdict(list)
        for key in set(keys):
            (variant, other_id), bare = key, bare_variant(key[0])
            self._by_name[variant.id.lower()].append((key, SAME_ID))
            for name in {bare.id, other_id} - {variant.id}:
                self._by_name[name.lower()].append((key, _OTHER_ID))
            if bare.position:
                self._by_position[bare.position].append((key, bare))
        self._by_name.pop("", None)

    def regions(self) -> list[Region] | None:
        return self._regions

    def wants(self, variant: Variant) -> bool:
        return next(self.matches(variant), None) is not None

    def sift(self, variants: Variants) -> np.ndarray:
        names, positions = self._columns
        likely = pc.or_(
            pc.is_in(pc.utf8_lower(variants.ids), names), pc.match_substring(variants.ids, ";")
        )
        mask = pc.or_(likely, pc.equal(variants.refs, "")).to_numpy(zero_copy_only=False)
        places = variants.positions
        mask |= positions.take(np.searchsorted(positions, places), mode="clip") == places
        rows = np.flatnonzero(mask)
        mask[rows] = super().sift(variants.take(rows))
        return mask

    @cached_property
    def _columns(self) -> tuple[pa.StringArray, np.ndarray]:
        return pa.array(list(self._by_name), pa.string()), np.sort([-1, *self._by_position])

    def matches(self, variant: Variant) -> Iterator[tuple[Key, int]]:
        yield from self._by_name.get(variant.id.lower(), ())
        bare = bare_variant(variant)
        if bare.id != variant.id or ";" in variant.id:
            for name in bare.id.lower().split(";"):
                yield from ((key, _OTHER_ID) for key, _ in self._by_name.get(name, ()))
        for key, listed in self._by_position.get(bare.position, ()):
            if listed.chromosome not in kin_of(bare.chromosome):
                continue
            if not all(listed[3:]) or not all(bare[3:]):
                yield key, _SAME_PLACE
            elif listed[3:] == bare[3:]:
                yield key, _SAME_ALLELES
            elif listed[3:] == (bare.alt, bare.ref) and len(bare.alt) == len(bare.ref):
                yield key, _SWAPPED_ALLELES  # but a swapped indel is another variant


def bare_variant(variant: Variant) -> Variant:
    """Without the counted allele that PLINK appends, as in rs1_T."""
    if variant.ref or "_" not in variant.id:
        return variant
    bare = make_variant(_COUNTED_ALLELE.sub("", variant.id))
    return bare if bare.position else variant._replace(id=bare.id)
