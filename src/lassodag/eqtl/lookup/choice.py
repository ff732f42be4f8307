"""Choosing each gene's anchor among the variants of an eQTL table."""

import itertools
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from lassodag.eqtl.anchors import NOT_LOOKED_FOR, Anchors
from lassodag.eqtl.association import paired_p, residual_norms
from lassodag.eqtl.lookup.matching import SAME_ID
from lassodag.eqtl.lookup.search import NEAR, Hit, Hits, find_hits, is_cis, key_of
from lassodag.errors import InputError
from lassodag.io.annotations.positions import Span
from lassodag.io.eqtls.ranking import Eqtl
from lassodag.io.genotypes.source import Genotypes
from lassodag.io.log import ReadLog
from lassodag.phrases import counted, examples

_COLUMNS = ["gene", "variant", "significance", "missing_calls", "p", "uncertain_calls"]
_EQUAL_DIGITS = 8


class _Choice(NamedTuple):
    eqtl: Eqtl
    hit: Hit
    flaw: str  # what rules it out, if anything


def look_up_anchors(
    eqtls: Mapping[str, list[Eqtl]],
    genotypes: Genotypes,
    scores: Mapping[str, np.ndarray],
    spans: Mapping[str, Span],
    basis: np.ndarray,
    max_missing: float,
    log: ReadLog,
) -> Anchors:
    """Each gene's strongest eQTL among those that the genotypes have on its chromosome.

    `scores` holds each gene's standardised residuals, which decide where the table cannot.
    """
    hits, partial = find_hits(eqtls, genotypes, spans), bool(genotypes.cut_short)
    if eqtls and not hits and not partial:
        raise InputError(
            f"No eQTL ({examples([listed[0].variant.label for listed in eqtls.values()], 3)}) is "
            f"in {genotypes.name} ({examples(genotypes.first_labels(3))}). They must share IDs, or "
            "positions on one genome build. cohort.eqtl_columns.variant picks other IDs."
        )
    # A chromosome that no eQTL is on may only be named differently, as chrIV and 4 are.
    chromosomes = {hit.place[0] for found in hits.values() for hit in found}
    spans = {gene: span for gene, span in spans.items() if span.chromosome in chromosomes}

    chosen, unanchored, compared = {}, {}, []
    for gene, listed in eqtls.items():
        tied = _strongest(listed, hits, spans.get(gene), max_missing)
        usable = [choice for choice in tied if not choice.flaw]
        if usable:
            chosen[gene] = _most_associated(usable, scores[gene], basis)
            compared += [gene] * (len({choice.hit.calls for choice in usable}) > 1)
        elif tied:
            unanchored[gene] = min(
                f"its eQTL {choice.flaw} ({choice.hit.label})" for choice in tied
            )
        elif partial:
            unanchored[gene] = NOT_LOOKED_FOR
        else:
            label = min(eqtl.variant.label for eqtl in listed if eqtl.rank == listed[0].rank)
            elsewhere = any(key_of(eqtl) in hits for eqtl in listed)
            state = "on another chromosome" if elsewhere else "not in the genotypes"
            unanchored[gene] = f"its eQTL is {state} ({label})"
    _note_choices(chosen, eqtls, compared, log)

    calls = {gene: np.frombuffer(choice.hit.calls, np.int8) for gene, choice in chosen.items()}
    rows, places = [], {}
    for gene, (eqtl, hit, _) in chosen.items():
        p = paired_p(calls[gene][None], scores[gene][None], basis)[0]
        rows.append((gene, hit.label, eqtl.significance, hit.missing, p, hit.uncertain))
        places[gene] = hit.place if hit.place[1] else eqtl.variant[1:3]
    return Anchors(calls, pd.DataFrame(rows, columns=_COLUMNS), unanchored, places, partial=partial)


def _strongest(
    listed: list[Eqtl], hits: Hits, span: Span | None, max_missing: float
) -> list[_Choice]:
    """Those of the best rank at which any is genotyped: near the gene, else on its chromosome."""
    for reach in (NEAR, np.inf):
        for _, tied in itertools.groupby(listed, key=lambda eqtl: eqtl.rank):
            found = ((eqtl, hits[key_of(eqtl)]) for eqtl in tied if key_of(eqtl) in hits)
            choices = [_Choice(eqtl, *_usable(matches, max_missing)) for eqtl, matches in found]
            if local := [one for one in choices if span is None or is_cis(one.hit, span, reach)]:
                return local
    return []


def _usable(hits: set[Hit], max_missing: float) -> tuple[Hit, str]:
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


def _most_associated(tied: list[_Choice], scores: np.ndarray, basis: np.ndarray) -> _Choice:
    """A name is left to decide only among variants that split the samples alike."""
    if len(tied) == 1:
        return tied[0]
    calls = np.array([np.frombuffer(choice.hit.calls, np.int8) for choice in tied])
    norms = residual_norms(calls, basis) * np.sqrt(len(basis))
    fit = np.divide(np.abs(calls @ scores), norms, out=np.zeros(len(tied)), where=norms > 0)
    best = np.flatnonzero(fit >= fit.max() - 10**-_EQUAL_DIGITS)
    return min((tied[row] for row in best), key=lambda choice: choice.eqtl.variant)


def _note_choices(
    chosen: dict[str, _Choice], eqtls: Mapping[str, list[Eqtl]], compared: list[str], log: ReadLog
) -> None:
    if respelt := [
        f"{eqtl.variant.label} = {hit.label}"
        for eqtl, hit, _ in chosen.values()
        if hit.match != SAME_ID
    ]:
        log.info(
            f"{counted(len(respelt), 'eQTL')} matched by position or under another ID "
            f"({examples(respelt, 2)})."
        )
    if genes := [gene for gene, choice in chosen.items() if choice.eqtl.rank > eqtls[gene][0].rank]:
        log.info(
            f"For {counted(len(genes), 'gene')} ({examples(genes, 3)}) the best eQTL is not in the "
            "genotypes, or is far from the gene, and the next one is the anchor."
        )
    if compared:
        log.info(
            f"For {counted(len(compared), 'gene')} ({examples(compared, 3)}) the table ranks "
            "several variants alike, and the one most associated in these data is the anchor."
        )
