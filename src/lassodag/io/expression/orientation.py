"""Which way round a matrix is, and where its IDs are, judged by the IDs of the other files."""

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from lassodag.errors import InputError
from lassodag.io import columns
from lassodag.io.columns import simplified
from lassodag.io.expression.matrix import HEADER, Axis, Matrix
from lassodag.io.expression.names import GENE_LIKE
from lassodag.io.identifiers import counts_rows, loose_gene, match_samples, numbered
from lassodag.io.log import ReadLog
from lassodag.phrases import examples

NO_IDS = "none, so they are numbered"
_TRANSCRIPT = re.compile(r"ENS[A-Z]*T\d|[NX][MR]_\d|FBtr\d")
_LEADING_COLUMNS = 10  # where a table keeps its IDs, if it does not say so
_AS_GOOD = 0.8  # as many matches, by which other IDs fit as well


@dataclass(frozen=True)
class KnownIds:
    """The IDs that the other files hold, or may hold."""

    samples: Collection[str] = ()
    genes: Collection[str] = ()

    def samples_among(self, ids: Collection[str]) -> set[str]:
        return set(match_samples(self.samples, ids).values())

    def genes_among(self, ids: Iterable[str]) -> set[str]:
        return {name for name in ids if loose_gene(name) in self._loose_genes}

    @cached_property
    def _loose_genes(self) -> set[str]:
        return set(map(loose_gene, self.genes))


def with_first_column(matrix: Matrix, known: KnownIds, log: ReadLog) -> Matrix:
    """A table with no IDs in its rows gets its first column back, and numbers for IDs."""
    first, ids, corner = matrix.ids_as_values, matrix.rows.ids, matrix.corner
    if first is None or counts_rows(ids):
        return matrix
    stems = {re.sub(r"\d+", "0", name) for name in (corner, *matrix.columns.ids[:3])}
    like_the_rest = len(stems) == 1 or corner in known.genes_among([corner, *matrix.columns.ids])
    if not like_the_rest:
        if 2 * len(known.samples_among(ids) | known.genes_among(ids)) >= min(len(ids), 20):
            return matrix
        if is_whole(first).all() and len(set(ids)) == len(ids):
            if is_whole(matrix.values[:50]).all():
                log.warn(
                    f"{matrix.path}: its first column, {corner}, is taken for IDs, though it may "
                    "hold counts. If it does, add a column of IDs."
                )
            return matrix
    return replace(
        matrix,
        corner="",
        rows=Axis(numbered(len(ids)), NO_IDS, matrix.rows.others),
        columns=Axis([corner, *matrix.columns.ids], matrix.columns.title),
        values=np.column_stack([first, matrix.values]),
    )


def samples_side(matrix: Matrix, known: KnownIds) -> str:
    """`rows` or `columns`."""
    rows, header, corner = matrix.rows.ids, matrix.columns.ids, simplified(matrix.corner)

    def evidence(as_samples: list[str], as_genes: list[str]) -> int:
        return len(known.samples_among(as_samples)) + len(known.genes_among(as_genes))

    in_rows, in_columns = evidence(rows, header), evidence(header, rows)
    if (in_rows == 0) != (in_columns == 0):
        return "rows" if in_rows else "columns"
    if any(matrix.rows.spans) or any(map(GENE_LIKE.match, rows)):
        return "columns"
    if any(map(GENE_LIKE.match, header)):
        return "rows"
    if max(in_rows, in_columns) > 10 * min(in_rows, in_columns):
        return "rows" if in_rows > in_columns else "columns"
    if corner in columns.SAMPLE:
        return "rows"
    # If nothing matches either way, matching the files says so more usefully.
    if corner in (*columns.GENE, "name") or (not in_rows and (known.samples or known.genes)):
        return "columns"
    raise InputError(
        f"{matrix.path}: cannot tell whether the samples are its rows ({examples(rows, 3)}) or its "
        f"columns ({examples(header, 3)}). Set cohort.samples_in to rows or columns."
    )


def gene_ids(genes: Axis, symbols: str | None, known: KnownIds) -> Axis:
    """Other IDs stand in if the first repeat, as a transcript's gene does, or match nothing."""
    if genes.chosen:
        return genes
    if len(set(genes.ids)) < len(genes.ids):
        for title in _distinct(genes):
            if columns.names_parts_of_genes(title) or _TRANSCRIPT.match(genes.others[title][0]):
                return genes.by(title)
        return genes
    others = [title for title in _distinct(genes) if title != symbols]
    if others and not known.genes_among([*genes.ids, *genes.others.get(symbols or "", ())]):
        matching = (title for title in others if known.genes_among(genes.others[title]))
        return next(map(genes.by, matching), genes)
    return genes


def sample_ids(samples: Axis, known: KnownIds) -> Axis:
    """Other IDs stand in if the first match nothing. Row numbers never do."""
    if samples.chosen or known.samples_among(samples.ids):
        return samples
    others = (title for title in _distinct(samples) if not counts_rows(samples.others[title]))
    matching = (title for title in others if known.samples_among(samples.others[title]))
    if samples.title == HEADER and len(set(samples.ids)) < len(samples.ids):  # it names groups
        return next(map(samples.by, [*matching, *_distinct(samples)]), samples)
    return next(map(samples.by, matching), samples)


def numeric_id_columns(matrix: Matrix, known: KnownIds) -> dict[str, list[str]]:
    """With samples in rows, the columns of whole numbers that identify samples or donors."""
    rows, found = matrix.rows, {}
    matches = len(known.samples_among(rows.ids))
    unnamed = columns.is_index_name(matrix.corner) or counts_rows(rows.ids)
    whole = np.flatnonzero(is_whole(matrix.values[:50]).all(axis=0)).tolist()
    for column in whole if len(whole) <= _LEADING_COLUMNS else whole[:_LEADING_COLUMNS]:
        name, values = matrix.columns.ids[column], matrix.values[:, column]
        if not is_whole(values).all() or name in known.genes:
            continue
        cells = [str(int(value)) for value in values]
        distinct = len(set(cells)) == len(cells)
        hits = len(known.samples_among(cells)) if distinct else 0
        fits = hits >= _AS_GOOD * (matches or min(len(cells), 50))
        if not (columns.is_id_name(name) or (fits and unnamed and rows.ids[0].isdecimal())):
            continue
        if fits and matches and cells != rows.ids and not (rows.chosen or counts_rows(cells)):
            raise InputError(
                f"{matrix.path}: both {rows.title} ({examples(rows.ids, 3)}) and {name} "
                f"({examples(cells, 3)}) could hold the IDs of the samples. Name the right one in "
                "cohort.id_columns.expression."
            )
        found[name] = cells
    return found


def is_whole(values: np.ndarray) -> np.ndarray:
    return np.isfinite(values) & (values == np.rint(values))


def _distinct(axis: Axis) -> list[str]:
    return [title for title, cells in axis.others.items() if len({*cells, ""}) > len(cells)]
