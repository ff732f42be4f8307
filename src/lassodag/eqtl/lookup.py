"""Finding the variants of an eQTL table among the genotypes."""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from lassodag.eqtl.anchors import Anchors
from lassodag.errors import InputError
from lassodag.io.annotations.positions import Span
from lassodag.io.eqtls.tables import Eqtl
from lassodag.io.genotypes.source import Genotypes
from lassodag.io.genotypes.variant import Variant, make_variant
from lassodag.io.log import ReadLog
from lassodag.phrases import counted, examples

_COUNTED_ALLELE = re.compile(r"_[ACGT]+(\(/[ACGT]+\))?$")
# How a variant was matched, best first.
_SAME_ID, _SAME_ALLELES, _OTHER_ID, _SWAPPED_ALLELES, _SAME_PLACE = range(5)


class _Hit(NamedTuple):
    match: int
    label: str
    place: tuple[str, int]
    missing: float
    calls: bytes


def look_up_anchors(
    eqtls: dict[str, list[Eqtl]],
    genotypes: Genotypes,
    max_missing: float,
    log: ReadLog,
    *,
    scores: dict[str, np.ndarray] | None = None,
    basis: np.ndarray | None = None,
    spans: dict[str, Span] | None = None,
    quick: bool = False,
) -> Anchors:
    """Each gene's most significant eQTL among those that the genotypes have."""
    index = _Index([eqtl for listed in eqtls.values() for eqtl in listed])
    hits: dict[tuple[Variant, str], set[_Hit]] = defaultdict(set)
    for block in genotypes.blocks(index.wants):
        for variant, calls, missing in zip(*block[:3], strict=True):
            for key, match in index.matches(variant):
                hits[key].add(_Hit(match, variant.label, variant[1:3], missing, calls.tobytes()))
    if eqtls and not hits:
        raise InputError(
            f"No eQTL ({examples([listed[0].variant.label for listed in eqtls.values()], 3)}) is "
            f"in {genotypes.name} ({examples(index.first_seen, 3)}). They must share IDs, or "
            "positions on one genome build. cohort.eqtl_columns.variant picks other IDs."
        )

    anchors, unanchored, rows, respelt, runners_up = {}, {}, [], [], []
    places = {}
    for gene, listed in eqtls.items():
        eqtl = next((eqtl for eqtl in listed if eqtl[2:] in hits), None)
        if eqtl is None:
            unanchored[gene] = f"its eQTL is not in the genotypes ({listed[0].variant.label})"
            continue
        hit, flaw = _usable(hits[eqtl[2:]], max_missing)
        if flaw:
            unanchored[gene] = f"its eQTL {flaw} ({hit.label})"
            continue
        anchors[gene] = np.frombuffer(hit.calls, dtype=np.int8)
        places[gene] = hit.place if hit.place[1] else eqtl.variant[1:3]
        rows.append((gene, hit.label, eqtl.significance, hit.missing))
        if hit.match != _SAME_ID:
            respelt.append(f"{eqtl.variant.label} = {hit.label}")
        if eqtl != listed[0]:
            runners_up.append(gene)
    if respelt:
        log.info(
            f"{counted(len(respelt), 'eQTL')} matched by position or under another ID "
            f"({examples(respelt, 2)})."
        )
    if runners_up:
        log.info(
            f"For {counted(len(runners_up), 'gene')} ({examples(runners_up, 3)}) the best eQTL is "
            "not in the genotypes, and the next one is the anchor."
        )
    table = pd.DataFrame(rows, columns=["gene", "variant", "significance", "missing_calls"])
    return Anchors(anchors, table, unanchored, places)


def _usable(hits: set[_Hit], max_missing: float) -> tuple[_Hit, str]:
    """The closest match, and what rules it out, if anything. Repeats of a variant are harmless."""
    closest = sorted(hit for hit in hits if hit.match == min(hits).match)
    called = [hit for hit in closest if hit.missing <= max_missing]
    varying = [hit for hit in called if any(hit.calls)]
    if not called:
        return closest[0], f"lacks more than {max_missing:.0%} of its calls"
    if not varying:
        return called[0], "is monomorphic in the matched samples"
    if len({hit.calls for hit in varying}) > 1:
        return varying[0], "matches several variants with different calls"
    return varying[0], ""


class _Index:
    """The eQTLs, by every name and place under which the genotypes may have them."""

    def __init__(self, eqtls: list[Eqtl]) -> None:
        self.first_seen: list[str] = []
        self._by_name = defaultdict(list)
        self._by_place = defaultdict(list)
        for variant, other_id in {eqtl[2:] for eqtl in eqtls}:
            key = variant, other_id
            bare = _bare(variant)
            self._by_name[variant.id.lower()].append((key, _SAME_ID))
            for name in {bare.id, other_id} - {variant.id}:
                self._by_name[name.lower()].append((key, _OTHER_ID))
            if bare.position:
                self._by_place[bare[1:3]].append((key, bare[3:]))
        self._by_name.pop("", None)

    def wants(self, variant: Variant) -> bool:
        if len(self.first_seen) < 3:
            self.first_seen.append(variant.label)
        return next(self.matches(variant), None) is not None

    def matches(self, variant: Variant) -> Iterator[tuple[tuple[Variant, str], int]]:
        yield from self._by_name.get(variant.id.lower(), ())
        bare = _bare(variant)
        if bare.id != variant.id or ";" in variant.id:
            for name in bare.id.lower().split(";"):
                yield from ((key, _OTHER_ID) for key, _ in self._by_name.get(name, ()))
        for key, alleles in self._by_place.get(bare[1:3], ()):
            if not all(alleles) or not all(bare[3:]):
                yield key, _SAME_PLACE
            elif alleles == bare[3:]:
                yield key, _SAME_ALLELES
            elif alleles == (bare.alt, bare.ref) and len(bare.alt) == len(bare.ref):
                yield key, _SWAPPED_ALLELES  # but a swapped indel is another variant


def _bare(variant: Variant) -> Variant:
    """Without the counted allele that PLINK appends, as in rs1_T."""
    if variant.ref or "_" not in variant.id:
        return variant
    bare = make_variant(_COUNTED_ALLELE.sub("", variant.id))
    return bare if bare.position else variant._replace(id=bare.id)
