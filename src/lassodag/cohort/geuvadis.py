"""The paper's cohort: 360 Europeans from Geuvadis (Lappalainen et al. 2013)."""

import numpy as np
from findr.examples import load_geuvadis_data

from lassodag.cohort.model import Cohort
from lassodag.cohort.ranks import rank_normalize


def bundled_cohort() -> Cohort:
    """The 1,000 anchored genes that the `findr` package ships. It names no samples or variants."""
    data = load_geuvadis_data()
    genes = np.array(data["namest"][: len(data["dt"])])
    by_id = np.argsort(genes)
    return Cohort(
        genes=genes[by_id],
        samples=np.array([f"sample{number + 1:03}" for number in range(data["dt"].shape[1])]),
        expression=rank_normalize(data["dt"][by_id].T),
        genotypes=data["dgt"][by_id].T.astype(np.int8),
        anchors=np.char.add("anchor_of_", genes[by_id]),
        source="geuvadis_bundled",
    )
