"""The significant eQTLs of each gene, from the table of another program."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from lassodag.errors import InputError
from lassodag.io import limits
from lassodag.io.eqtls.layouts import Layout, find_layout
from lassodag.io.genotypes.variant import Variant, make_variant
from lassodag.io.options import ReadOptions
from lassodag.io.tables.layout import Row
from lassodag.io.tables.numbers import is_missing, whole_number
from lassodag.io.tables.table import Table
from lassodag.tables import unguard_text

RUNNERS_UP = 4  # kept in case the genotypes lack a gene's best variant
_LOOSE_NOMINAL_THRESHOLD = 1e-3


class Eqtl(NamedTuple):
    """Sorts with the most significant first."""

    significance: float
    nominal: float
    variant: Variant
    other_id: str = ""


@dataclass
class EqtlTable:
    path: str
    best: dict[str, list[Eqtl]] = field(default_factory=dict)  # empty for a gene with none
    symbols: dict[str, str] = field(default_factory=dict)


def read_eqtls(
    paths: list[str], options: ReadOptions, threshold: float, named: Mapping[str, str | int | None]
) -> EqtlTable:
    result = EqtlTable(paths[0] + (" and the others" if len(paths) > 1 else ""))
    for path in paths:
        table = Table(path, options, max_bytes=limits.MAX_STREAMED_BYTES)
        layout = find_layout(table, named)
        _note_threshold(table, layout, threshold)
        for row in table.rows(with_first=not layout.has_header):
            gene = unguard_text(row[1][layout.gene])
            best = result.best.setdefault(gene, [])
            if layout.symbol is not None and not is_missing(row[1][layout.symbol]):
                result.symbols[gene] = row[1][layout.symbol]
            significance = _probability(table, row, layout.significance)
            if significance <= threshold:
                _offer(best, significance, table, row, layout)
    if not result.best:
        raise InputError(f"{result.path} has a header and no rows. Export it again.")
    return result


def _offer(best: list[Eqtl], significance: float, table: Table, row: Row, layout: Layout) -> None:
    nominal = _probability(table, row, layout.nominal)
    rank = significance, 1.0 if math.isnan(nominal) else nominal
    if len(best) > RUNNERS_UP and rank > best[-1][:2]:
        return
    name, other_id, chromosome, position = (
        "" if column is None or is_missing(row[1][column]) else unguard_text(row[1][column])
        for column in (layout.variant, layout.other_id, layout.chromosome, layout.position)
    )
    variant = make_variant(name)
    if not variant.position and chromosome and position:
        variant = make_variant(name, chromosome, whole_number(position) or 0)
    if variant.label:
        best[:] = sorted({*best, Eqtl(*rank, variant, other_id)})[: 1 + RUNNERS_UP]


def _probability(table: Table, row: Row, column: int | None) -> float:
    if column is None:
        return 0.0
    value = table.number(row, column)
    if value < 0 or value > 1:
        raise table.error(
            row[0],
            column,
            f"{value:g} is not a p-value. Set cohort.eqtl_columns.p to their column.",
        )
    return value


def _note_threshold(table: Table, layout: Layout, threshold: float) -> None:
    log = table.options.log
    if layout.significance is None:
        log.warn(
            f"{table.path}: no column of p-values was recognised, so every row counts as "
            "significant. If there is one, name it in cohort.eqtl_columns.p."
        )
        return
    column = (
        table.header[layout.significance]
        if layout.has_header
        else f"column {layout.significance + 1}"
    )
    log.counts["an eQTL is significant if"] = f"{column} <= {threshold:g}"
    if layout.significance == layout.nominal and threshold > _LOOSE_NOMINAL_THRESHOLD:
        log.warn(
            f"{table.path} has only nominal p-values. Unless it lists significant eQTLs alone, "
            "lower cohort.eqtl_threshold (to 1e-5, say), or chance hits become anchors."
        )
