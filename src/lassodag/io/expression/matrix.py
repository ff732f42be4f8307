"""The expression matrix: delimited text, phenotype BED, GCT, Parquet or xlsx."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass

import numpy as np

from lassodag.errors import InputError
from lassodag.io import columns, limits
from lassodag.io.annotations.positions import Span, span_of
from lassodag.io.identifiers import match_genes, match_samples, refuse_repeats
from lassodag.io.options import ReadOptions
from lassodag.io.tables.layout import Row
from lassodag.io.tables.numbers import is_missing, looks_numeric
from lassodag.io.tables.table import Table
from lassodag.phrases import counted, examples
from lassodag.tables import unguard_text

_ID_NAMES = (*columns.GENE_ID, *columns.SAMPLE, "id", "name")
_NUMERIC_ANNOTATIONS = (*columns.GENE_ID, "length", "genelength", "effectivelength")
_SUMMARY_ROW = re.compile(
    r"(grand )?totals?|__\w+|N_(unmapped|multimapping|noFeature|ambiguous)", re.IGNORECASE
)
_GENE_LIKE = re.compile(r"ENS[A-Z]*[GT]\d|FBgn\d|WBGene\d|AT[1-5]G\d{5}|Y[A-P][LR]\d{3}[WC]|ILMN_")
_ROWS_PER_CHECK = 512


@dataclass(frozen=True)
class Expression:
    path: str
    genes: list[str]
    samples: list[str]
    values: np.ndarray  # samples in rows
    symbols: dict[str, str]
    spans: dict[str, Span]


@dataclass(frozen=True)
class Matrix:
    """The file as it is, before it is known which way round that is."""

    path: str
    corner: str
    rows: list[str]
    columns: list[str]
    values: np.ndarray
    symbols: dict[str, str]
    spans: dict[str, Span]

    def oriented(
        self, samples_in: str, samples: Collection[str], genes: Collection[str]
    ) -> Expression:
        """`samples` and `genes` are the IDs that the other files hold, or may hold."""
        if samples_in == "auto":
            samples_in = self._samples_in(samples, genes)
        if samples_in == "rows":
            result = Expression(self.path, self.columns, self.rows, self.values, {}, {})
        else:
            result = Expression(
                self.path, self.rows, self.columns, self.values.T, self.symbols, self.spans
            )
        refuse_repeats(result.genes, self.path, "gene")
        refuse_repeats(result.samples, self.path, "sample")
        return result

    def _samples_in(self, samples: Collection[str], genes: Collection[str]) -> str:
        def evidence(as_samples: list[str], as_genes: list[str]) -> int:
            return len(match_samples(samples, as_samples)) + len(match_genes(genes, as_genes, {}))

        in_rows, in_columns = evidence(self.rows, self.columns), evidence(self.columns, self.rows)
        if (in_rows == 0) != (in_columns == 0):
            return "rows" if in_rows else "columns"
        if self.spans or any(map(_GENE_LIKE.match, self.rows)):
            return "columns"
        if any(map(_GENE_LIKE.match, self.columns)):
            return "rows"
        if max(in_rows, in_columns) > 10 * min(in_rows, in_columns):
            return "rows" if in_rows > in_columns else "columns"
        if self.corner in columns.SAMPLE:
            return "rows"
        # If nothing matches either way, matching the files says so more usefully.
        if self.corner in (*columns.GENE, "name") or (not in_rows and (samples or genes)):
            return "columns"
        raise InputError(
            f"{self.path}: cannot tell whether the samples are its rows ({examples(self.rows, 3)}) "
            f"or its columns ({examples(self.columns, 3)}). Set cohort.samples_in to rows "
            "or columns."
        )


def read_matrix(path: str, options: ReadOptions) -> Matrix:
    table = Table(path, options)
    limits.check_matrix_size(path, 1, table.width - 1)
    gct = _gct_sizes(table)
    label, annotations = (0, set(range(1, 1 + gct[2]))) if gct else _label_and_annotations(table)
    numeric = [i for i in range(table.width) if i != label and i not in annotations]
    _check_header(table, numeric)
    if ignored := [table.header[i] for i in sorted(annotations) if table.header[i]]:
        options.log.info(
            f"{path}: these columns are not expression: {examples(sorted(ignored), 8)}."
        )
    contiguous = numeric[-1] - numeric[0] + 1 == len(numeric)
    chosen = slice(numeric[0], numeric[-1] + 1) if contiguous else numeric

    symbol = table.find((*columns.SYMBOL, "description") if gct else (*columns.SYMBOL, "name"))
    chromosome, start, end = map(table.find, (columns.CHROMOSOME, columns.START, columns.END))
    bed = table.names[1:3] == ["start", "end"] and label >= 3
    labels, rows, symbols, spans = [], [], {}, {}
    for row in _data_rows(table, label, skip=gct[3] if gct else 0):
        name, cells = unguard_text(row[1][label]), row[1]
        labels.append(name)
        rows.append(table.numbers(row, chosen))
        if symbol in annotations and not is_missing(cells[symbol]):
            symbols[name] = cells[symbol]
        if chromosome in annotations and (span := span_of(cells, chromosome, start, end, bed)):
            spans[name] = span
        if len(rows) % _ROWS_PER_CHECK == 0:
            limits.check_matrix_size(path, len(rows), len(numeric))
    limits.check_matrix_size(path, len(rows), len(numeric))
    if not rows:
        raise InputError(f"{path} has a header and no rows. Export it again.")
    if gct and (len(rows), len(numeric)) != gct[:2]:
        options.log.warn(
            f"{path} declares {gct[0]:,} genes and {gct[1]:,} samples, but has {len(rows):,} and "
            f"{len(numeric):,}. It has been edited, or is cut short."
        )
    names = [unguard_text(table.header[i]) for i in numeric]
    return Matrix(path, table.names[label], labels, names, np.array(rows), symbols, spans)


def _gct_sizes(table: Table) -> tuple[int, ...] | None:
    """Genes, samples, columns that describe genes, and rows that describe samples."""
    if len(table.preamble) != 2 or table.preamble[0][0] not in ("#1.2", "#1.3"):
        return None
    sizes = [int(cell) for cell in table.preamble[1] if cell.isdecimal()]
    if len(sizes) not in (2, 4):
        return None
    limits.check_matrix_size(table.path, *sizes[:2])
    return (*sizes, 1, 0)[:4]


def _label_and_annotations(table: Table) -> tuple[int, set[int]]:
    """The column of IDs, and the others that hold no expression."""
    names = table.names
    text = [column for column in range(table.width) if table.holds_text(column)]
    annotations = {*text, *(i for i, name in enumerate(names) if name in _NUMERIC_ANNOTATIONS)}
    if names[:2] == ["fid", "iid"]:  # PLINK's phenotypes
        return 1, annotations - {1} | {0}
    annotations |= {i for i in range(table.width) if not table.header[i]}
    if table.find(columns.CHROMOSOME) is not None and table.find(columns.START) is not None:
        places = (*columns.CHROMOSOME, "start", "end", "strand", *columns.POSITION[:2])
        annotations |= {i for i, name in enumerate(names) if name in places}
        if names[0] in columns.CHROMOSOME and names[1:3] == ["start", "end"] and table.width > 6:
            strands = {row[5] for row in table.sample} <= {"+", "-", "."}
            return 3, annotations - {3} | ({4, 5} if strands else set())

    label = table.find(_ID_NAMES)
    first = [row[0] for row in table.sample]
    row_numbers = not names[0] and all(map(str.isdecimal, first))
    if text and names[text[0]] in columns.SYMBOL:  # then other numbers are IDs, such as Entrez's
        row_numbers = row_numbers and first[0] in ("0", "1")
    fractions = 0 not in text and not all(map(str.isdecimal, first))
    if label is None:
        repeats = len(set(first)) < len(first) and 0 not in text
        label = text[0] if text and (row_numbers or fractions or repeats) else 0
    elif not names[0] and 0 in text:
        label = 0
    return label, annotations - {label}


def _check_header(table: Table, numeric: list[int]) -> None:
    names = [table.header[column] for column in numeric]
    if not table.sample:
        raise InputError(f"{table.path} has a header and no rows. Export it again.")
    if len(numeric) < 2:
        raise InputError(
            f"{table.path} has {counted(len(numeric), 'column')} of numbers, under the header "
            f"{examples(table.header)}. Expression is a matrix, with IDs in its first row and "
            "column."
        )
    if 2 * sum(looks_numeric(name) and not name.isdecimal() for name in names[:50]) > len(
        names[:50]
    ):
        raise InputError(
            f"{table.path} starts with numbers ({examples(names, 3)}). Add a header of IDs."
        )
    unnamed = (column for column, name in enumerate(table.header) if not name and column > 0)
    for column in unnamed:
        if any(looks_numeric(row[column]) for row in table.sample):
            raise InputError(f"{table.path}: column {column + 1} has numbers and no ID. Add one.")


def _data_rows(table: Table, label: int, skip: int) -> Iterator[Row]:
    summaries = []
    for number, (line, cells) in enumerate(table.rows()):
        if number < skip:
            continue
        if not cells[label]:
            raise table.error(line, label, "the ID is missing. Add it, or remove the row.")
        if _SUMMARY_ROW.fullmatch(cells[label]):
            summaries.append(cells[label])
        else:
            yield line, cells
    if summaries:
        table.options.log.info(
            f"{table.path}: rows of totals skipped: {examples(sorted(summaries))}."
        )
