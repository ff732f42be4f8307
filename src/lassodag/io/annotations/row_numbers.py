"""Telling the row numbers that R and pandas write from IDs that are numbers too, as Entrez's."""

import re
from collections.abc import Sequence

from lassodag.io import columns
from lassodag.io.identifiers import counts_rows
from lassodag.io.tables.numbers import is_missing
from lassodag.io.tables.table import Table
from lassodag.phrases import examples

_FEWEST_ROWS = 4  # without a header, fewer may count up by chance
_MEASURE = re.compile(r".*(length|width|size|score|counts?|degree|rank|order|position|tss)|n")


def is_counter(table: Table, column: int) -> bool:
    """Whether the column runs 1, 2, 3, under a header that names no IDs, or under none."""
    header, cells = table.header[column], table.sampled(column)
    if columns.is_index_name(header):
        return counts_rows(cells)
    return len(cells) + 1 >= _FEWEST_ROWS and counts_rows([header, *cells])


def id_column(table: Table, free: Sequence[int], noun: str) -> int:
    """Of the `free` columns the first, unless it numbers the rows and another could hold IDs."""
    first = free[0]
    if not (is_counter(table, first) or _may_be_index(table, first)):
        return first
    others = [i for i in free[1:] if not is_counter(table, i) and _may_hold_ids(table, i)]
    if named := [i for i in others if noun == "gene" and columns.names_genes(table.header[i])]:
        return named[0]
    others = [i for i in others if table.is_distinct(i) or len(free) == 2]
    if worded := [i for i in others if table.holds_text(i) and table.is_distinct(i)]:
        return worded[0]
    numbers = [i for i in others if not table.holds_text(i)]
    if numbers and is_counter(table, first):
        return numbers[0]
    if numbers:  # the row numbers of a filtered table have gaps, and look like any IDs
        table.options.log.warn(
            f"{table.path}: the {noun}s are taken from {table.title(first)} "
            f"({examples(table.sampled(first)[:3])}). If those are row numbers, and "
            f"{table.title(numbers[0])} has the IDs, name that column {noun}."
        )
    return first


def leading_row_numbers(table: Table) -> int:
    """How many columns of row numbers stand before the two columns of a list of pairs."""
    count = 0
    while count + 2 < table.width and (
        not table.header[count]
        or (columns.is_row_number_name(table.header[count]) and _is_whole(table, count))
        or (is_counter(table, count) and _may_be_pair(table, count + 1))
    ):
        count += 1
    return count


def _may_be_pair(table: Table, column: int) -> bool:
    alike = table.holds_text(column) == table.holds_text(column + 1)
    return columns.is_index_name(table.header[0]) or (alike and _may_hold_ids(table, column + 1))


def _may_be_index(table: Table, column: int) -> bool:
    return columns.is_index_name(table.header[column]) and not table.holds_text(column)


def _may_hold_ids(table: Table, column: int) -> bool:
    if table.is_flag(column) or _MEASURE.fullmatch(table.names[column]):
        return False
    return table.holds_text(column) or _is_whole(table, column)


def _is_whole(table: Table, column: int) -> bool:
    cells = [cell for cell in table.sampled(column) if not is_missing(cell)]
    return bool(cells) and all(map(str.isdecimal, cells))
