"""The permutation nulls of neighbouring genes, with most of the work shared.

Sorted, every gene's scores are close to the normal quantiles. So under one permutation, the variant
that suits the gene best is among the few that suit the permuted quantiles well. Each variant is
multiplied with the permuted quantiles once, for all genes, and a gene tries only those few.
"""

from collections.abc import Iterator

import numpy as np
from scipy.special import ndtri

from lassodag.eqtl.scan.permutations import Permutations
from lassodag.io.genotypes.calls import MAX_DOSAGE

PERMUTATIONS_AT_ONCE = 512
_LEAST_LIKENESS = 0.85  # below it, a gene would try so many variants that all are as cheap
_MARGIN = 3.5  # standard deviations of the quantiles' z, given the gene's
_ROUNDING = 0.08  # of a z, in whole numbers
_LARGEST_Z = 8


class Screen:
    def __init__(self, permutations: Permutations) -> None:
        self._permutations = permutations
        samples, covariates = permutations.basis.shape
        quantiles = ndtri(np.arange(1, samples + 1) / (samples + 1))
        self._quantiles = quantiles / np.linalg.norm(quantiles)
        self._z_per_r = np.sqrt(samples - 1 - covariates)
        # Products then fit 16 bits. Whole numbers add up alike in any order, wherever a cut falls.
        self._scale = 2**15 / (_LARGEST_Z * np.sqrt(samples) * MAX_DOSAGE / 2)
        self._shared: list[tuple[slice, np.ndarray]] = []

    def suits(self, scores: np.ndarray) -> bool:
        return self._likeness(scores) >= _LEAST_LIKENESS

    def correlations(
        self, genes: list[tuple[np.ndarray, int, int]], calls: np.ndarray, norms: np.ndarray
    ) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """For each gene, |r| with each of its variants, and the largest |r| of each permutation.

        A gene is its scores, and where its variants start and stop. `calls` may be changed.
        """
        from lassodag.eqtl.scan import kernels  # numba is slow to load, and small cohorts need none

        kernels.count_minor_alleles(calls)
        planes = np.hstack([_bits(calls, least) for least in (1, 2)])
        templates = kernels.closest_earlier(planes)
        steps = (kernels.STEPS_PER_Z / self._scale / norms).astype(np.float32)
        largest = np.empty((len(genes), self._permutations.count), np.float32)
        for rows, shared in self._permuted_quantiles():
            screened = kernels.screen(calls, templates, shared, steps)
            for (scores, first, last), found in zip(genes, largest, strict=True):
                shuffled, lengths = self._permutations.shuffle(np.sort(scores), rows)
                likeness = self._likeness(scores)
                margin = _MARGIN * np.sqrt(1 - likeness**2) + _ROUNDING
                found[rows.start - 1 : rows.stop - 1] = kernels.largest_correlations(
                    *(calls, norms, first, last, shuffled, lengths, *screened),
                    *(likeness * self._z_per_r, margin),
                )
            del screened
        for (scores, first, last), found in zip(genes, largest, strict=True):
            unit = (scores / np.linalg.norm(scores)).astype(np.float32)
            yield kernels.correlations(calls[first:last], norms[first:last], unit), found

    def _likeness(self, scores: np.ndarray) -> float:
        """The correlation of the sorted scores with the normal quantiles."""
        return min(float(np.sort(scores) @ self._quantiles / np.linalg.norm(scores)), 1.0)

    def _permuted_quantiles(self) -> list[tuple[slice, np.ndarray]]:
        """The permuted quantiles in columns, as whole numbers that add up to 0."""
        if not self._shared:
            for start in range(1, 1 + self._permutations.count, PERMUTATIONS_AT_ONCE):
                rows = slice(start, start + PERMUTATIONS_AT_ONCE)
                shuffled, lengths = self._permutations.shuffle(self._quantiles, rows)
                scaled = shuffled.T * (self._scale * self._z_per_r / lengths.astype(float))
                whole = np.diff(np.rint(np.cumsum(scaled, axis=0)), axis=0, prepend=0)
                self._shared.append((rows, np.ascontiguousarray(whole, dtype=np.int16)))
        return self._shared


def _bits(calls: np.ndarray, least: int) -> np.ndarray:
    """Which samples have at least that call, 64 to a word."""
    packed = np.packbits(calls >= least, axis=1)
    return np.pad(packed, ((0, 0), (0, -packed.shape[1] % 8))).view(np.uint64)
