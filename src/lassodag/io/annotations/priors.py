"""What is known beforehand: lists of genes, a gene order, and a prior DAG."""

import math
from collections import Counter
from pathlib import Path

import networkx as nx

from lassodag.errors import InputError
from lassodag.io import columns
from lassodag.io.options import ReadOptions
from lassodag.io.tables.layout import Row
from lassodag.io.tables.table import Table
from lassodag.phrases import examples
from lassodag.tables import unguard_text

_LIST_HEADERS = (*columns.GENE, "regulator", "regulators", "tf", "tfs", "id", "name")
_PLACE_HEADERS = ("position", "rank", "order")


def read_gene_list(path: str | Path, options: ReadOptions | None = None) -> list[str]:
    """The distinct genes of a file, in its order.

    It has one gene on each line, or all on one line, or is a table: then the genes are in the
    column with a name such as `gene`, else in the first one with text. A header is optional.
    """
    table = Table(str(path), options or ReadOptions())
    return list(dict.fromkeys(gene for gene, _ in _listed(table)))


def read_gene_order(path: str | Path, options: ReadOptions | None = None) -> list[str]:
    """A gene list, first to last, that names no gene twice.

    A column named `position`, `rank` or `order` overrides the order of the rows.
    """
    table = Table(str(path), options or ReadOptions())
    listed = _listed(table)
    place = table.find(_PLACE_HEADERS)
    if place is not None and not table.holds_text(place):
        listed.sort(key=lambda item: (_place_of(table, item[1], place), item[0]))
    genes = [gene for gene, _ in listed]
    if repeated := [gene for gene, count in Counter(genes).items() if count > 1]:
        raise InputError(f"{path} has more than one place for {examples(repeated)}. Keep one.")
    return genes


def read_edge_list(path: str | Path, options: ReadOptions | None = None) -> list[tuple[str, str]]:
    """The distinct (regulator, target) pairs of a file, sorted.

    They are in columns with names such as `regulator` and `target` or `from` and `to`, else in
    the first two. A header is optional, and Cytoscape's SIF (regulator, relation, target) is read.
    """
    table = Table(str(path), options or ReadOptions())
    if table.width < 2:
        raise InputError(f"{path} has one column. An edge list has two: regulator and target.")
    regulator, target = table.find(columns.REGULATOR), table.find(columns.TARGET)
    if regulator is not None and target is None:
        target = table.find(columns.GENE)
    has_header = regulator is not None and target is not None
    if regulator is None or target is None:
        regulator, target = 0, 1
        if table.header[0] == "" and table.width > 2:
            regulator, target, has_header = 1, 2, True
        elif ".sif" in Path(str(path).lower()).suffixes and table.width > 2:
            target = 2
    edges = set()
    for line, cells in table.rows(with_first=not has_header):
        for column in (regulator, target):
            if not cells[column]:
                raise table.error(line, column, "a gene is missing. Fill it in, or remove the row.")
        edges.add((unguard_text(cells[regulator]), unguard_text(cells[target])))
    if not edges:
        raise InputError(f"{path} lists no edges.")
    return sorted(edges)


def refuse_cycle(edges: list[tuple[str, str]], path: str | Path) -> None:
    """Raise an InputError that shows a cycle, if there is one."""
    graph = nx.DiGraph(edges)
    if nx.is_directed_acyclic_graph(graph):
        return
    cycle = next(iter(nx.selfloop_edges(graph)), None)
    if cycle is None:
        knot = min(
            (part for part in nx.strongly_connected_components(graph) if len(part) > 1), key=min
        )
        start = min(knot)
        paths = nx.single_source_shortest_path(graph, start)
        closing = (paths[gene] for gene in graph.predecessors(start) if gene in knot)
        cycle = [*min(closing, key=lambda genes: (len(genes), genes)), start]
    raise InputError(
        f"{path} has a cycle: {' -> '.join(cycle)}. A prior must have none: remove one of these "
        "edges."
    )


def _listed(table: Table) -> list[tuple[str, Row]]:
    named = table.find(_LIST_HEADERS)
    if named is None and not table.sample:
        listed = [(gene, row) for row in table.rows(with_first=True) for gene in row[1]]
    else:
        worded = (column for column in range(table.width) if table.holds_text(column))
        column = next(worded, 0) if named is None else named
        has_header = named is not None or table.header[0] == "" or table.header == ["x"]
        listed = [(row[1][column], row) for row in table.rows(with_first=not has_header)]
    listed = [(unguard_text(gene), row) for gene, row in listed if gene]
    if not listed:
        raise InputError(f"{table.path} lists no genes.")
    return listed


def _place_of(table: Table, row: Row, column: int) -> float:
    place = table.number(row, column)
    if math.isnan(place):
        raise table.error(row[0], column, "the gene's place is missing.")
    return place
