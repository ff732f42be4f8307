"""Which columns of an eQTL table hold the gene, the variant and the significance."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from lassodag.errors import InputError
from lassodag.io import columns
from lassodag.io.tables.numbers import is_missing, looks_numeric
from lassodag.io.tables.table import Table
from lassodag.phrases import examples

_Q = ("qval", "qvalue", "q", "fdr", "padj", "pvaladjbh", "adjpval")
_GENE_LEVEL = (
    "pvalbeta",
    "pbeta",
    "adjbetapval",
    "bpval",
    "pvalperm",
    "pperm",
    "adjemppval",
    "ppval",
)
_NOMINAL = ("pvalnominal", "nompval", "npval", "pvalue", "pval", "p")
_FASTQTL = {  # width: the columns of the variant, the gene-level p and the nominal p
    4: (1, 3, 3),
    5: (1, 3, 3),
    10: (5, 9, 7),
    11: (5, 10, 7),
    17: (6, 16, 12),
}


@dataclass(frozen=True)
class Layout:
    gene: int
    variant: int
    significance: int | None  # None: every row counts
    nominal: int | None = None  # ranks the variants of a gene that share a gene-level value
    has_header: bool = True
    other_id: int | None = None
    chromosome: int | None = None
    position: int | None = None
    symbol: int | None = None


def find_layout(table: Table, named: Mapping[str, str | int | None]) -> Layout:
    """`named` holds the columns that the config gives, which override those recognised."""
    given = {key: _column(table, key, value) for key, value in named.items() if value is not None}
    has_header = not any(map(looks_numeric, table.header))
    layout = _by_names(table, given) if has_header else _by_shape(table)
    if layout is None and {"gene", "variant"} <= given.keys():
        layout = Layout(given["gene"], given["variant"], None, has_header=has_header)
    if (
        layout
        and layout.significance is None
        and "p" not in given
        and table.find(columns.GENE) is None
    ):
        # Only words, so the first row may be data. If it is a header, it matches no gene.
        layout = replace(
            layout, has_header=any(not str(v or 1).isdecimal() for v in named.values())
        )
    if layout is None:
        raise InputError(
            f"{table.path} is not an eQTL table that is recognised: it starts with "
            f"{examples(table.header, 8)}. Name or number its columns, as in "
            "cohort.eqtl_columns: {gene: 1, variant: 2, p: 3}."
        )
    return replace(
        layout,
        gene=given.get("gene", layout.gene),
        variant=given.get("variant", layout.variant),
        significance=given.get("p", layout.significance),
    )


def _column(table: Table, key: str, value: str | int) -> int:
    column = table.column(value)
    if column is None:
        raise InputError(
            f"cohort.eqtl_columns.{key} is {value!r}, but {table.path} has {table.width} columns: "
            f"{examples(table.header, 12)}."
        )
    return column


def _by_names(table: Table, given: Mapping[str, int]) -> Layout | None:
    gene = given.get("gene", table.find(columns.GENE))
    variant = given.get("variant", table.find(columns.VARIANT))
    if gene is None or variant is None:
        return None
    filled = (
        name
        for name in (*_Q, *_GENE_LEVEL, *_NOMINAL)
        if name in table.names
        if not all(is_missing(row[table.names.index(name)]) for row in table.sample)
    )
    return Layout(
        gene,
        variant,
        significance=table.find([*filled, *_Q, *_GENE_LEVEL, *_NOMINAL]),
        nominal=table.find(_NOMINAL),
        other_id=table.find(name for name in columns.VARIANT if name != table.names[variant]),
        chromosome=table.find(("varchr", "snpchr", *columns.CHROMOSOME)),
        position=table.find(columns.POSITION),
        symbol=table.find(columns.SYMBOL),
    )


def _by_shape(table: Table) -> Layout | None:
    """QTLtools and FastQTL write no header."""
    rows = [row for row in (table.header, *table.sample) if not is_missing(row[-1])]
    if not rows:
        return None
    if table.width >= 14 and all(row[4] in ("+", "-", ".") for row in rows):
        return _qtltools(rows)
    if table.width in _FASTQTL:
        variant, significance, nominal = _FASTQTL[table.width]
        if all(
            row[variant + 1].lstrip("-").isdecimal()  # the distance
            and not looks_numeric(row[variant])
            and (looks_numeric(row[significance]) or is_missing(row[significance]))
            for row in rows
        ):
            return Layout(0, variant, significance, nominal, has_header=False)
    return None


def _qtltools(rows: list[list[str]]) -> Layout | None:
    """Groups add columns before the variant; newer versions and --std-err add some after it."""
    width = len(rows[0])
    for variant in (7, 8, 9):
        if all(row[variant + 1] == row[1] and row[variant + 3].isdecimal() for row in rows):
            break
    else:
        return None
    tests = variant + 4
    if width - tests <= 5:  # --nominal
        significance = nominal = tests
    elif all(set(row[-2:]) <= {"0", "1"} for row in rows):  # --mapping: a rank, then two passes
        significance = nominal = tests + 1 + (width - tests) // 2
    else:  # --permute
        significance, nominal = width - 1, tests + 4
    best_of_group = variant == 9 and not looks_numeric(rows[0][5])
    return Layout(
        5 if best_of_group else 0,
        variant,
        significance,
        nominal,
        has_header=False,
        chromosome=variant + 1,
        position=variant + 2,
    )
