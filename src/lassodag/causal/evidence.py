"""From the chains' tallies to probabilities and effects, with a row for each entry of the pools."""

import numpy as np
import pandas as pd

from lassodag.causal.echoes import echo_odds, stand_in_odds
from lassodag.causal.pools import Pools
from lassodag.causal.priors import CAUSAL, LOCUS, SHARED
from lassodag.causal.sampler.moves import ANCHOR_Z, EFFECT, EFFECT_SQUARED
from lassodag.causal.variables import Variables


def pair_evidence(variables: Variables, pools: Pools, tally: np.ndarray) -> pd.DataFrame:
    cis, tally = variables.cis, tally.astype(float)
    present = tally[:, [SHARED, CAUSAL, LOCUS]].sum(axis=1)
    means = tally / np.where(present > 1e-20, present, np.nan)[:, None]
    effect_se = np.sqrt(np.maximum(means[:, EFFECT_SQUARED] - means[:, EFFECT] ** 2, 0))
    to_expression = np.sqrt((1 - cis[pools.targets] ** 2) / (1 - cis[pools.sources] ** 2))
    level_z = np.abs(means[:, EFFECT]) / np.maximum(effect_se, 1e-9)
    causal, locus = np.minimum(tally[:, CAUSAL], 1), tally[:, LOCUS]
    echo = echo_odds(variables, pools, causal, np.hypot(level_z, means[:, ANCHOR_Z]))
    stand_in = stand_in_odds(variables, pools, causal, locus, level_z)
    probability = causal / (1 + echo + stand_in)
    return pd.DataFrame(
        {
            "source": pools.sources,
            "target": pools.targets,
            "probability": probability,
            "probability_reverse": probability[pools.reverse],
            "probability_shared": np.minimum(tally[:, SHARED] + tally[pools.reverse, SHARED], 1),
            "probability_locus": locus + probability * stand_in,
            "effect": means[:, EFFECT] * to_expression,
            "effect_se": effect_se * to_expression,
            "anchor_z": means[:, ANCHOR_Z],
            "cis_z": variables.cis_z[pools.sources],
        }
    )
