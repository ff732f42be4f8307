"""The error rate of a list of edges, and a verdict for every linked pair."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from lassodag.causal.loci import Locus, open_loci
from lassodag.causal.stored import Decoy, Prepared
from lassodag.causal.variables import CLEAR_CIS_Z
from lassodag.cohort.model import Cohort
from lassodag.cohort.neighbors import are_neighbors

VERDICTS = ("causal", "shared cause", "neighbours", "undecided")
CAUSAL_VERDICT = VERDICTS[0]

LIKELY = 0.5
# Times `fdr`. Without it, a long list of sure edges would carry doubtful ones in with it.
_MOST_DOUBT = 4
_WORTH_A_ROW = 0.002
_SURELY_SHARED = 0.8


class Judged(NamedTuple):
    rows: pd.DataFrame  # of the evidence, indexed by entry, with verdict, q, false_share, neighbors
    loci: list[Locus]


def judge(
    cohort: Cohort, prepared: Prepared, evidence: pd.DataFrame, decoys: Sequence[Decoy], fdr: float
) -> Judged:
    loci = open_loci(evidence, prepared.variables)
    at_open_locus = np.zeros(len(evidence), dtype=bool)
    for locus in loci:
        at_open_locus[locus.entries] = True
    listed = _worth_a_row(evidence, prepared) | at_open_locus
    rows = evidence[listed & prepared.limits.allowed(prepared.pools)].copy()
    sources, targets = rows["source"].to_numpy(), rows["target"].to_numpy()
    rows["neighbors"] = are_neighbors(cohort, prepared.order[sources], prepared.order[targets])

    eligible = (rows["probability"] > LIKELY) & ~rows["neighbors"] & ~at_open_locus[rows.index]
    found = [_decoy_edges(cohort, prepared, evidence, decoy) for decoy in decoys]
    scores, weights = (np.concatenate(parts) for parts in zip(*found, strict=True))
    rows["false_share"] = np.nan
    rows.loc[eligible, "false_share"] = false_shares(
        rows["probability"][eligible].to_numpy(), scores, weights / len(decoys)
    )
    rows["q"] = np.maximum(rows["false_share"], (1 - rows["probability"]) / _MOST_DOUBT)

    # Only an anchor that moves its own gene can show that it does not move another.
    clear = prepared.variables.common & (prepared.variables.cis_z > CLEAR_CIS_Z)
    shared = (rows["probability_shared"] >= _SURELY_SHARED) & clear[sources] & clear[targets]
    causal, shared_cause, neighbours, undecided = VERDICTS
    rows["verdict"] = np.select(
        [rows["neighbors"], rows["q"] <= fdr, shared], [neighbours, causal, shared_cause], undecided
    )
    return Judged(rows, loci)


def false_shares(probabilities: np.ndarray, decoys: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """For each edge, the least estimated false share of a list that goes down to it or further.

    The false edges of a list are those that its own probabilities expect, and besides those the
    decoy edges that would have made the list, by their weights.
    """
    cuts, places, counts = np.unique(-probabilities, return_inverse=True, return_counts=True)
    by_score = np.argsort(-decoys)
    passing = np.searchsorted(-decoys[by_score], cuts, side="right")
    false = np.cumsum(counts * (1 + cuts)) + np.append(0, np.cumsum(weights[by_score]))[passing]
    shares = np.clip(false / np.cumsum(counts), 0, 1)
    return np.minimum.accumulate(shares[::-1])[::-1][places]


def _worth_a_row(evidence: pd.DataFrame, prepared: Prepared) -> np.ndarray:
    """Any direction with some probability, and the likelier one of every linked pair."""
    forward, reverse = (
        evidence["probability"].to_numpy(),
        evidence["probability_reverse"].to_numpy(),
    )
    linked = forward + reverse + evidence["probability_shared"].to_numpy() >= LIKELY
    pools = prepared.pools
    allowed = prepared.limits.allowed(pools)
    wins_tie = (pools.sources < pools.targets) | ~allowed[pools.reverse]
    likelier = (forward > reverse) | ((forward == reverse) & wins_tie)
    return (forward >= _WORTH_A_ROW) | (linked & likelier)


def _decoy_edges(
    cohort: Cohort, prepared: Prepared, evidence: pd.DataFrame, decoy: Decoy
) -> tuple[np.ndarray, np.ndarray]:
    """Their probabilities and weights.

    In a decoy every link is a shared cause, also those that are causal in the cohort and so cannot
    be false there. A decoy edge therefore counts by the chance that the cohort lacks that link.
    """
    sources, targets = decoy.sources, decoy.targets
    either = evidence["probability"] + evidence["probability_reverse"]
    real = np.append(either, 0)[prepared.pools.find(sources, targets)]
    near = are_neighbors(cohort, prepared.order[sources], prepared.order[targets])
    return decoy.probabilities, decoy.weights * np.maximum(1 - real, 0) * ~near
