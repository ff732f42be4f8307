"""From the chains' tallies to probabilities and effects, with a row for each entry of the pools."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from lassodag.causal.priors import CAUSAL, LOCUS, SHARED
from lassodag.causal.sampler.moves import ANCHOR_Z, EFFECT, EFFECT_SQUARED
from lassodag.causal.stored import Prepared, Sample


def pair_evidence(prepared: Prepared, chains: Sequence[Sample]) -> pd.DataFrame:
    pools, cis = prepared.pools, prepared.variables.cis
    tally = np.mean([chain.tally for chain in chains], axis=0, dtype=float)
    present = tally[:, [SHARED, CAUSAL, LOCUS]].sum(axis=1)
    means = tally / np.where(present > 1e-20, present, np.nan)[:, None]
    effect_se = np.sqrt(np.maximum(means[:, EFFECT_SQUARED] - means[:, EFFECT] ** 2, 0))
    to_expression = np.sqrt((1 - cis[pools.targets] ** 2) / (1 - cis[pools.sources] ** 2))
    probability = tally[:, CAUSAL]
    return pd.DataFrame(
        {
            "source": pools.sources,
            "target": pools.targets,
            "probability": probability,
            "probability_reverse": probability[pools.reverse],
            "probability_shared": tally[:, SHARED] + tally[pools.reverse, SHARED],
            "probability_locus": tally[:, LOCUS],
            "effect": means[:, EFFECT] * to_expression,
            "effect_se": effect_se * to_expression,
            "anchor_z": means[:, ANCHOR_Z],
            "cis_z": prepared.variables.cis_z[pools.sources],
        }
    )
