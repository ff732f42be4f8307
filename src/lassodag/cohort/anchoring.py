"""Giving genes their anchors, in the way that the cohort's files allow."""

from collections.abc import Sequence

import numpy as np

from lassodag.cohort.log import CohortLog
from lassodag.eqtl.anchors import Anchors
from lassodag.eqtl.association import paired_p
from lassodag.eqtl.best_variants import BestVariants
from lassodag.eqtl.lookup import look_up_anchors
from lassodag.eqtl.mapping import map_anchors
from lassodag.eqtl.nearest import nearest_markers, with_markers
from lassodag.eqtl.settings import CisSettings
from lassodag.errors import InputError
from lassodag.io.annotations.positions import Span
from lassodag.io.eqtls.tables import Eqtl
from lassodag.io.genotypes.source import Genotypes
from lassodag.io.genotypes.variant import Variant
from lassodag.phrases import counted


def maps_eqtls(eqtls: dict[str, list[Eqtl]] | None, spans: dict[str, Span]) -> bool:
    return eqtls is None and bool(spans)


def find_anchors(
    scores: dict[str, np.ndarray],
    genotypes: Genotypes,
    eqtls: dict[str, list[Eqtl]] | None,
    spans: dict[str, Span],
    basis: np.ndarray,
    settings: CisSettings,
    log: CohortLog,
    mapped: Sequence[BestVariants] | None = None,
) -> Anchors:
    """From an eQTL table, else by mapping, else from genotypes that are named after genes."""
    if maps_eqtls(eqtls, spans):
        anchors = map_anchors(scores, spans, genotypes, basis, settings, log, mapped)
    else:
        if eqtls is None:
            eqtls = _named_after_genes(scores, genotypes)
        log.unanchored |= {
            gene: "no significant eQTL" if gene in eqtls else "no eQTL listed"
            for gene in scores
            if not eqtls.get(gene)
        }
        wanted = {gene: eqtls[gene] for gene in scores if eqtls.get(gene)}
        anchors = look_up_anchors(wanted, genotypes, settings.max_missing, log)
        anchors.table["p"] = [
            paired_p(calls[None], scores[gene][None], basis)[0]
            for gene, calls in anchors.calls.items()
        ]
    log.unanchored |= anchors.unanchored
    if settings.nearest_marker:
        if not spans:
            raise InputError(
                "cohort.nearest_marker needs to know where the genes are. Set "
                "cohort.gene_positions to a table with the expression's gene IDs."
            )
        bare = {gene: spans[gene] for gene in scores if gene in spans and gene not in anchors.calls}
        markers = nearest_markers(bare, genotypes, basis, settings)
        anchors = with_markers(anchors, markers, scores, spans, basis)
        _report_markers(anchors.nearest, len(bare), log)
    used = anchors.table[anchors.table["gene"].isin(anchors.calls)]
    if filled := int((used["missing_calls"] > 0).sum()):
        log.info(
            f"Missing calls in {counted(filled, 'anchor')} were filled with the most common call."
        )
    log.eqtls = anchors.table
    return anchors


def _report_markers(distances: dict[str, int], wanted: int, log: CohortLog) -> None:
    for gene in distances:
        del log.unanchored[gene]
    log.counts["anchors that are only the nearest marker"] = len(distances)
    if distances:
        farthest = max(distances, key=distances.__getitem__)
        log.info(
            f"The nearest marker anchors {counted(len(distances), 'gene')} without an eQTL, at a "
            f"median of {np.median(list(distances.values())):,.0f} bp from the gene and at most "
            f"{distances[farthest]:,} bp ({farthest})."
        )
    if wanted > len(distances):
        log.warn(
            f"cohort.nearest_marker found no usable marker on the chromosome of "
            f"{counted(wanted - len(distances), 'gene')}. Check that the variants have positions "
            "(cohort.variant_positions), and that chromosomes are named as for the genes."
        )


def _named_after_genes(
    scores: dict[str, np.ndarray], genotypes: Genotypes
) -> dict[str, list[Eqtl]]:
    if not any(file.labels() & scores.keys() for file, _ in genotypes.files):
        raise InputError(
            f"Nothing says which variant of {genotypes.name} anchors which gene. Set cohort.eqtls "
            "to a table of eQTLs, or cohort.gene_positions to map them here."
        )
    return {gene: [Eqtl(np.nan, np.nan, Variant(gene))] for gene in scores}
