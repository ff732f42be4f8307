"""The simulated cohorts on which edges are counted, from three simulators."""

from typing import Any

import numpy as np

from lassodag.cohort.model import Cohort
from lassodag.datasets.background import real_background
from lassodag.datasets.kinetic import simulate_cross
from lassodag.datasets.linear import Simulation, simulate_cohort

DESCRIPTIONS = {
    "weak": "linear; few and weak edges",
    "medium": "linear; two regulators a gene",
    "hubs": "linear; a few genes have many targets",
    "strong": "linear; many strong edges, with hubs",
    "hidden_factors": "linear; 3 hidden factors",
    "faint_factors": "linear; 40 faint hidden factors",
    "measurement_noise": "linear; noisy measurements",
    "linked_anchors": "linear; anchors in linkage",
    "shared_anchors": "linear; genes share anchors",
    "weak_anchors": "linear; weak eQTLs",
    "nonlinear": "saturating effects",
    "heavy_tails": "linear; noise with outliers",
    "covariates": "linear; many covariates, and strong shared eQTLs",
    "no_edges": "anchors and noise alone",
    "cross": "kinetic cross with feedback; genes 5 cM apart",
    "cross_tight": "kinetic cross; genes 1 cM apart, more edges and more noise",
    "cross_unmeasured": "kinetic cross; 10 hubs are not measured",
    "background": "real expression, with planted edges",
    "background_covariates": "real expression, with planted edges and 3 confounding covariates",
    "background_ancestry": "real expression, with planted edges and two populations",
    "background_chosen_anchors": "real expression, with planted edges; anchors are the best of 60",
    "background_no_edges": "real expression, with no edge planted",
}
CROSSES: dict[str, dict[str, Any]] = {
    "cross": {},
    "cross_tight": {"spacing": 1.0, "biological_noise": 0.25, "parents": 3.0},
    "cross_unmeasured": {"unmeasured": 10},
}
# Planted edges for each gene, and the options of `real_background`.
_BACKGROUNDS: dict[str, tuple[float, dict[str, Any]]] = {
    "background": (0.6, {}),
    "background_covariates": (0.6, {"covariates": 3}),
    "background_ancestry": (0.6, {"fst": 0.1}),
    "background_chosen_anchors": (0.6, {"best_of": 60}),
    "background_no_edges": (0, {}),
}


def simulate(
    setting: str, seed: int, *, genes: int, samples: int | None, real: Cohort | None = None
) -> Simulation | None:
    """A real background has the samples of `real`, and a random choice of at most `genes` genes.

    There is none if those have no anchor.
    """
    if setting not in _BACKGROUNDS:
        assert samples is not None
        if setting in CROSSES:
            return simulate_cross(genes, samples, seed, **CROSSES[setting])
        return simulate_cohort(setting, genes, samples, seed)
    assert real is not None
    chosen = real.keeping(np.random.default_rng(seed).permutation(len(real.genes)) < genes)
    if not chosen.anchored.any():
        return None
    per_gene, options = _BACKGROUNDS[setting]
    return real_background(chosen, int(per_gene * len(chosen.genes)), seed, **options)
