"""Log-likelihood ratios of Findr's linkage, relevance and controlled tests.

For source A, its anchor and target B: f are the genotypes' shares of the samples, μ the means
within them and ρ the correlation of A and B. With a = 1 − Σ f μ_A², b = 1 − Σ f μ_B² and
c = ρ − Σ f μ_A μ_B,

    linkage = −½ ln b      controlled = −½ ln(1 − c² / ab)      relevance = linkage + controlled
"""

from dataclasses import dataclass

import numpy as np

from lassodag.compiled import kernel

LINKAGE, RELEVANCE, CONTROLLED = range(3)

# Each gene is rounded to whole numbers with this norm. Every dot product is then exact in double
# precision, so no result depends on the order of genes or samples, the blocks or the BLAS.
_NORM = 2.0**26
_NO_VARIANCE = 1e-6  # a share of variance that the rounding cannot tell from none
_BLOCK_ROWS = 384


@dataclass(frozen=True)
class Block:
    """Source genes whose anchors have the same number of observed genotypes."""

    sources: np.ndarray
    classes: int


class LikelihoodRatios:
    """The ratios of any block of sources against all genes. Constant genes are not allowed."""

    def __init__(self, genotypes: np.ndarray, expression: np.ndarray, lost_dof: int) -> None:
        """`expression` has mean 0 and variance 1 in each column."""
        samples = len(expression)
        self._scores = np.multiply(expression.T, _NORM / np.sqrt(samples), order="C", dtype=float)
        np.rint(self._scores, out=self._scores)
        self._genotypes = np.ascontiguousarray(genotypes.T)
        self._samples, self._lost_dof = samples, lost_dof
        self.classes = np.array([np.count_nonzero(np.bincount(row)) for row in self._genotypes])

    def blocks(self) -> list[Block]:
        """Every gene with a polymorphic anchor, once."""
        blocks = []
        for classes in np.unique(self.classes[self.classes > 1]).tolist():
            sources = np.flatnonzero(self.classes == classes)
            size = max(1, _BLOCK_ROWS // classes)
            blocks += [Block(sources[i : i + size], classes) for i in range(0, len(sources), size)]
        return blocks

    def null_dof(self, test: int, classes: int) -> tuple[int, int]:
        """(n1, n2) such that under the test's null, 1 − exp(−2 ratio) ~ Beta(n1 / 2, n2 / 2)."""
        free = self._samples - self._lost_dof - classes
        return [(classes - 1, free), (classes, free - 1), (1, free - 1)][test]

    def of(self, block: Block) -> np.ndarray:
        """[source, test, target]. Infinite where the fit is perfect, as for a gene and itself."""
        products, sizes = self._products(block)
        # Covariates were taken out of the genes but not the anchors, which dilutes linkage alone.
        dilution = (self._samples - 1 - self._lost_dof) / (self._samples - 1)
        ratios = np.empty((len(block.sources), 3, len(self._scores)))
        for row, source in enumerate(block.sources.tolist()):
            out = ratios[row]
            _unexplained(products[row], sizes[row], source, out[LINKAGE], out[CONTROLLED])
            with np.errstate(divide="ignore"):
                np.log(out[::2], out=out[::2])
            out[LINKAGE] *= -0.5 / dilution
            out[CONTROLLED] *= -0.5
            np.add(out[LINKAGE], out[CONTROLLED], out=out[RELEVANCE])
        return ratios

    def _products(self, block: Block) -> tuple[np.ndarray, np.ndarray]:
        """Per source: each gene's sums in all genotypes but the last, then its product with A."""
        rows = np.empty((len(block.sources), block.classes, self._samples))
        sizes = np.empty(rows.shape[:2])
        for row, source in enumerate(block.sources):
            counts = np.bincount(self._genotypes[source])
            observed = np.flatnonzero(counts)
            sizes[row] = counts[observed]
            rows[row, :-1] = self._genotypes[source] == observed[:-1, None]
        rows[:, -1] = self._scores[block.sources]
        products = rows.reshape(-1, self._samples) @ self._scores.T
        return products.reshape(*sizes.shape, -1), sizes


@kernel()
def _unexplained(
    products: np.ndarray, sizes: np.ndarray, source: int, b: np.ndarray, partial: np.ndarray
) -> None:
    """Fill in b and 1 − c² / ab for one source. Overwrites `products`."""
    last = len(sizes) - 1
    sums = products[last]
    for j in range(len(b)):
        b[j] = 1.0
        partial[j] = sums[j] / _NORM**2  # holds c until the final loop
        sums[j] = 0.0
    for genotype in range(last + 1):
        within = products[genotype]
        weight = 1.0 / (sizes[genotype] * _NORM**2)
        own = within[source] * weight
        for j in range(len(b)):
            b[j] -= within[j] * within[j] * weight
            partial[j] -= within[j] * own
        if genotype < last:  # a gene sums to zero, which gives the last genotype's sum
            for j in range(len(b)):
                sums[j] -= within[j]
    a = b[source]
    for j in range(len(b)):
        left = 1.0 - partial[j] * partial[j] / (a * b[j])
        left = left if left > _NO_VARIANCE else 0.0
        partial[j] = left if min(a, b[j]) > _NO_VARIANCE else 1.0
        b[j] = b[j] if b[j] > _NO_VARIANCE else 0.0
