"""Which columns of an edge list hold the genes and the scores, and which way the scores run."""

from dataclasses import dataclass
from enum import StrEnum
from itertools import islice

import numpy as np

from lassodag.errors import InputError
from lassodag.io import columns
from lassodag.io.tables.numbers import looks_numeric
from lassodag.io.tables.table import Table
from lassodag.phrases import examples

_PVALUE = ("p", "pvalue", "pval", "pvalues")
_SCORE = ("weight", "importance", "probability", "score")  # GENIE3, GRNBoost2, BioFindr


class Kind(StrEnum):
    PVALUE = "p-values"
    HIGH = "scores, the highest first"
    LOW = "scores, the lowest first"
    STRENGTH = "bnlearn's strength, which is a p-value or a change in the network's score"
    NONE = "no scores"


@dataclass(frozen=True)
class Named:
    """The columns that the user named, each by its header or its number from 1."""

    regulator: str | None = None
    target: str | None = None
    pvalue: str | None = None
    score: str | None = None
    lower_is_better: bool = False


@dataclass(frozen=True)
class Layout:
    has_header: bool
    regulator: int
    target: int
    kind: Kind
    factors: list[int]  # the score is the product of these columns


def find_layout(table: Table, named: Named, genes: set[str]) -> Layout:
    """A first row that names one of the candidates' `genes` is no header."""
    if table.width < 2:
        raise InputError(f"{table.path} has one column. An edge list has a regulator and a target.")
    regulator = _column(table, named.regulator, table.find(columns.REGULATOR))
    target = _column(table, named.target, table.find(columns.TARGET))
    has_header = None not in map(table.find, (columns.REGULATOR, columns.TARGET)) or not any(
        cell in genes or looks_numeric(cell) for cell in table.header
    )
    if not has_header:
        regulator, target = _column(table, named.regulator, 0), _column(table, named.target, 1)
    if regulator is None or target is None or regulator == target:
        raise InputError(
            f"{table.path}: which columns hold the regulators and the targets? Its first row is "
            f"{examples(table.header, 10)}. Name them with --regulator-column and --target-column."
        )
    kind, factors = _scores(table, named, has_header, (regulator, target))
    if named.lower_is_better and kind in (Kind.HIGH, Kind.STRENGTH):
        kind = Kind.LOW
    return Layout(has_header, regulator, target, kind, factors)


def _column(table: Table, name: str | None, default: int | None = None) -> int | None:
    if name is None:
        return default
    found = table.column(name)
    if found is None:
        raise InputError(
            f"{table.path} has no column {name!r}. Its first row is {examples(table.header, 10)}. "
            "Give a column's name, or its number from 1."
        )
    return found


def _scores(
    table: Table, named: Named, has_header: bool, ends: tuple[int, int]
) -> tuple[Kind, list[int]]:
    for kind, name in ((Kind.PVALUE, named.pvalue), (Kind.HIGH, named.score)):
        if (column := _column(table, name)) is not None:
            return kind, [column]
    if has_header:
        for kind, names in ((Kind.PVALUE, _PVALUE), (Kind.HIGH, _SCORE)):
            if (column := table.find(names)) is not None:
                return kind, [column]
        strength, direction = table.find(["strength"]), table.find(["direction"])
        if strength is not None and direction is not None:
            # After a bootstrap, strength is the chance of either arc, and direction its share.
            return Kind.HIGH, [strength, direction]
        if strength is not None:
            return Kind.STRENGTH, [strength]
    numeric = [
        column
        for column in range(min(ends), table.width)  # any before the genes number the rows
        if column not in ends and any(looks_numeric(row[column]) for row in table.sample)
    ]
    if not numeric:
        return Kind.NONE, []
    if not has_header and len(numeric) == 1 and _cannot_be_pvalues(table, numeric[0]):
        return Kind.HIGH, numeric
    labels = [table.header[column] if has_header else column + 1 for column in numeric]
    raise InputError(
        f"{table.path} has numbers of unknown meaning in column {examples(labels)}. "
        "Name the one to test with --pvalue-column or --score-column."
    )


def _cannot_be_pvalues(table: Table, column: int) -> bool:
    """GRNBoost2 and GENIE3 are often saved without a header, with the highest score first."""
    first_rows = islice(table.rows(with_first=True), len(table.sample) + 1)
    values = np.array([table.number(row, column) for row in first_rows])
    values = values[~np.isnan(values)]
    is_falling = len(np.unique(values)) > 2 and (np.diff(values) <= 0).all()
    return bool(values.min() >= 0 and (is_falling or values.max() > 1))
