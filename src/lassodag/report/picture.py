"""Where the genes, arrows and labels go in the picture of the hubs.

A whole network is a hairball, so the picture holds the hubs and their strongest targets.
"""

from dataclasses import dataclass

import networkx as nx
import numpy as np
import pandas as pd

WIDTH, HEIGHT = 960, 640
TARGETS_PER_HUB = 6
EXTRA_EDGES = 20

_MARGIN = np.array([70, 30])
_SIDES = np.array([(0, -1), (0, 1), (1, 0), (-1, 0), (1, -1), (-1, -1), (1, 1), (-1, 1)])
_HUB_RADIUS, _RADIUS = 9, 5
_LONGEST_LABEL = 20
_LETTER_WIDTH, _LINE_HEIGHT = 7.6, 13  # of the stylesheet's font, generously

Box = tuple[float, float, float, float]  # left, top, right, bottom


@dataclass(frozen=True)
class Label:
    text: str
    x: float  # of its centre
    y: float


@dataclass(frozen=True)
class Node:
    gene: str
    x: float
    y: float
    radius: int
    is_hub: bool
    label: Label | None


@dataclass(frozen=True)
class Arrow:
    ends: list[float]  # x, y, x, y
    is_negative: bool


@dataclass(frozen=True)
class Picture:
    nodes: list[Node]
    arrows: list[Arrow]
    width: int = WIDTH
    height: int = HEIGHT
    targets_per_hub: int = TARGETS_PER_HUB


def draw_hubs(edges: pd.DataFrame, hubs: list[str], symbols: dict[str, str]) -> Picture:
    """`edges` run from the strongest to the weakest, and `hubs` from the largest."""
    shown = _chosen_edges(edges, hubs)
    genes = list(dict.fromkeys([*hubs, *shown["target"]]))
    graph = nx.Graph()
    graph.add_nodes_from(genes)
    graph.add_edges_from(zip(shown["regulator"], shown["target"], strict=True))
    points = dict(zip(genes, _layout(graph), strict=True))
    radii = {gene: _HUB_RADIUS if gene in hubs else _RADIUS for gene in genes}

    taken = [_box(points[gene], 2 * radii[gene], 2 * radii[gene]) for gene in genes]
    nodes = []
    for gene in genes:
        sides = _clearest_sides(np.array([points[other] - points[gene] for other in graph[gene]]))
        label = _place_label(symbols.get(gene, gene), points[gene], radii[gene], sides, taken)
        x, y = points[gene]
        nodes.append(Node(gene, x, y, radii[gene], gene in hubs, label))

    arrows = []
    for regulator, target, coefficient in shown[["regulator", "target", "coefficient"]].to_numpy():
        step = points[target] - points[regulator]
        tip = points[target] - step / max(np.hypot(*step), 1) * (radii[target] + 2)
        arrows.append(Arrow([*points[regulator], *tip.round(1)], coefficient < 0))
    return Picture(nodes, arrows)


def _chosen_edges(edges: pd.DataFrame, hubs: list[str]) -> pd.DataFrame:
    spokes = edges[edges["regulator"].isin(hubs)].groupby("regulator").head(TARGETS_PER_HUB)
    genes = {*hubs, *spokes["target"]}
    among = edges[edges["regulator"].isin(genes) & edges["target"].isin(genes)]
    return pd.concat([spokes, among.drop(spokes.index).head(EXTRA_EDGES)])


def _layout(graph: nx.Graph) -> np.ndarray:
    """Kamada-Kawai. Capping the distances keeps separate pieces close, and spreads each out."""
    steps = dict(nx.all_pairs_shortest_path_length(graph, cutoff=4))
    distances = {a: {b: steps[a].get(b, 4) ** 0.7 for b in graph} for a in graph}
    layout = nx.kamada_kawai_layout(graph, dist=distances)
    points = np.array([layout[gene] for gene in graph]).round(6)
    points -= (points.min(axis=0) + points.max(axis=0)) / 2
    points /= np.maximum(np.ptp(points, axis=0), 1e-3)
    size = np.array([WIDTH, HEIGHT])
    return (size / 2 + points * (size - 2 * _MARGIN)).round(1)


def _clearest_sides(edges: np.ndarray) -> np.ndarray:
    """The sides of a gene, first those that face away from its edges."""
    bearings = np.arctan2(edges[:, 1], edges[:, 0])
    closeness = np.cos(np.arctan2(_SIDES[:, 1], _SIDES[:, 0])[:, None] - bearings).max(axis=1)
    return _SIDES[np.argsort(np.maximum(closeness, 0), kind="stable")]


def _place_label(
    name: str, point: np.ndarray, radius: int, sides: np.ndarray, taken: list[Box]
) -> Label | None:
    """On the first side that is free, which joins `taken`; None if there is none."""
    text = name if len(name) <= _LONGEST_LABEL else name[: _LONGEST_LABEL - 1] + "…"
    width = len(text) * _LETTER_WIDTH
    reach = np.array([width / 2 + radius + 4, _LINE_HEIGHT / 2 + radius + 1])
    for side in sides:
        centre = (point + reach * side).round(1)
        box = _box(centre, width, _LINE_HEIGHT)
        is_inside = min(box) >= 0 and box[2] <= WIDTH and box[3] <= HEIGHT
        if is_inside and not any(_overlap(box, other) for other in taken):
            taken.append(box)
            return Label(text, *centre)
    return None


def _box(centre: np.ndarray, width: float, height: float) -> Box:
    x, y = centre
    return x - width / 2, y - height / 2, x + width / 2, y + height / 2


def _overlap(a: Box, b: Box) -> bool:
    return a[0] < b[2] and b[0] < a[2] and a[1] < b[3] and b[1] < a[3]
