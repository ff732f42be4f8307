"""The genes of a GTF or GFF3 file."""

import re
from collections.abc import Iterator
from urllib.parse import unquote

from lassodag.io.tables.numbers import looks_numeric
from lassodag.io.tables.table import Table

_GENE_ID = re.compile(r'(?<!\w)gene_id[ =]"?([^";]+)')
_ID = re.compile(r"(?:^|;) ?ID=(?:[Gg]ene[:-])?([^;]+)")
_OTHER_NAME = re.compile(
    r'(?:^|;) ?(?:ID|Name|gene|gene_name|gene_symbol|locus_tag)[ =]"?([^";]+)|GeneID:(\d+)'
)
_CHROMOSOME = re.compile(r";chromosome=(\w+);.*genome=chromosome")


def is_gff(table: Table) -> bool:
    return table.width == 9 and any(
        _GENE_ID.search(row[8]) or (_ID.search(row[8]) and looks_numeric(row[3]))
        for row in (table.header, *table.sample)
    )


def gff_genes(table: Table, synonyms: dict[str, list[str]]) -> Iterator[tuple[str, list[str]]]:
    """The gene and the cells of each feature that has one. Fills in the genes' other names."""
    chromosomes: dict[str, str] = {}  # RefSeq calls them NC_000001.11 and so on
    for line, cells in table.ragged_rows():
        if cells[0].startswith(">"):  # the sequences follow
            return
        if len(cells) < 9 and not cells[0].startswith(("track", "browser")):
            raise table.error(line, 0, f"the line has {len(cells)} of 9 cells. Is the file cut?")
        kind, attributes = (cells[2], cells[8]) if len(cells) > 8 else ("", "")
        if kind == "region" and (named := _CHROMOSOME.search(attributes)):
            chromosomes[cells[0]] = named[1]
        if found := _GENE_ID.search(attributes) or (
            kind.endswith("gene") and _ID.search(attributes)
        ):
            gene = unquote(found[1])
            if gene not in synonyms:
                names = _OTHER_NAME.findall(attributes)
                synonyms[gene] = [unquote(name or entrez) for name, entrez in names]
            yield gene, [chromosomes.get(cells[0], cells[0]), *cells[1:5]]
