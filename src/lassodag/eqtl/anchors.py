"""The variants that stand for genes."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

NOT_LOOKED_FOR = "not looked for in this check"


@dataclass(frozen=True)
class Anchors:
    calls: dict[str, np.ndarray]  # of the genes that have an anchor
    table: pd.DataFrame  # gene, variant, significance and more; it may list other genes too
    unanchored: dict[str, str]  # gene: why it has no anchor
    places: dict[str, tuple[str, int]] = field(default_factory=dict)  # chromosome and position
    # Anchors that are only their gene's nearest marker, and how many base pairs from the gene.
    nearest: dict[str, int] = field(default_factory=dict)
    partial: bool = False  # a check took short cuts, so the run may find more
