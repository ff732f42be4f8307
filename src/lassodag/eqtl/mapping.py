"""Mapping cis-eQTLs: each gene's best nearby variant, with a permutation p and an FDR."""

import bisect
import tempfile
from collections import defaultdict
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.stats import false_discovery_control

from lassodag.eqtl.anchors import Anchors
from lassodag.eqtl.association import correlation_p, gene_level_p, paired_p
from lassodag.eqtl.cis_variants import CisVariants
from lassodag.eqtl.settings import CisSettings
from lassodag.errors import InputError
from lassodag.io.annotations.positions import Span
from lassodag.io.genotypes.calls import minor_frequencies
from lassodag.io.genotypes.source import Genotypes
from lassodag.io.genotypes.variant import Variant
from lassodag.io.limits import MIN_GENES
from lassodag.io.log import ReadLog
from lassodag.parallel import map_threads
from lassodag.phrases import examples

_GENES_PER_TASK = 128
_BLOCK_CALLS = 2**22
_TIED = 1e-5  # correlations this close are equal in single precision
_QUICK_WORK = 1e11  # multiply-adds that take a few seconds
_SHUFFLE_WORK = 100  # shuffling a gene costs about as much as testing this many variants


class _Best(NamedTuple):
    gene: str
    row: int
    position: int
    missing_calls: float
    variants_tested: int
    p: float


def map_anchors(
    scores: dict[str, np.ndarray],
    spans: dict[str, Span],
    genotypes: Genotypes,
    basis: np.ndarray,
    settings: CisSettings,
    log: ReadLog,
) -> Anchors:
    """`scores` holds each gene's standardised residuals, and `basis` spans the covariates."""
    unanchored = dict.fromkeys(scores.keys() - spans.keys(), "no position")
    spans = {gene: spans[gene] for gene in scores if gene in spans}
    with tempfile.TemporaryFile() as file:
        variants = CisVariants(file, basis)
        _fill(variants, genotypes, spans, settings)
        sizes = {gene: len(variants.near(span, settings.window)) for gene, span in spans.items()}
        genes = [gene for gene, size in sizes.items() if size]
        unanchored |= dict.fromkeys(spans.keys() - genes, "no usable variant in its window")
        work = (
            sum(sizes[gene] + _SHUFFLE_WORK for gene in genes) * len(basis) * settings.permutations
        )
        permute = not settings.quick or work < _QUICK_WORK
        table = _Scan(variants, scores, spans, basis, settings, permute).table(genes)
        if not permute and (table["significance"] <= settings.fdr).sum() < MIN_GENES:
            permute = True  # a check must not refuse what the run would accept
            table = _Scan(variants, scores, spans, basis, settings, permute).table(genes)
        significant = table[table["significance"] <= settings.fdr]
        calls = {
            gene: variants.calls(np.array([row]))[0]
            for gene, row in zip(significant["gene"], significant["row"], strict=True)
        }
    unanchored |= dict.fromkeys(set(genes) - calls.keys(), "no significant eQTL")
    log.counts["variants tested for cis-eQTLs"] = len(variants)
    log.counts["an eQTL is significant if"] = f"its gene's q <= {settings.fdr:g}"
    if not permute:
        log.warn(
            "To save time, this check mapped eQTLs with Bonferroni's bound. The run uses "
            "permutations, and will find more anchors."
        )
    positions = zip(significant["gene"], significant["position"].tolist(), strict=True)
    places = {gene: (spans[gene].chromosome, position) for gene, position in positions}
    return Anchors(calls, table.drop(columns=["row", "position"]), unanchored, places)


def _fill(
    variants: CisVariants, genotypes: Genotypes, spans: dict[str, Span], settings: CisSettings
) -> None:
    edges: dict[str, list[int]] = defaultdict(list)  # the windows, merged: start, end, start, ...
    for chromosome, start, end in sorted(spans.values()):
        start, end, merged = start - settings.window, end + settings.window + 1, edges[chromosome]
        if merged and start <= merged[-1]:
            merged[-1] = max(merged[-1], end)
        else:
            merged += [start, end]
    chromosomes = set()

    def is_near(variant: Variant) -> bool:
        chromosomes.add(variant.chromosome)
        return bisect.bisect(edges.get(variant.chromosome, ()), variant.position) % 2 == 1

    for block in genotypes.blocks(is_near):
        common = minor_frequencies(block.calls) >= settings.min_maf - 1e-12
        variants.add(block, common & (block.missing <= settings.max_missing))
    variants.finish()
    if chromosomes == {""}:
        raise InputError(
            f"{genotypes.name} gives no positions for its variants. Set cohort.variant_positions "
            "to a table with the same IDs, or cohort.eqtls to a table of eQTLs."
        )
    if not len(variants):
        raise InputError(
            f"{genotypes.name} has no usable variant within {settings.window:,} bp of a gene. Its "
            f"chromosomes are {examples(sorted(chromosomes))}, and the genes' are "
            f"{examples(sorted(edges))}. Check those, cohort.cis_window and cohort.cis_min_maf."
        )


