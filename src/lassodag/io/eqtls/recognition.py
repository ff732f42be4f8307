"""Which columns of an eQTL table hold the gene, the variant and the strength of their link."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace

from lassodag.errors import InputError
from lassodag.io import columns
from lassodag.io.eqtls import names
from lassodag.io.eqtls.headerless import layout_by_shape
from lassodag.io.eqtls.layout import Layout
from lassodag.io.options import NamedColumns
from lassodag.io.tables.numbers import is_missing, looks_numeric
from lassodag.io.tables.table import Table
from lassodag.phrases import examples


def find_layout(table: Table, named: NamedColumns) -> Layout:
    """`named` holds the columns that the config gives, which override those recognised."""
    given = {key: _column(table, key, value) for key, value in named.items() if value is not None}
    has_header = not any(map(looks_numeric, table.header))
    layout = _by_names(table, given) if has_header else layout_by_shape(table)
    if layout is None and {"gene", "variant"} <= given.keys():
        layout = Layout(given["gene"], given["variant"], has_header=has_header)
    if layout is None:
        raise InputError(
            f"{table.path} is not an eQTL table that is recognised: it starts with "
            f"{examples(table.header, 8)}. Name or number its columns, as in "
            "cohort.eqtl_columns: {gene: 1, variant: 2, p: 3}."
        )
    if "score" in given:
        by_size = given["score"] not in _matching(table, names.SCORE)
        layout = replace(layout, score=given["score"], by_size=by_size, standard_error=None)
    layout = replace(
        layout,
        gene=given.get("gene", layout.gene),
        variant=given.get("variant", layout.variant),
        significance=given.get("p", layout.significance),
    )
    if layout.significance is None and layout.score is None and table.find(names.GENE) is None:
        # Only words, so the first row may be data. If it is a header, it matches no gene.
        by_name = any(not str(value or 1).isdecimal() for value in named.values())
        layout = replace(layout, has_header=by_name)
    return layout


def _column(table: Table, key: str, value: str | int) -> int:
    column = table.column(value)
    if column is None:
        raise InputError(
            f"cohort.eqtl_columns.{key} is {value!r}, but {table.path} has {table.width} columns: "
            f"{examples(table.header, 12)}."
        )
    return column


def _by_names(table: Table, given: Mapping[str, int]) -> Layout | None:
    gene = given.get("gene", table.find(names.GENE))
    variant = given.get("variant", table.find(names.VARIANT))
    chromosome, position = table.find(names.CHROMOSOME), table.find(names.POSITION)
    gene_chromosome = table.find(names.GENE_CHROMOSOME)
    if chromosome is None and position is not None:
        chromosome = gene_chromosome
    if chromosome is None or position is None:
        position = None
    if gene is None or (variant is None and position is None):
        return None
    other_genes = (name for name in names.GENE if name not in (*columns.SYMBOL, table.names[gene]))
    other_ids = (name for name in columns.VARIANT if table.find([name]) != variant)
    layout = Layout(
        gene,
        variant,
        significance=_first_filled(table, (*names.CORRECTED, *names.NOMINAL)),
        nominal=_first_filled(table, names.NOMINAL),
        logged=frozenset(_matching(table, [names.MINUS_LOG_P])),
        other_gene=None if "gene" in given else table.find(other_genes),
        symbol=table.find(columns.SYMBOL),
        other_id=table.find(other_ids),
        chromosome=chromosome,
        position=position,
        distance=table.find(names.DISTANCE) if position is None else None,
        gene_chromosome=gene_chromosome,
        cis_or_trans=_cis_or_trans(table),
    )
    if position is not None:
        layout = replace(layout, ref=table.find(["ref"]), alt=table.find(["alt"]))
    return _with_score(table, layout)


def _with_score(table: Table, layout: Layout) -> Layout:
    if (score := _first_filled(table, names.SCORE)) is not None:
        return replace(layout, score=score)
    if (score := _first_filled(table, names.STATISTIC)) is not None:
        return replace(layout, score=score, by_size=True)
    effect, error = (_first_filled(table, kind) for kind in (names.EFFECT, names.STANDARD_ERROR))
    if effect is None or error is None:
        return layout
    return replace(layout, score=effect, by_size=True, standard_error=error)


def _matching(table: Table, patterns: Iterable[str]) -> list[int]:
    return [
        column
        for pattern in patterns
        for column, name in enumerate(table.names)
        if re.fullmatch(pattern, name)
    ]


def _first_filled(table: Table, patterns: Iterable[str]) -> int | None:
    """Of the columns of numbers with such a name; an empty one only if all are."""
    found = [column for column in _matching(table, patterns) if not _holds_words(table, column)]
    filled = (column for column in found if not all(map(is_missing, table.sampled(column))))
    return next(filled, found[0] if found else None)


def _holds_words(table: Table, column: int) -> bool:
    """Such as a flag called FDR. A p-value like <1e-16 must still be found, to be refused."""
    cells = (cell for cell in table.sampled(column) if not is_missing(cell))
    return table.holds_text(column) and all(cell[:1].isalpha() for cell in cells)


def _cis_or_trans(table: Table) -> int | None:
    for column in range(table.width):
        words = {cell for cell in table.sampled(column) if not is_missing(cell)}
        if words and all(names.CIS_WORD.match(w) or names.TRANS_WORD.match(w) for w in words):
            return column
    return table.find((*names.IS_CIS, *names.IS_TRANS))
