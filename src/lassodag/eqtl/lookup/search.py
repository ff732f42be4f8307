"""Fetching the calls of an eQTL table's variants: through an index if possible, else in a pass."""

from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

from lassodag.eqtl.lookup.matching import Key, Sought, bare_variant
from lassodag.io.annotations.positions import Span
from lassodag.io.eqtls.ranking import Eqtl
from lassodag.io.genotypes.chromosomes import kin_of
from lassodag.io.genotypes.selection import Region
from lassodag.io.genotypes.source import Genotypes

NEAR = 20_000_000  # base pairs; even in a cross, a local peak is seldom farther from its gene


class Hit(NamedTuple):
    match: int
    label: str
    place: tuple[str, int]
    missing: float
    uncertain: float
    calls: bytes


Hits = dict[Key, set[Hit]]


def key_of(eqtl: Eqtl) -> Key:
    return eqtl.variant, eqtl.other_id


def find_hits(
    eqtls: Mapping[str, list[Eqtl]], genotypes: Genotypes, spans: Mapping[str, Span]
) -> Hits:
    """For each gene, at least the best of its eQTLs that the genotypes have."""
    hits: Hits = {}
    if genotypes.indexed:
        hits, complete = _through_index(eqtls, genotypes, spans)
        if complete or genotypes.cut_short:
            return hits
    keys = (key_of(eqtl) for listed in eqtls.values() for eqtl in listed)
    return hits | _fetched(Sought(keys), genotypes)


def _through_index(
    eqtls: Mapping[str, list[Eqtl]], genotypes: Genotypes, spans: Mapping[str, Span]
) -> tuple[Hits, bool]:
    """The hits, and whether those not found are truly absent.

    They are if the table states their places, and most places prove right. Otherwise it may be
    of another genome build, and only the IDs can tell.
    """

    def fetch(sought: list[tuple[str, Eqtl]]) -> Hits:
        regions = (at for gene, eqtl in sought for at in _likely_places(eqtl, spans.get(gene)))
        return _fetched(Sought((key_of(eqtl) for _, eqtl in sought), regions), genotypes)

    def is_local(gene: str, eqtl: Eqtl) -> bool:
        found = hits.get(key_of(eqtl), ())
        return any(gene not in spans or is_cis(hit, spans[gene], NEAR) for hit in found)

    pairs = [(gene, eqtl) for gene, listed in eqtls.items() for eqtl in listed]
    sought = [(gene, eqtl) for gene, eqtl in pairs if eqtl.rank == eqtls[gene][0].rank]
    hits = fetch(sought)
    settled = {gene for gene, eqtl in sought if is_local(gene, eqtl)}
    runners_up = [(gene, eqtl) for gene, eqtl in pairs if gene not in settled]
    hits |= fetch(runners_up)
    absent = [eqtl for _, eqtl in (*sought, *runners_up) if key_of(eqtl) not in hits]
    found = {gene for gene, eqtl in pairs if key_of(eqtl) in hits}
    stated = all(bare_variant(eqtl.variant).position for eqtl in absent)
    return hits, stated and 2 * len(found) > len(eqtls)


def is_cis(hit: Hit, span: Span, reach: float) -> bool:
    """Unless it is known to be on another chromosome, or out of reach."""
    chromosome, position = hit.place
    within = span.start - reach <= position <= span.end + reach
    return not position or (within and chromosome in kin_of(span.chromosome))


def _likely_places(eqtl: Eqtl, span: Span | None) -> list[Region]:
    """With a base to either side, as programs differ over indels and over counting from 0."""
    variant = bare_variant(eqtl.variant)
    if variant.position:
        chromosome, positions = variant.chromosome, [variant.position]
    elif span and eqtl.distance is not None:
        chromosome = span.chromosome
        positions = [span.start + eqtl.distance, span.end + eqtl.distance, span.end - eqtl.distance]
    else:
        return []
    return [(name, at - 1, at + 1) for name in kin_of(chromosome) for at in positions]


def _fetched(sought: Sought, genotypes: Genotypes) -> Hits:
    hits: Hits = defaultdict(set)
    for block in genotypes.selected(sought):
        for row, variant in enumerate(block.variants):
            missing, uncertain = float(block.missing[row]), float(block.uncertain[row])
            calls = block.calls[row].tobytes()
            for key, match in sought.matches(variant):
                hits[key].add(Hit(match, variant.label, variant[1:3], missing, uncertain, calls))
    return dict(hits)