class _Scan:
    def __init__(
        self,
        variants: CisVariants,
        scores: dict[str, np.ndarray],
        spans: dict[str, Span],
        basis: np.ndarray,
        settings: CisSettings,
        permute: bool,
    ) -> None:
        self._variants, self._scores, self._spans = variants, scores, spans
        self._basis, self._settings = basis, settings
        self._single_basis = basis.astype(np.float32)
        # Row 0 is the observed order. All genes share the permutations, so that a gene's result
        # does not depend on which others there are.
        orders = np.tile(np.arange(len(basis)), (1 + permute * settings.permutations, 1))
        orders[1:] = np.random.default_rng(settings.seed).permuted(orders[1:], axis=1)
        self._orders = orders

    def table(self, genes: list[str]) -> pd.DataFrame:
        tasks = [genes[i : i + _GENES_PER_TASK] for i in range(0, len(genes), _GENES_PER_TASK)]
        parts = map_threads(self._test, tasks, self._settings.threads)
        table = pd.concat(parts, ignore_index=True)
        table["significance"] = false_discovery_control(table["p_gene"])
        first = ["gene", "variant", "significance", "missing_calls"]
        return table[first + [name for name in table if name not in first]]

    def _test(self, genes: list[str]) -> pd.DataFrame:
        found = [self._best(gene) for gene in genes]
        table = pd.DataFrame([best for best, _, _ in found])
        table["variant"] = [label for _, label, _ in found]
        if len(self._orders) == 1:
            table["p_gene"] = np.minimum(table["p"] * table["variants_tested"], 1)
        else:
            permuted = correlation_p(np.array([largest for _, _, largest in found]), self._basis)
            table["p_gene"] = gene_level_p(table["p"].to_numpy(), permuted)
        return table

    def _best(self, gene: str) -> tuple[_Best, str, np.ndarray]:
        """The best variant, its label, and the largest correlation of each permutation."""
        span, scores = self._spans[gene], self._scores[gene]
        near = self._variants.near(span, self._settings.window)
        _, first, pattern = np.unique(near["pattern"], return_index=True, return_inverse=True)
        observed, largest = self._correlations(scores, near["row"], first)
        tied = near[observed[pattern] >= observed.max() - _TIED]
        # Of variants in perfect linkage, the nearest to the gene's middle.
        distances = np.abs(2 * tied["position"] - span.start - span.end)
        nearest = tied[distances == distances.min()]
        label, _, missing, row, position = min(
            (self._variants.label(row), digest, missing, row, position)
            for position, digest, row, missing in nearest.tolist()
        )
        p = paired_p(self._variants.calls(np.array([row])), scores[None], self._basis)[0]
        return _Best(gene, row, position, round(missing, 6), len(first), p), label, largest

    def _correlations(
        self, scores: np.ndarray, rows: np.ndarray, distinct: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """|r| with each distinct variant, and the largest |r| of each permutation.

        Permuted residuals are freed of the covariates again (Freedman and Lane 1983). Their
        product with raw calls is then their product with residual calls.
        """
        shuffled = scores.astype(np.float32).take(self._orders, mode="wrap")  # skips the checks
        if self._basis.shape[1]:
            shuffled -= (shuffled @ self._single_basis) @ self._single_basis.T
        lengths = np.sqrt(np.maximum(np.einsum("ij,ij->i", shuffled, shuffled), 1e-12))
        observed, largest = np.empty(len(distinct)), np.zeros(len(shuffled), dtype=np.float32)
        by_position, step = np.argsort(distinct), max(1, _BLOCK_CALLS // max(shuffled.shape))
        for start in range(0, len(distinct), step):
            block = by_position[start : start + step]
            chosen = rows[distinct[block]]
            calls = self._variants.calls(chosen) / self._variants.norms(chosen)[:, None]
            products = np.abs(calls @ shuffled.T)
            observed[block] = products[:, 0] / lengths[0]
            np.maximum(largest, products.max(axis=0), out=largest)
        return observed, (largest / lengths)[1:]
