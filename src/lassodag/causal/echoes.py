"""Edges that may be the echo of stronger ones, or stand in for a cause that was not measured.

A regression never takes out all of a regulator's effect: its level is noisy, its anchor has wrong
calls, and it acts along a curve. What is left finds another way to the target, and looks like a
weak edge. The constants are maximum-likelihood fits to this package's simulators, rounded.
"""

import numpy as np

from lassodag.causal.pools import Pools
from lassodag.causal.variables import Variables

# Odds of an echo, for an edge i → j whose partial correlation is _REFERENCE, where ...
_SIBLINGS = 0.3  # some k regulates both
_LINKED_SIBLINGS = 15.0  # and further, per r² between the anchors of k and i
_LINKED_UPSTREAM = 0.7  # per r² between i's anchor and that of a regulator of i
_LINKED_TARGET = 0.5  # per r² between the anchors of i and j
_THROUGH = 0.06  # i regulates j through some k
_REFERENCE = 0.2
_POWER = 3  # of the partial correlation, by which the odds fall

# Odds of a stand-in, for an edge whose regulator's level has a z of _REFERENCE_Z, ...
_PER_TWIN = 0.01  # for each gene with much the same anchor
_UNEXPLAINED = 0.8  # per share of the locus's targets that no gene explains
_REFERENCE_Z = 3.0
_DECAY = 0.6  # of the log odds, per unit of z

_LEAST = 0.002  # probability worth discounting
_PRESENT = 0.1  # probability of an edge that can be part of a route
_BLOCK = 4096


def echo_odds(
    variables: Variables, pools: Pools, probability: np.ndarray, z: np.ndarray
) -> np.ndarray:
    """By entry. `z` is the evidence of level and anchor together."""
    judged, present = np.flatnonzero(probability > _LEAST), np.flatnonzero(probability > _PRESENT)
    sources, targets = pools.sources, pools.targets
    linkage = np.zeros(len(probability))
    for block in np.array_split(judged, len(judged) // _BLOCK + 1):
        anchors = (variables.vectors[ends[block], 1] for ends in (sources, targets))
        linkage[block] = np.einsum("ij,ij->i", *anchors) ** 2

    def probability_of(regulators: np.ndarray, regulated: np.ndarray) -> np.ndarray:
        return np.append(probability, 0)[pools.find(regulators, regulated)]

    def edges_into(genes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each judged entry beside each present edge that ends at its gene."""
        first, last = (np.searchsorted(targets[present], genes, side) for side in ("left", "right"))
        rows = np.repeat(np.arange(len(genes)), last - first)
        return judged[rows], present[
            last[rows] - np.cumsum(last - first)[rows] + np.arange(len(rows))
        ]

    siblings, upstream, through = np.zeros((3, len(probability)))
    entry, above = edges_into(sources[judged])
    both = probability[above] * probability_of(sources[above], targets[entry])
    np.maximum.at(siblings, entry, both * (_SIBLINGS + _LINKED_SIBLINGS * linkage[above]))
    np.maximum.at(upstream, entry, _LINKED_UPSTREAM * probability[above] * linkage[above])
    entry, beside = edges_into(targets[judged])
    path = probability_of(sources[entry], sources[beside]) * probability[beside]
    np.maximum.at(through, entry, _THROUGH * path)
    routes = siblings + upstream + through + _LINKED_TARGET * linkage
    return routes * (_REFERENCE * np.sqrt(variables.dof) / np.fmax(z, 1)) ** _POWER


def stand_in_odds(
    variables: Variables, pools: Pools, causal: np.ndarray, locus: np.ndarray, z: np.ndarray
) -> np.ndarray:
    """By entry. `z` is the evidence of the level, which alone tells the genes of a locus apart."""
    explained, alone = (np.bincount(pools.sources, p, pools.genes) for p in (causal, locus))
    unexplained = (variables.linkage > 0) @ alone - alone * variables.anchored
    odds = _PER_TWIN * variables.twins + _UNEXPLAINED * unexplained / (unexplained + explained + 1)
    return odds[pools.sources] * np.exp(-_DECAY * (np.fmax(z, 0) - _REFERENCE_Z))
