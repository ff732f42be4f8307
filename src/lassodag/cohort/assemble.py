"""From a cohort's settings to a cohort that is ready for inference, with its account."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np

from lassodag.cohort.account import Account
from lassodag.cohort.anchoring import find_anchors
from lassodag.cohort.gene_annotations import GeneAnnotations
from lassodag.cohort.log import CohortLog
from lassodag.cohort.model import Cohort, places_array
from lassodag.cohort.residuals import Covariates
from lassodag.cohort.samples import SampleJoin
from lassodag.cohort.selection import GeneScores
from lassodag.cohort.sources import Sources, open_sources
from lassodag.eqtl.anchors import Anchors
from lassodag.eqtl.mapping import CisSettings
from lassodag.errors import InputError
from lassodag.io import limits
from lassodag.io.genotypes.source import Genotypes
from lassodag.phrases import counted


def read_cohort(
    settings: Mapping[str, Any],
    *,
    seed: int = 0,
    threads: int = 1,
    needs_order: bool = True,
    quick: bool = False,
) -> tuple[Cohort, Account]:
    """Read, match, clean and normalise the files of the config's `cohort` block.

    The problems of all files are raised together, in one InputError. With `needs_order=False`
    expression alone is enough. `quick` is for a check: if mapping eQTLs by permutation would take
    more than seconds, Bonferroni's bound stands in, and the account says so.
    """
    log = CohortLog()
    # The sources get no name here, so that their raw matrix can be freed early.
    return build_cohort(
        open_sources(settings, needs_order, log),
        settings,
        log,
        seed=seed,
        threads=threads,
        quick=quick,
    )


def build_cohort(
    sources: Sources,
    settings: Mapping[str, Any],
    log: CohortLog,
    *,
    seed: int = 0,
    threads: int = 1,
    quick: bool = False,
) -> tuple[Cohort, Account]:
    """Match, clean and normalise labelled tables, whether they came from files or DataFrames."""
    log.counts["genes in the expression file"] = len(sources.expression.genes)
    log.counts["samples in the expression file"] = len(sources.expression.samples)
    known = GeneAnnotations.match(sources, settings, log)
    samples, genotypes = _join_samples(sources, settings, log)

    covariates = Covariates(np.empty((len(samples), 0)))
    scores = GeneScores(sources.expression, known.genes, samples, log)
    with log.collecting():
        scores.normalize(settings, preferred=known.likely_regulators())
    if sources.covariates:
        with log.collecting():
            covariates = sources.covariates.encode(samples)
    if log.problems:
        raise log.error()
    paired = sources.variants.paired
    del sources  # and with it the raw matrix

    scores.regress_out(covariates)
    _require_genes(len(scores.genes), log)

    anchors = None
    if genotypes and (known.eqtls is not None or not known.gives_order):
        cis = _cis_settings(settings, seed, threads, quick)
        by_gene = dict(zip(scores.genes.tolist(), scores.values.T, strict=True))
        anchors = find_anchors(
            by_gene, genotypes, known.eqtls, known.spans, covariates.basis, cis, log
        )
        if not paired:
            _keep_anchored(scores, anchors, known, settings["keep_unanchored"], log)
    cohort = _cohort(scores, samples, anchors, known, covariates.basis)
    return cohort, Account.of(cohort, log)


def _join_samples(
    sources: Sources, settings: Mapping[str, Any], log: CohortLog
) -> tuple[list[str], Genotypes | None]:
    """The samples that every file has, sorted, and where the genotype files have them."""
    join = SampleJoin(sources.expression, None, log)
    with log.collecting():
        join = SampleJoin(sources.expression, sources.sample_map, log)
    links = []
    if join.has_map or not settings["sample_map"]:  # else every file would seem to share nothing
        for file in sources.variants.genotypes:
            with log.collecting():
                file.find_samples(join.known_ids())
                links.append((file, join.link(file.path, file.spellings, prefer_map=True)[1]))
        if sources.covariates:
            with log.collecting():
                sources.covariates.join(join, settings["covariate_names"])
    samples, total = join.kept, len(sources.expression.samples)
    if len(samples) < limits.MIN_SAMPLES:
        log.problems.append(
            f"Only {len(samples)} of the {total:,} samples of {sources.expression.path} can be used"
            f"{_reasons(log.dropped_samples)}, and at least {limits.MIN_SAMPLES} are needed."
        )
        raise log.error()
    if 2 * len(samples) < total:
        log.warn(f"Only {len(samples):,} of the {total:,} samples with expression can be used.")
    files = [(file, np.array([places[sample] for sample in samples])) for file, places in links]
    return samples, Genotypes(files, sources.variants.positions) if files else None


def _cis_settings(settings: Mapping[str, Any], seed: int, threads: int, quick: bool) -> CisSettings:
    return CisSettings(
        window=int(settings["cis_window"]),
        permutations=int(settings["cis_permutations"]),
        min_maf=settings["cis_min_maf"],
        max_missing=settings["max_missing_calls"],
        fdr=settings["eqtl_threshold"],
        seed=seed,
        threads=threads,
        quick=quick,
    )


def _keep_anchored(
    scores: GeneScores, anchors: Anchors, known: GeneAnnotations, keep_others: bool, log: CohortLog
) -> None:
    if known.gives_order or known.regulators is not None:
        return
    needed = 1 if keep_others else limits.MIN_GENES
    if len(anchors.calls) < needed:
        raise InputError(
            f"{counted(len(anchors.calls), 'gene')} of {len(scores.genes):,} got an anchor"
            f"{_reasons(log.unanchored)}, which is too few. Check that the files are of one "
            "cohort, raise cohort.eqtl_threshold, or supply cohort.gene_order or cohort.regulators."
        )
    if not keep_others:
        scores.drop(log.unanchored)


def _require_genes(count: int, log: CohortLog) -> None:
    if count < limits.MIN_GENES:
        raise InputError(
            f"A network needs {limits.MIN_GENES} genes, and the cohort is left with {count}"
            f"{_reasons(log.dropped_genes)}."
        )


def _reasons(dropped: Mapping[str, str]) -> str:
    kinds = Counter(reason.split(" (")[0] for reason in dropped.values())
    listed = "; ".join(f"{kind}: {count:,}" for kind, count in kinds.most_common())
    return f" ({listed})" if listed else ""


def _cohort(
    scores: GeneScores,
    samples: list[str],
    anchors: Anchors | None,
    known: GeneAnnotations,
    basis: np.ndarray,
) -> Cohort:
    genes = scores.genes.tolist()
    calls = names = places = None
    if anchors is not None:
        none = np.zeros(len(samples), dtype=np.int8)
        calls = np.stack([anchors.calls.get(gene, none) for gene in genes], axis=1)
        variants = dict(zip(anchors.table["gene"], anchors.table["variant"], strict=True))
        names = np.array([variants[gene] if gene in anchors.calls else "" for gene in genes])
        found = [anchors.places.get(gene, ("", 0)) for gene in genes]
        if any(position for _, position in found):
            places = places_array([(name, position, position) for name, position in found])
    return Cohort(
        genes=scores.genes,
        samples=np.array(samples),
        expression=np.ascontiguousarray(scores.values),
        genotypes=calls,
        anchors=names,
        anchor_positions=places,
        lost_dof=basis.shape[1],
        covariates=basis if basis.shape[1] else None,
        **known.cohort_fields(genes),
    )
