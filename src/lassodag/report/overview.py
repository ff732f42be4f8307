"""The counts and fixed tables of the page, which need no JavaScript."""

from dataclasses import dataclass

import pandas as pd

from lassodag.cohort.model import Cohort
from lassodag.report.cells import Table, fixed
from lassodag.validation.recorded import recorded_rates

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


def measured_table() -> Table:
    """For each simulated setting, the false share of each kind of edge."""
    rates = recorded_rates().set_index(["description", "kind"])
    kinds, settings = ["causal", "direct", "related"], rates.index.unique("description")
    rows = [[name, *(_false_share(rates.loc[name, kind]) for kind in kinds)] for name in settings]
    return Table(["simulated cohort", *kinds], [False, True, True, True], rows, len(rows))


def _false_share(rate: pd.Series) -> str:
    if pd.isna(rate["recall"]):  # there is no true edge, so the share would be all or nothing
        return f"{rate['edges']:,.1f} edges"
    return f"{rate['false_share']:.1%}"
