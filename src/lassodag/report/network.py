"""The network, for the page: its counts, its hubs and the rows of its edge table."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import pandas as pd

from lassodag.errors import UnreadableResultError
from lassodag.report.cells import Table, fixed, power_of_ten, probability, read_result
from lassodag.report.picture import Picture, draw_hubs

MAX_EDGES = 50_000  # about 4 MB of page, which a browser searches and sorts at once
HUBS = 10

_ENDS = ("regulator", "target")
_NUMBERS: dict[str, tuple[str, Callable[[float], str]]] = {
    "p": ("log10_p", power_of_ten),
    "q": ("q", probability),
    "coefficient": ("coefficient", partial(fixed, decimals=3)),
    "q direct": ("q_direct", probability),
    "direction support": ("direction_support", partial(fixed, decimals=1)),
}


@dataclass(frozen=True)
class NetworkView:
    edges: Table
    connected_genes: int
    regulators: int
    shared_anchor_edges: int
    direct_edges: int
    hubs: Table
    picture: Picture | None


def read_network(path: Path, fdr: float, expected_edges: int) -> NetworkView:
    numbers = ["p", "p_direct", "shared_anchor", *(name for name, _ in _NUMBERS.values())]
    edges = read_result(path, _ENDS, numbers)
    if len(edges) != expected_edges:
        raise UnreadableResultError(
            path, f"has {len(edges):,} of the run's {expected_edges:,} edges"
        )
    edges = edges.sort_values("log10_p", kind="stable", ignore_index=True)
    edges["shared_anchor"] = edges["shared_anchor"].astype(bool)
    symbols = _symbols(edges)
    targets = edges["regulator"].value_counts().sort_index()
    hubs = targets.sort_values(ascending=False, kind="stable").head(HUBS)
    return NetworkView(
        edges=_edge_table(edges, symbols),
        connected_genes=pd.concat([edges[end] for end in _ENDS]).nunique(),
        regulators=len(targets),
        shared_anchor_edges=int(edges["shared_anchor"].sum()),
        direct_edges=int((edges["q_direct"] <= fdr).sum()),
        hubs=_hub_table(edges, hubs, symbols, fdr),
        picture=draw_hubs(edges, hubs.index.tolist(), symbols) if len(edges) else None,
    )


def _symbols(edges: pd.DataFrame) -> dict[str, str]:
    symbols: dict[str, str] = {}
    for end in _ENDS:
        if f"{end}_symbol" in edges:
            symbols.update(edges[[end, f"{end}_symbol"]].drop_duplicates(end).to_numpy())
    return {gene: symbol for gene, symbol in symbols.items() if symbol not in ("", gene)}


def _full_name(gene: str, symbols: dict[str, str]) -> str:
    return f"{symbols[gene]} ({gene})" if gene in symbols else gene


def _edge_table(edges: pd.DataFrame, symbols: dict[str, str]) -> Table:
    top = edges.head(MAX_EDGES)
    names = [[_full_name(gene, symbols) for gene in top[end].tolist()] for end in _ENDS]
    numbers = [[show(value) for value in top[name].tolist()] for name, show in _NUMBERS.values()]
    shared = ["yes" if flag else "no" for flag in top["shared_anchor"]]
    return Table(
        columns=[*_ENDS, *_NUMBERS, "shared anchor"],
        numeric=[False] * len(names) + [True] * len(numbers) + [False],
        rows=[list(row) for row in zip(*names, *numbers, shared, strict=True)],
        total_rows=len(edges),
    )


def _hub_table(edges: pd.DataFrame, hubs: pd.Series, symbols: dict[str, str], fdr: float) -> Table:
    direct = edges["regulator"][edges["q_direct"] <= fdr].value_counts()
    incoming = edges["target"].value_counts()
    rows = [
        [_full_name(gene, symbols), *(f"{n.get(gene, 0):,}" for n in (hubs, direct, incoming))]
        for gene in hubs.index
    ]
    columns = ["gene", "targets", "of them direct", "its regulators"]
    return Table(columns, [False, True, True, True], rows, len(rows))
