"""Finding the samples of a table of genotypes, in its header or in one of its columns."""

import itertools
from collections.abc import Collection, Sequence

from lassodag.errors import InputError
from lassodag.io import columns, limits
from lassodag.io.genotypes.table.columns import VARIANT_ID, Columns
from lassodag.io.identifiers import match_samples
from lassodag.io.tables.table import Table
from lassodag.tables import unguard_text

_CLEARLY_BETTER = 0.1  # a difference in the share of IDs that two files have in common


def read_id_columns(table: Table, candidates: Sequence[int]) -> dict[int, list[str]]:
    rows = itertools.islice(table.rows(), 10 * limits.MAX_SAMPLES)  # more would be variants
    cells = [[unguard_text(row[column]) for column in candidates] for _, row in rows]
    return {column: [row[place] for row in cells] for place, column in enumerate(candidates)}


def samples_are_in_rows(
    table: Table, layout: Columns, in_header: list[list[str]], known: Collection[str]
) -> bool:
    if layout.has_places or layout.is_traw:
        return False
    corner = layout.variant_id or 0
    if not any(match_samples(names, known) for names in in_header):
        return layout.names_samples(corner) or _fit_of_rows(table, layout, known) > 0
    first_ids = {row[column] for row in table.sample for column in layout.id_candidates}
    if layout.name(corner) in (*VARIANT_ID, *columns.GENE) or not match_samples(first_ids, known):
        return False
    lead = _fit_of_rows(table, layout, known) - _fit(in_header[0], known)
    if abs(lead) > _CLEARLY_BETTER or layout.names_samples(corner):
        return lead > -_CLEARLY_BETTER
    raise InputError(
        f"The IDs of both the rows and the columns of {table.path} fit the samples. Name its first "
        "column `sample` if the samples are in rows, or `variant` if they are in columns."
    )


def choose_id_column(
    table: Table, layout: Columns, ids: dict[int, list[str]], known: Collection[str]
) -> int:
    """Row numbers fit numeric IDs by chance, so they count only if no other column could."""
    numbers = [
        column
        for column, cells in ids.items()
        if columns.is_index_name(layout.header[column]) and all(map(str.isdecimal, cells))
    ]
    others = [column for column in ids if column not in numbers] or numbers
    matched = {column: match_samples(cells, known) for column, cells in ids.items()}
    best = max(others, key=lambda column: len(matched[column]))
    if matched[best]:
        rivals = [
            column
            for column in others
            if 2 * len(matched[column]) > len(matched[best])
            if any(
                matched[column].get(theirs, sample) != sample
                for ours, theirs in zip(ids[best], ids[column], strict=True)
                if (sample := matched[best].get(ours))
            )
        ]
        named = [column for column in (best, *rivals) if layout.name(column) in columns.SAMPLE]
        if len(named) == 1:
            return named[0]
    else:
        rivals = [column for column in numbers if matched[column]]
    if rivals:
        raise InputError(
            f"The samples of {table.path} may be named by {table.title(best)} or by "
            f"{table.title(rivals[0])}, which would pair them differently with the expression. "
            "Set cohort.id_columns.genotypes to the right one."
        )
    return best


def _fit_of_rows(table: Table, layout: Columns, known: Collection[str]) -> float:
    ids = read_id_columns(table, layout.id_candidates).values()
    return max((_fit(cells, known) for cells in ids), default=0)


def _fit(ids: list[str], known: Collection[str]) -> float:
    shared = len(match_samples(ids, known))
    return shared / (len(ids) + len(known) - shared)
