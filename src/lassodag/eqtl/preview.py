"""Mapping a sample of the genes, for a check that has seconds and not minutes."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from lassodag.eqtl.anchors import NOT_LOOKED_FOR, Anchors
from lassodag.eqtl.combine import (
    combine_stretches,
    on_absent_chromosomes,
    require_chromosomes,
    significant_anchors,
)
from lassodag.eqtl.scan.genes import scan_genes
from lassodag.eqtl.scan.spooling import spooled
from lassodag.eqtl.settings import CisSettings
from lassodag.eqtl.stretches import Stretch, mapping_seconds
from lassodag.io.annotations.positions import Span
from lassodag.io.genotypes.source import Block, Genotypes
from lassodag.io.log import ReadLog
from lassodag.phrases import counted, duration

_SECONDS = 8  # by the cost model and not the clock, so that a check always says the same
_RUNS, _RUN_LENGTH = 20, 8  # neighbours share most of their variants, and so of the work
_MOST_CALLS_READ = 1.5e8
_CALLS_PER_VARIANT = 200  # reading a variant's name and place costs as much as this many


def preview_anchors(
    scores: dict[str, np.ndarray],
    spans: dict[str, Span],
    genotypes: Genotypes,
    basis: np.ndarray,
    settings: CisSettings,
    log: ReadLog,
) -> Anchors | None:
    """The anchors of as many genes as seconds allow, or None if mapping them all is that quick."""
    absent, asked, seconds = {}, spans, None
    if genotypes.random_access:
        census = genotypes.census()
        require_chromosomes(spans, census, genotypes.name)
        if (seconds := _seconds(len(spans), sum(census.values()), basis, settings)) <= _SECONDS:
            return None
        absent = on_absent_chromosomes(spans, census, genotypes.name, log)
        asked = _sample({gene: span for gene, span in spans.items() if gene not in absent})
    stretch = Stretch(asked, len(spans))
    blocks = _FirstBlocks(genotypes.region_blocks(stretch.regions(settings.window)))
    with spooled(stretch, blocks, basis, settings) as variants:
        if genotypes.cut_short:
            blocks.stop()
        asked = {gene: span for gene, span in asked.items() if blocks.passed(span, settings.window)}
        if (needed := _seconds(len(asked), len(variants), basis, settings)) > _SECONDS:
            asked = _sample(asked)
            seconds = seconds or (None if blocks.stopped else needed)
        mapped = [scan_genes(replace(stretch, spans=asked), scores, variants, basis, settings)]
    if len(asked) + len(absent) == len(spans):
        return combine_stretches(mapped, spans, genotypes, settings, log)
    anchors = significant_anchors(mapped, asked, settings, log)
    log.warn(_caveat(len(anchors.calls), len(asked), len(spans) - len(absent), blocks.stopped))
    if seconds:
        log.info(f"Mapping the eQTLs of all genes will take about {duration(seconds)} on one core.")
    unanchored = {gene: NOT_LOOKED_FOR for gene in spans if gene not in asked}
    return replace(anchors, unanchored=unanchored | absent | anchors.unanchored, partial=True)


class _FirstBlocks:
    """A stream that stops early, and knows how far it came on each chromosome."""

    def __init__(self, blocks: Iterable[Block]) -> None:
        self._blocks, self.stopped = blocks, False
        self._reached: dict[str, float] = {}
        self._last: tuple[str, float] = ("", 0)

    def __iter__(self) -> Iterator[Block]:
        calls = 0
        for block in self._blocks:
            self._last = block.variants.chromosomes[0], block.variants.positions.min()
            self._reached[self._last[0]] = np.inf
            if calls > _MOST_CALLS_READ:
                self.stop()
                return
            calls += block.calls.size + _CALLS_PER_VARIANT * len(block.calls)
            yield block
            self._last = self._last[0], block.variants.positions.max()

    def stop(self) -> None:
        self._reached[self._last[0]], self.stopped = self._last[1], True

    def passed(self, span: Span, window: int) -> bool:
        return not self.stopped or span.end + window < self._reached.get(span.chromosome, 0)


def _seconds(genes: int, variants: int, basis: np.ndarray, settings: CisSettings) -> float:
    return mapping_seconds(genes, len(basis), variants, settings.permutations)


def _sample(spans: dict[str, Span]) -> dict[str, Span]:
    """Short runs of neighbours, evenly spread over the genome."""
    genes = sorted(spans, key=spans.__getitem__)
    starts = [len(genes) * run // _RUNS for run in range(_RUNS)]
    chosen = {gene for start in starts for gene in genes[start : start + _RUN_LENGTH]}
    return {gene: span for gene, span in spans.items() if gene in chosen}


def _caveat(anchored: int, asked: int, genes: int, stopped: bool) -> str:
    text = f"To save time, this check mapped eQTLs for {asked:,} of {counted(genes, 'gene')}"
    text += ", and read only the first of the genotypes." if stopped else "."
    if asked:
        expected = float(f"{genes * anchored / asked:.2g}")
        text += f" {anchored:,} got an anchor, so expect some {expected:,.0f} anchors from the run."
    return f"{text} The other genes count as kept here, and the run may drop many of them."
