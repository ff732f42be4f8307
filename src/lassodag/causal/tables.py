"""The table of pairs, with the cohort's names."""

import numpy as np
import pandas as pd

from lassodag.causal.selection import Judged
from lassodag.causal.stored import Prepared
from lassodag.cohort.model import Cohort

_COLUMNS = (
    *("regulator", "target", "probability", "verdict", "probability_reverse", "probability_shared"),
    *("q", "effect", "effect_se", "anchor_z", "cis_z", "neighbors", "locus", "candidates"),
)
_MOST_CANDIDATES = 50


def pair_table(cohort: Cohort, prepared: Prepared, judged: Judged) -> pd.DataFrame:
    """The likeliest edge first."""
    rows, order = judged.rows, prepared.order
    genes = cohort.genes[order]
    anchors = genes if cohort.anchors is None else cohort.anchors[order]
    locus, candidates = np.full((2, len(prepared.pools.sources)), "", dtype=object)
    for found in judged.loci:
        target = prepared.pools.targets[found.entries[0]]
        named = [g for g in found.candidates if g != target and prepared.limits.regulators[g]]
        more = ["..."] * (len(named) > _MOST_CANDIDATES)
        locus[found.entries] = str(anchors[found.lead])
        candidates[found.entries] = ", ".join([*genes[named[:_MOST_CANDIDATES]], *more])
    source, target = rows["source"].to_numpy(), rows["target"].to_numpy()
    table = rows.assign(
        regulator=genes[source],
        target=genes[target],
        locus=pd.Series(locus[rows.index], rows.index).astype(str),
        candidates=pd.Series(candidates[rows.index], rows.index).astype(str),
    )[list(_COLUMNS)]
    if cohort.symbols is not None:
        symbols = cohort.symbols[order]
        table = table.assign(regulator_symbol=symbols[source], target_symbol=symbols[target])
    ranking = np.lexsort([-rows["anchor_z"].abs().fillna(0), -rows["probability"]])
    return table.iloc[ranking].reset_index(drop=True)


def gene_table(cohort: Cohort, prepared: Prepared) -> pd.DataFrame:
    """The nodes of the network."""
    cis_z = prepared.variables.cis_z[np.argsort(prepared.order)]
    anchors = "" if cohort.anchors is None else cohort.anchors
    table = pd.DataFrame({"gene": cohort.genes, "anchor": anchors, "cis_z": cis_z})
    return table if cohort.symbols is None else table.assign(symbol=cohort.symbols)
