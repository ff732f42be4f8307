"""Where genes and variants are on the genome."""

import re
import unicodedata
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from lassodag.errors import InputError
from lassodag.io import columns, limits
from lassodag.io.options import ReadOptions
from lassodag.io.tables.numbers import is_missing, looks_numeric, whole_number
from lassodag.io.tables.table import Table
from lassodag.phrases import counted, examples
from lassodag.tables import unguard_text

_GTF_GENE = re.compile(r'gene_id[ =]"?([^";]+)')
_SAME_CHROMOSOME = {"M": "MT"}


class Span(NamedTuple):
    """From 1, both ends included."""

    chromosome: str
    start: int
    end: int


@lru_cache(maxsize=1024)
def chromosome_name(text: str) -> str:
    """`chr01`, `Chr1` and `1` are one chromosome."""
    name = unicodedata.normalize("NFKC", text).upper()
    name = name.removeprefix("CHROMOSOME").removeprefix("CHR").removesuffix(".0")
    name = name.lstrip("_ ").lstrip("0") or "0"
    return _SAME_CHROMOSOME.get(name, name)


def span_of(
    cells: list[str], chromosome: int | None, start: int | None, end: int | None, zero_based: bool
) -> Span | None:
    """None unless the cells hold a place. Genes on the minus strand may start after their end."""
    if chromosome is None or start is None or is_missing(cells[chromosome]):
        return None
    first, last = whole_number(cells[start]), whole_number(cells[start if end is None else end])
    if first is None or last is None:
        return None
    low, high = sorted((first, last))
    return Span(chromosome_name(cells[chromosome]), min(low + zero_based, high), high)


def read_gene_positions(path: str, options: ReadOptions) -> dict[str, Span]:
    """A gene listed several times spans them all, or has no place if on several chromosomes."""
    table = Table(path, options)
    spans: dict[str, Span] = {}
    scattered = set()
    is_gtf = table.width == 9 and "gene_id" in "".join(row[8] for row in table.sample)
    for gene, span in _gtf_genes(table) if is_gtf else _places(table, "gene"):
        earlier = spans.get(gene, span)
        if earlier.chromosome != span.chromosome:
            scattered.add(gene)
        spans[gene] = Span(
            span.chromosome, min(span.start, earlier.start), max(span.end, earlier.end)
        )
    if scattered:
        options.log.warn(
            f"{path} puts {counted(len(scattered), 'gene')} on several chromosomes "
            f"({examples(sorted(scattered), 3)}). They get no anchor."
        )
    if not spans:
        raise InputError(f"{path} gives the position of no gene.")
    return {gene: span for gene, span in spans.items() if gene not in scattered}


def read_variant_positions(path: str, options: ReadOptions) -> dict[str, tuple[str, int]]:
    places: dict[str, tuple[str, int]] = {}
    table = Table(path, options, max_bytes=limits.MAX_STREAMED_BYTES)
    for variant, span in _places(table, "variant"):
        place = span.chromosome, span.start
        if places.setdefault(variant, place) != place:
            raise InputError(f"{path} gives two positions for {variant}. Keep one.")
    if not places:
        raise InputError(f"{path} gives the position of no variant.")
    return places


def _gtf_genes(table: Table) -> Iterator[tuple[str, Span]]:
    for _, cells in table.rows(with_first=True):
        if (gene := _GTF_GENE.search(cells[8])) and (span := span_of(cells, 0, 3, 4, False)):
            yield gene[1], span


def _places(table: Table, noun: str) -> Iterator[tuple[str, Span]]:
    has_header = not any(map(looks_numeric, table.header))
    name, chromosome, start, end = _place_columns(table, noun, has_header)
    zero_based = (chromosome, start, end, name) == (0, 1, 2, 3)  # BED
    for line, cells in table.rows(with_first=not has_header):
        if span := span_of(cells, chromosome, start, end, zero_based):
            yield unguard_text(cells[name]), span
            continue
        for column in (start, start if end is None else end):
            if not is_missing(cells[column]) and whole_number(cells[column]) is None:
                shown = examples([cells[column]])
                raise table.error(line, column, f"{shown!r} is not a position in base pairs.")


def _place_columns(table: Table, noun: str, has_header: bool) -> tuple[int, int, int, int | None]:
    """The columns of the ID, chromosome, start and end."""
    if has_header:
        name = table.find((*(columns.GENE if noun == "gene" else columns.VARIANT), "id", "name"))
        chromosome = table.find(columns.CHROMOSOME)
        start = table.find(columns.START if noun == "gene" else (*columns.POSITION, "start"))
        end = table.find(columns.END)
        if name is None:
            name = next((i for i in range(table.width) if i not in (chromosome, start, end)), None)
        if name is not None and chromosome is not None and start is not None:
            return name, chromosome, start, end
    elif table.width >= 3:
        rows = [table.header, *table.sample]
        numeric = [all(looks_numeric(row[i]) for row in rows) for i in range(min(4, table.width))]
        if numeric[1:] == [True, True, False]:
            return 3, 0, 1, 2
        if noun == "variant" and numeric[1:] == [False, True, True] and table.width in (4, 6):
            return 1, 0, 3, None  # PLINK's .map and .bim
        if numeric[2]:
            return 0, 1, 2, 3 if numeric[3:] == [True] else None
    wanted = "gene, chr, start, end" if noun == "gene" else "variant, chr, pos"
    raise InputError(
        f"{table.path} starts with {examples(table.header)}, in which the positions were not "
        f"found. Name its columns {wanted}."
    )
