"""Lists of genes, and a gene order."""

import math
import re
from collections import Counter
from pathlib import Path

from lassodag.errors import InputError
from lassodag.io import columns
from lassodag.io.options import ReadOptions
from lassodag.io.tables.layout import Row
from lassodag.io.tables.numbers import YES_OR_NO, flags
from lassodag.io.tables.table import Table
from lassodag.phrases import counted, examples
from lassodag.tables import unguard_text

GeneList = dict[str, list[str]]  # the genes in order, each with its other names in the file

_LIST_HEADERS = (*columns.GENE, "regulator", "regulators", "tf", "tfs", "id", "name")
_PLACE_HEADERS = ("position", "rank", "order")
_KEEP = "keep|kept|include|included|use|used|selected|expressed|pass|passed"
_MEMBERSHIP = {  # the names of columns that say yes for the genes that belong in the list
    "genes": re.compile(f"(is)?({_KEEP})"),
    "regulators": re.compile(
        f"(is)?(an?)?({_KEEP}|tf|regulator|transcriptionfactor)(flag|status)?"
    ),
}


def read_gene_list(
    path: str | Path, options: ReadOptions | None = None, role: str = "regulators"
) -> GeneList:
    """The distinct genes of a file, in its order.

    It has one gene on each line, or all on one line, or is a table: then the genes are in the
    column with a name such as `gene`, else in the first one with text. A header is optional.
    A column such as `Is TF?` leaves out the genes for which it says no.
    """
    listing = _Listing(Table(str(path), options or ReadOptions()))
    listing.keep_members(_MEMBERSHIP[role])
    return listing.recorded(role)


def read_gene_order(path: str | Path, options: ReadOptions | None = None) -> GeneList:
    """A gene list, first to last, that names no gene twice.

    A column named `position`, `rank` or `order` overrides the order of the rows.
    """
    listing = _Listing(table := Table(str(path), options or ReadOptions()))
    place = table.find(_PLACE_HEADERS)
    if place is not None and not table.holds_text(place):
        listing.entries.sort(key=lambda entry: (_place_of(table, entry[1], place), entry[0]))
        listing.used["order"] = place
    uses = Counter(gene for gene, _ in listing.entries)
    if repeated := [gene for gene, count in uses.items() if count > 1]:
        raise InputError(f"{path} has more than one place for {examples(repeated)}. Keep one.")
    return listing.recorded("gene_order")


class _Listing:
    def __init__(self, table: Table) -> None:
        self._table = table
        self.used: dict[str, int] = {}
        headers = (table.names.index(name) for name in _LIST_HEADERS if name in table.names)
        named = next((column for column in headers if not _is_flag(table, column)), None)
        self._on_one_line = named is None and not table.sample
        if named is None and table.sample:
            about_genes = (i for i, name in enumerate(table.header) if columns.names_genes(name))
            named = next(about_genes, None)
        worded = (column for column in range(table.width) if table.holds_text(column))
        self._column = next(worded, 0) if named is None else named
        self._has_header = not self._on_one_line and (
            named is not None
            or table.header[0] == ""
            or table.header == ["x"]
            or any(_MEMBERSHIP["regulators"].fullmatch(name) for name in table.names)
        )
        rows = table.rows(with_first=not self._has_header)
        if self._on_one_line:
            entries = [(gene, row) for row in rows for gene in row[1]]
        else:
            entries = [(row[1][self._column], row) for row in rows]
        self.entries: list[tuple[str, Row]] = [(unguard_text(g), row) for g, row in entries if g]

    def keep_members(self, membership: re.Pattern[str]) -> None:
        table, log = self._table, self._table.options.log
        for column in range(0 if self._on_one_line else table.width):
            says = flags([row[1][column] for _, row in self.entries])
            if says is None or all(says) or column == self._column:
                continue
            title, unwanted = table.titles(self._has_header)[column], says.count(False)
            if self._has_header and membership.fullmatch(table.names[column]):
                self.entries = [entry for entry, yes in zip(self.entries, says, strict=True) if yes]
                self.used["listed if yes"] = column
                log.info(f"{table.path}: {title} leaves out {counted(unwanted, 'gene')}.")
            elif any(says):
                log.warn(
                    f"{table.path}: {title} says no for {counted(unwanted, 'gene')}, and is "
                    "ignored. If they do not belong in the list, call that column keep."
                )

    def recorded(self, role: str) -> GeneList:
        table, titles = self._table, self._table.titles(self._has_header)
        if not self.entries:
            raise InputError(f"{table.path} lists no genes.")
        named = (i for i, name in enumerate(table.header) if columns.names_genes(name))
        others = [column for column in named if self._has_header and column != self._column]
        genes = {gene: [unguard_text(row[1][i]) for i in others] for gene, row in self.entries}
        used = range(table.width) if self._on_one_line else (self._column, *others)
        table.options.log.understood(
            role,
            table.path,
            layout=f"list of {counted(len(genes), 'gene')}",
            ids="one line" if self._on_one_line else ", else ".join(titles[i] for i in used),
            used={purpose: titles[column] for purpose, column in self.used.items()},
            ignored=(
                name for i, name in enumerate(titles) if i not in (*used, *self.used.values())
            ),
            first=("genes", enumerate(genes, 1)),
        )
        return genes


def _is_flag(table: Table, column: int) -> bool:
    return bool(table.sample) and all(row[column].casefold() in YES_OR_NO for row in table.sample)


def _place_of(table: Table, row: Row, column: int) -> float:
    place = table.number(row, column)
    if math.isnan(place):
        raise table.error(row[0], column, "the gene's place is missing.")
    return place
