"""Loci that act on a gene, where linkage leaves open which of their genes does."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from lassodag.causal.variables import Variables
from lassodag.cohort.neighbors import LINKED_R2

_IN_THE_RUNNING = 0.05
_ACTS = 0.8  # the probability that something at the locus acts on the target
_STANDS_OUT = 3.0  # times the probability of the next gene


class Locus(NamedTuple):
    lead: int  # the gene whose anchor marks it best
    candidates: list[int]  # the likeliest first
    entries: np.ndarray  # from its candidates to the target


def open_loci(evidence: pd.DataFrame, variables: Variables) -> list[Locus]:
    """One for each target and locus at which no gene stands out."""
    sources, causal = evidence["source"].to_numpy(), evidence["probability"].to_numpy()
    acts = causal + evidence["probability_locus"].to_numpy()
    running = np.flatnonzero(acts >= _IN_THE_RUNNING)
    running = running[np.argsort(-acts[running], kind="stable")]
    linkage, loci = variables.linkage, []
    for rows in pd.Series(running).groupby(evidence["target"].to_numpy()[running]).indices.values():
        left = running[rows]
        while acts[left].sum() >= _ACTS:
            lead = int(sources[left[0]])
            row = slice(*linkage.indptr[lead : lead + 2])
            linked, r2 = linkage.indices[row], linkage.data[row]
            here = np.isin(sources[left], linked)
            here[0] = True
            entries, left = left[here], left[~here]
            entries = entries[np.argsort(-causal[entries], kind="stable")]
            best, second = np.append(causal[entries], 0)[:2]
            stands_out = best >= _ACTS or best >= max(0.5, _STANDS_OUT * second)
            if acts[entries].sum() >= _ACTS and not stands_out:
                twins = linked[np.argsort(-r2, kind="stable")][: (r2 >= LINKED_R2).sum()]
                candidates = list(dict.fromkeys([*sources[entries].tolist(), *twins.tolist()]))
                loci.append(Locus(lead, candidates, entries))
    return loci
