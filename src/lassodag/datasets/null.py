"""The paper's null data."""

import numpy as np


def null_expression(samples: int, genes: int, seed: int) -> np.ndarray:
    """Independent N(0,1) genes. With one seed, a smaller dataset is the top of a larger one."""
    return np.random.default_rng(seed).standard_normal((genes, samples)).T
