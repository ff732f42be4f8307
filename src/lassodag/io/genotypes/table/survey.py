"""Choosing a table's coding, from what is declared or from a survey of its calls."""

import re
from collections import Counter
from collections.abc import Mapping

from lassodag.errors import InputError
from lassodag.io.genotypes.calls import MISSING_CODES
from lassodag.io.genotypes.table import letters
from lassodag.io.genotypes.table.coding import SET_CODES, Coding
from lassodag.io.genotypes.table.numbers import Numbers
from lassodag.io.tables.numbers import looks_numeric
from lassodag.io.tables.table import Table
from lassodag.phrases import examples

_GENE_NETWORK = {"mat": 0, "het": 1, "pat": 2, "unk": None}
_DECLARATION = re.compile(r"@\s*(mat|het|pat|unk)\s*:\s*(\S+)\s*")
_MANY_UNLISTED = 0.05


def choose_coding(
    table: Table, survey: list[list[str]], declared: Mapping[str, float | None] | None
) -> Coding:
    """`survey` has the calls of some variants, and `declared` those of a control file."""
    options = table.options
    missing = options.missing_call_codes
    if options.genotype_codes:
        return letters.ListedCalls(options.genotype_codes, missing or ())
    if declared:
        return _of_control_file(table, survey, declared)
    lines = (_DECLARATION.fullmatch(" ".join(cells)) for cells in table.preamble)
    if len(in_header := {line[2]: _GENE_NETWORK[line[1]] for line in lines if line}) > 1:
        return letters.ListedCalls(in_header, missing or ())
    distinct = [set(cells) for cells in survey]
    calls = set().union(*distinct)
    if any(map(letters.has_numbered_alleles, calls)):
        if {"0/0", "1/2"} <= calls and calls.isdisjoint(("0/1", "1/0")):
            raise InputError(f"{table.path} numbers its alleles 1 and 2, and has 0/0. {SET_CODES}.")
        return letters.NumberedAlleles(MISSING_CODES if missing is None else missing)
    words = {call for call in calls if not (looks_numeric(call) or letters.is_no_call(call))}
    worded = [
        cells
        for cells, kinds in zip(survey, distinct, strict=True)
        if not kinds.isdisjoint(words) and 2 * sum(map(looks_numeric, cells)) < len(cells)
    ]
    if 2 * len(worded) <= len(survey):
        numbers = Numbers(table, survey)
        if numbers.plausible_variants >= len(worded):
            numbers.question(table)
            return numbers
    return letters.coding_of_letters(table.path, worded, missing or ())


def _of_control_file(
    table: Table, survey: list[list[str]], declared: Mapping[str, float | None]
) -> Coding:
    """R/qtl2 takes the calls that its control file does not list for missing."""
    log = table.options.log
    coding = letters.ListedCalls(declared, table.options.missing_call_codes or (), True)
    calls = Counter(cell for cells in survey for cell in cells)
    if unlisted := sorted(filter(coding.lacks, calls)):
        share = sum(calls[call] for call in unlisted) / calls.total()
        (log.warn if share > _MANY_UNLISTED else log.info)(
            f"{table.path}: the control file does not list {examples(unlisted)} ({share:.1%} of "
            "the first calls), so these are missing. cohort.genotype_codes can give them a meaning."
        )
    return coding
