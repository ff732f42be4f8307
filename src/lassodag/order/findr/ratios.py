"""Log-likelihood ratios of Findr's linkage, relevance and controlled tests.

For source A, its anchor and target B: f are the genotypes' shares of the samples, μ the means
within them and ρ the correlation of A and B. With a = 1 − Σ f μ_A², b = 1 − Σ f μ_B² and
c = ρ − Σ f μ_A μ_B,

    linkage = −½ ln b      controlled = −½ ln(1 − c² / ab)      relevance = linkage + controlled

With covariates the genotype groups overlap, once the covariates are removed from them. The sums
over groups are then replaced by sums over orthonormal contrasts that span what is left.
"""

from collections.abc import Iterator

import numpy as np

from lassodag.compiled import kernel
from lassodag.order.findr.sums import NORM, ExactSums, groups_by_size

LINKAGE, RELEVANCE, CONTROLLED = range(3)

_NO_VARIANCE = 1e-6  # a share of variance that rounding cannot tell from none
_GROUPS_PER_BLOCK = 192


def genotype_classes(genotypes: np.ndarray) -> np.ndarray:
    """The number of genotypes observed in each column."""
    classes = np.zeros(genotypes.shape[1], np.intp)
    for call in range(int(genotypes.max()) + 1):
        classes += (genotypes == call).any(axis=0)
    return classes


class LikelihoodRatios:
    """The ratios of each source against all genes.

    Expression has mean 0 and variance 1, and is free of the `covariates`, which are centred and
    orthonormal columns. An anchor loses a class for each of its contrasts that they account for.
    """

    def __init__(
        self, genotypes: np.ndarray, expression: np.ndarray, covariates: np.ndarray, threads: int
    ) -> None:
        self._genotypes = np.ascontiguousarray(genotypes.T)
        self._samples, self._lost_dof = covariates.shape
        self._sums = ExactSums(expression)
        self.classes = genotype_classes(genotypes)
        self._contrasts: list[np.ndarray] = []
        if self._lost_dof:
            self._contrasts = [_contrasts(calls, covariates) for calls in self._genotypes]
            self.classes = 1 + np.array([len(contrasts) for contrasts in self._contrasts])
        self.correlations = self._sums.correlations(threads)  # a source reads its own row alone

    def blocks(self) -> list[np.ndarray]:
        """The genes with a polymorphic anchor, a few at a time."""
        sources = np.flatnonzero(self.classes > 1)
        size = max(1, _GROUPS_PER_BLOCK // self.classes.max())
        return [sources[start : start + size] for start in range(0, len(sources), size)]

    def null_dof(self, test: int, classes: int) -> tuple[int, int]:
        """(n1, n2) such that under the test's null, 1 − exp(−2 ratio) ~ Beta(n1 / 2, n2 / 2)."""
        free = self._samples - self._lost_dof - classes
        return [(classes - 1, free), (classes, free - 1), (1, free - 1)][test]

    def of(self, block: np.ndarray) -> Iterator[tuple[int, np.ndarray]]:
        """Each source with its ratios, [test, target]: 0 for itself, infinite for a perfect fit."""
        by_genotype = self._sums.by_genotype(self._genotypes[block])
        for source, (sizes, sums) in zip(block.tolist(), by_genotype, strict=True):
            if self._contrasts:
                sums = self._contrasts[source] @ sums
                sizes = np.ones(len(sums), sizes.dtype)
            ratios = np.empty((3, len(self.classes)))
            linkage, relevance, controlled = ratios
            controlled[:] = self.correlations[source]
            _unexplained(sums, sizes, source, linkage, controlled)
            with np.errstate(divide="ignore"):
                np.log(ratios[::2], out=ratios[::2])
            linkage *= -0.5
            controlled *= -0.5
            np.add(linkage, controlled, out=relevance)
            ratios[:, source] = 0
            yield source, ratios


def _contrasts(calls: np.ndarray, covariates: np.ndarray) -> np.ndarray:
    """Rows of weights for the genotype groups, orthonormal once mean and covariates are removed."""
    groups, sizes = groups_by_size(calls)
    overlap = (calls == groups[:, None]) @ covariates
    gram = np.diag(sizes) - np.outer(sizes, sizes) / len(calls) - overlap @ overlap.T
    squares, directions = np.linalg.eigh(gram)
    left = squares > _NO_VARIANCE
    return (directions[:, left] / np.sqrt(squares[left])).T


@kernel()
def _unexplained(
    sums: np.ndarray, sizes: np.ndarray, source: int, b: np.ndarray, c: np.ndarray
) -> None:
    """Fill in b, and turn the correlations in `c` into 1 − c² / ab."""
    for j in range(len(b)):
        b[j] = 1.0
    for genotype in range(len(sizes)):
        weight = 1.0 / (sizes[genotype] * NORM**2)
        own = sums[genotype, source] * weight
        for j in range(len(b)):
            within = sums[genotype, j]
            b[j] -= within * within * weight
            c[j] -= within * own
    a = b[source]
    for j in range(len(b)):
        left = 1.0 - c[j] * c[j] / (a * b[j])
        left = left if left > _NO_VARIANCE else 0.0
        c[j] = left if min(a, b[j]) > _NO_VARIANCE else 1.0
        b[j] = b[j] if b[j] > _NO_VARIANCE else 0.0
