"""Mapping cis-eQTLs: each gene's best nearby variant, with a permutation p and an FDR.

The genome is cut into stretches, each is mapped alone, and the results are combined.
"""

import tempfile
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path

import numpy as np

from lassodag.eqtl.anchors import Anchors
from lassodag.eqtl.best_variants import BestVariants
from lassodag.eqtl.combine import combine_stretches
from lassodag.eqtl.preview import preview_anchors
from lassodag.eqtl.scan.cis_variants import CisVariants
from lassodag.eqtl.scan.genes import scan_genes
from lassodag.eqtl.scan.spooling import spool_variants, spooled
from lassodag.eqtl.settings import CisSettings
from lassodag.eqtl.stretches import Stretch, cut_genome, stretch_count
from lassodag.io.annotations.positions import Span
from lassodag.io.genotypes.source import Genotypes
from lassodag.io.log import ReadLog
from lassodag.parallel import map_threads


def map_anchors(
    scores: dict[str, np.ndarray],
    spans: dict[str, Span],
    genotypes: Genotypes,
    basis: np.ndarray,
    settings: CisSettings,
    log: ReadLog,
    mapped: Sequence[BestVariants] | None = None,
) -> Anchors:
    """`scores` holds each gene's standardised residuals, and `basis` spans the covariates.

    `mapped` is what `map_stretch` gave for all stretches, if other jobs have done that.
    """
    spans = {gene: spans[gene] for gene in scores if gene in spans}
    anchors = (
        preview_anchors(scores, spans, genotypes, basis, settings, log) if settings.quick else None
    )
    if anchors is None:
        if mapped is None:
            mapped = map_genome(scores, spans, genotypes, basis, settings)
        anchors = combine_stretches(mapped, spans, genotypes, settings, log)
    anchors.unanchored.update((gene, "no position") for gene in scores if gene not in spans)
    return anchors


def map_genome(
    scores: dict[str, np.ndarray],
    spans: dict[str, Span],
    genotypes: Genotypes,
    basis: np.ndarray,
    settings: CisSettings,
) -> list[BestVariants]:
    """All stretches, in this process."""
    count = -(-stretch_count(len(spans), len(basis)) // settings.threads) * settings.threads
    stretches = cut_genome(spans, settings.window, count)
    with tempfile.TemporaryDirectory() as folder:
        sources: Sequence[Genotypes | Path] = [genotypes] * count
        if not genotypes.random_access:
            sources = paths = [Path(folder, str(index)) for index in range(count)]
            spool_variants(stretches, genotypes, basis, settings, paths)
        return map_threads(
            lambda index: map_stretch(stretches[index], scores, sources[index], basis, settings),
            range(count),
            settings.threads,
        )


def map_stretch(
    stretch: Stretch,
    scores: dict[str, np.ndarray],
    source: Genotypes | str | Path,
    basis: np.ndarray,
    settings: CisSettings,
) -> BestVariants:
    """`source` is the genotypes, or the stretch's file from `spool_variants`."""
    with ExitStack() as stack:
        if isinstance(source, Genotypes):
            blocks = source.region_blocks(stretch.regions(settings.window)) if stretch.spans else ()
            variants = stack.enter_context(spooled(stretch, blocks, basis, settings))
        else:
            variants = CisVariants(stack.enter_context(Path(source).open("rb")), len(basis))
        return scan_genes(stretch, scores, variants, basis, settings)
