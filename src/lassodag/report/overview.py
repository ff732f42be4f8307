"""The counts and fixed tables of the page, which need no JavaScript."""

from dataclasses import dataclass

import pandas as pd

from lassodag.cohort.model import Cohort
from lassodag.report.cells import Table, fixed

HUBS = 10
CAUSAL_ROWS = 10


@dataclass(frozen=True)
class GeneTable:
    """A table whose first columns hold genes, which the page links to the explorer."""

    table: Table
    genes: list[list[str]]  # the IDs in each row


@dataclass(frozen=True)
class NetworkView:
    connected_genes: int
    regulators: int
    neighbor_edges: int
    direct_edges: int
    hubs: GeneTable


def display_names(cohort: Cohort) -> dict[str, str]:
    symbols = cohort.genes if cohort.symbols is None else cohort.symbols
    pairs = zip(cohort.genes.tolist(), symbols.tolist(), strict=True)
    return {gene: gene if symbol in ("", gene) else f"{symbol} ({gene})" for gene, symbol in pairs}


def network_view(edges: pd.DataFrame, names: dict[str, str]) -> NetworkView:
    targets = edges["regulator"].value_counts().sort_index()
    hubs = targets.sort_values(ascending=False, kind="stable").head(HUBS)
    direct = edges["regulator"][edges["kind"] == "direct"].value_counts()
    incoming = edges["target"].value_counts()
    rows = [
        [names[gene], *(f"{counts.get(gene, 0):,}" for counts in (hubs, direct, incoming))]
        for gene in hubs.index
    ]
    columns = ["gene", "targets", "of them direct", "its regulators"]
    table = Table(columns, [False, True, True, True], rows, len(rows))
    return NetworkView(
        connected_genes=pd.concat([edges["regulator"], edges["target"]]).nunique(),
        regulators=len(targets),
        neighbor_edges=int(edges["neighbors"].sum()),
        direct_edges=int(direct.sum()),
        hubs=GeneTable(table, [[gene] for gene in hubs.index]),
    )


def causal_table(links: pd.DataFrame, names: dict[str, str]) -> GeneTable:
    causal = links[links["kind"] == "causal"]
    top = causal.head(CAUSAL_ROWS)
    rows = [
        [
            names[edge.regulator],
            names[edge.target],
            fixed(edge.probability, 3),
            f"{fixed(edge.effect, 2)} ± {fixed(edge.effect_se, 2)}",
            fixed(edge.anchor_z, 1),
        ]
        for edge in top.itertuples()
    ]
    columns = ["regulator", "target", "probability", "effect ± standard error", "anchor z"]
    table = Table(columns, [False, False, True, True, True], rows, len(causal))
    return GeneTable(table, top[["regulator", "target"]].to_numpy().tolist())
