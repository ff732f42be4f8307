"""One row for each ordered pair of genes that the network or the causal model links."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from lassodag.errors import UnreadableResultError
from lassodag.report.cells import read_result

KINDS = ("causal", "direct", "related", "other")  # most trusted first

_ENDS = ["regulator", "target"]
_NETWORK = ["q", "q_direct", "log10_p", "coefficient", "direction_support"]
_CAUSAL = ["probability", "probability_reverse", "effect", "effect_se", "anchor_z", "cis_z"]
_CAUSAL_TEXT = ["verdict", "locus", "candidates"]
_WORTH_A_ROW = 0.2  # the probability of an undecided pair


def read_network_edges(folder: Path, summary: dict[str, Any]) -> pd.DataFrame:
    path, flags = folder / "edges.tsv", ["shared_anchor", "neighbors"]
    edges = read_result(path, _ENDS, [*_NETWORK, *flags])
    _require_all(path, len(edges), summary["edges"])
    kind = np.where(edges["q_direct"] <= summary["fdr"], "direct", "related")
    return edges[[*_ENDS, *_NETWORK, *flags]].assign(kind=kind)


def read_causal_pairs(folder: Path, summary: dict[str, Any]) -> pd.DataFrame:
    path = folder / "pairs.tsv"
    pairs = read_result(path, [*_ENDS, *_CAUSAL_TEXT], [*_CAUSAL, "neighbors"])
    _require_all(path, int((pairs["verdict"] == "causal").sum()), summary["edges"])
    return pairs[[*_ENDS, *_CAUSAL, *_CAUSAL_TEXT, "neighbors"]]


def merge_links(edges: pd.DataFrame | None, pairs: pd.DataFrame | None) -> pd.DataFrame:
    """Each pair under the most trusted of its kinds, by falling strength, with neighbours last."""
    tables = [table.set_index(_ENDS) for table in (edges, pairs) if table is not None]
    flags = pd.concat([table.pop("neighbors") for table in tables], axis=1)
    links = pd.concat(tables, axis=1).assign(neighbors=flags.eq(True).any(axis=1))
    links = links.reindex(
        columns=["kind", "neighbors", "shared_anchor", *_NETWORK, *_CAUSAL, *_CAUSAL_TEXT]
    )
    links[["kind", *_CAUSAL_TEXT]] = links[["kind", *_CAUSAL_TEXT]].astype(object).fillna("")
    links["shared_anchor"] = links["shared_anchor"].eq(True)
    links["kind"] = np.where(
        links["verdict"] == "causal", "causal", links["kind"].replace("", "other")
    )
    faint = (links["verdict"] == "undecided") & (links["probability"] < _WORTH_A_ROW)
    links = links[(links["kind"] != "other") | ~faint].reset_index()
    by_model = links["kind"].isin(["causal", "other"]).to_numpy()
    shown = links["probability"].astype(float).round(3)  # beyond that, the anchor says more
    first = np.where(by_model, -shown, links["log10_p"].astype(float))
    second = -links["anchor_z"].astype(float).abs()
    order = np.lexsort((second, first, links["neighbors"], links["kind"].map(KINDS.index)))
    return links.iloc[order].reset_index(drop=True)


def _require_all(path: Path, found: int, expected: int) -> None:
    if found != expected:
        raise UnreadableResultError(path, f"has {found:,} of the run's {expected:,} edges")
