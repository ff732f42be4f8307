"""A gene's permutation null, with every variant multiplied out."""

import numpy as np

from lassodag.eqtl.scan.cis_variants import CisVariants

_BLOCK_CALLS = 2**22


class Permutations:
    """All genes share them, so that a gene's result does not depend on which come before it."""

    def __init__(self, basis: np.ndarray, count: int, seed: int) -> None:
        self.count, self.basis = count, basis.astype(np.float32)
        self._orders = np.tile(np.arange(len(basis)), (1 + count, 1))  # the first is as observed
        self._orders[1:] = np.random.default_rng(seed).permuted(self._orders[1:], axis=1)

    def shuffle(self, scores: np.ndarray, rows: slice) -> tuple[np.ndarray, np.ndarray]:
        """The scores in those orders, and their lengths.

        Permuted residuals are freed of the covariates again (Freedman and Lane 1983). Their
        product with raw calls is then their product with residual calls.
        """
        shuffled = scores.astype(np.float32).take(self._orders[rows], mode="wrap")  # no checks
        if self.basis.shape[1]:
            shuffled -= (shuffled @ self.basis) @ self.basis.T
        return shuffled, np.sqrt(np.maximum(np.einsum("ij,ij->i", shuffled, shuffled), 1e-12))

    def correlations(
        self, scores: np.ndarray, variants: CisVariants, near: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """|r| with each of the variants `near`, and the largest |r| of each permutation."""
        _, distinct, pattern = np.unique(near["pattern"], return_index=True, return_inverse=True)
        shuffled, lengths = self.shuffle(scores, slice(None))
        observed, largest = np.empty(len(distinct)), np.zeros(len(shuffled), dtype=np.float32)
        by_position, step = np.argsort(distinct), max(1, _BLOCK_CALLS // max(shuffled.shape))
        for start in range(0, len(distinct), step):
            block = by_position[start : start + step]
            chosen = near[distinct[block]]
            products = (variants.calls(chosen) / chosen["norm"][:, None]) @ shuffled.T
            np.abs(products, out=products)
            observed[block] = products[:, 0] / lengths[0]
            np.maximum(largest, products.max(axis=0), out=largest)
        return observed[pattern], (largest / lengths)[1:]
