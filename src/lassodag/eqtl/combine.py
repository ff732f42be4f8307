"""From the best variants of all stretches to anchors, at a false discovery rate over all genes."""

from collections import Counter
from collections.abc import Sequence

import pandas as pd
import scipy  # loads scipy.stats only when it is used

from lassodag.eqtl.anchors import Anchors
from lassodag.eqtl.best_variants import COLUMNS, BestVariants
from lassodag.eqtl.settings import CisSettings
from lassodag.errors import InputError
from lassodag.io.annotations.positions import Span
from lassodag.io.genotypes.source import Genotypes
from lassodag.io.log import ReadLog
from lassodag.phrases import counted, examples

_COLUMNS = [
    *("gene", "variant", "significance", "missing_calls", "variants_tested", "p", "p_gene"),
    "uncertain_calls",
]


def significant_anchors(
    mapped: Sequence[BestVariants], spans: dict[str, Span], settings: CisSettings, log: ReadLog
) -> Anchors:
    """`spans` has the genes that were mapped, in the order that the table is to have."""
    rows = {row["gene"]: row for part in mapped for row in part.table.to_dict("records")}
    calls = {
        gene: row
        for part in mapped
        for gene, row in zip(part.table["gene"], part.calls, strict=True)
    }
    table = pd.DataFrame([rows[gene] for gene in spans if gene in rows], columns=[*COLUMNS])
    table["significance"] = scipy.stats.false_discovery_control(table["p_gene"].to_numpy(float))
    genes = table["gene"][table["significance"] <= settings.fdr].tolist()
    unanchored = {
        gene: "no significant eQTL" if gene in rows else "no usable variant in its window"
        for gene in spans
    }
    for gene in genes:
        del unanchored[gene]
    log.counts["variants tested for cis-eQTLs"] = sum(part.variants for part in mapped)
    log.counts["an eQTL is significant if"] = f"its gene's q <= {settings.fdr:g}"
    places = {gene: (spans[gene].chromosome, rows[gene]["position"]) for gene in genes}
    return Anchors({gene: calls[gene] for gene in genes}, table[_COLUMNS], unanchored, places)


def combine_stretches(
    mapped: Sequence[BestVariants],
    spans: dict[str, Span],
    genotypes: Genotypes,
    settings: CisSettings,
    log: ReadLog,
) -> Anchors:
    anchors = significant_anchors(mapped, spans, settings, log)
    with_variants = {spans[gene].chromosome for gene in anchors.table["gene"]}
    if bare := {span.chromosome for span in spans.values()} - with_variants:
        census = genotypes.census()
        if genotypes.cut_short:  # by a check, so the census lacks chromosomes
            return anchors
        require_chromosomes(spans, census, genotypes.name)
        if not with_variants:
            raise InputError(
                f"{genotypes.name} has no usable variant within {settings.window:,} bp of a gene. "
                "Check that both are of one genome build, and check cohort.cis_window, "
                "cohort.cis_min_maf and cohort.max_missing_calls." + f" {genotypes.flaw}".rstrip()
            )
        anchors.unanchored.update(on_absent_chromosomes(spans, census, genotypes.name, log))
        if unusable := sorted(bare & census.keys()):
            log.warn(
                f"No gene on chromosome {examples(unusable)} has a usable variant in its window, "
                f"though {genotypes.name} has variants there. They are too rare, lack too many "
                "calls, or are too far from the genes."
            )
    return anchors


def require_chromosomes(spans: dict[str, Span], census: dict[str, int], name: str) -> None:
    if census.keys() == {""}:
        raise InputError(
            f"{name} gives no positions for its variants. Set cohort.variant_positions "
            "to a table with the same IDs, or cohort.eqtls to a table of eQTLs."
        )
    if not any(span.chromosome in census for span in spans.values()):
        raise InputError(
            f"{name} has no variant on the chromosome of any gene. "
            f"{_both_names(spans, census)} Name them alike in both files."
        )


def on_absent_chromosomes(
    spans: dict[str, Span], census: dict[str, int], name: str, log: ReadLog
) -> dict[str, str]:
    """The genes whose whole chromosome has no variants, with that reason. It warns of them."""
    lost = {gene: span.chromosome for gene, span in spans.items() if span.chromosome not in census}
    if lost:
        sizes = Counter(lost.values()).most_common()
        log.warn(
            f"{counted(len(lost), 'gene')} can have no anchor, as {name} has no variants on "
            f"chromosome {examples(f'{key} ({size:,})' for key, size in sizes)}. "
            f"{_both_names(spans, census)} Add the missing genotypes, or name them alike."
        )
    return {gene: f"no variants on its chromosome ({key})" for gene, key in lost.items()}


def _both_names(spans: dict[str, Span], census: dict[str, int]) -> str:
    """Those that only one file has come first, as they are the ones to compare."""
    of_genes, of_variants = {span.chromosome for span in spans.values()}, census.keys() - {""}
    shared = of_genes & of_variants
    first, second = (
        examples(sorted(names, key=lambda name: (name in shared, len(name), name)), 8)
        for names in (of_variants, of_genes)
    )
    return f"Its chromosomes are {first}, and the genes' are {second}."
