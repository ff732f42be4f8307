"""The sums over samples that the pairwise tests need, free of rounding in the summation.

Each gene is rounded to whole numbers with norm 2²⁶, about seven digits. Every sum and dot product
is then exact in double precision, so none depends on the order of the genes or samples, the blocks,
the threads or the BLAS. That matters because the tail of the gene order turns on tiny differences.
"""

import numpy as np

from lassodag.compiled import kernel
from lassodag.parallel import map_threads

NORM = 2.0**26
_PANEL = 256  # genes stored together, so that their samples stay in the processor's cache
_STRIDE = 8  # samples added in one pass; their sum fits 32 bits
_TILE = 2 * _PANEL


class ExactSums:
    """Of a matrix whose columns have mean 0 and variance 1."""

    def __init__(self, expression: np.ndarray) -> None:
        self._samples, self._genes = expression.shape
        starts = range(0, self._genes, _PANEL)
        # [panel, sample, gene], with one more sample of zeros to pad groups with.
        self._panels = np.zeros((len(starts), self._samples + 1, _PANEL), np.int32)
        for panel, start in zip(self._panels, starts, strict=True):
            values = expression[:, start : start + _PANEL].astype(float)
            panel[:-1, : values.shape[1]] = np.rint(values * (NORM / np.sqrt(self._samples)))
        self._totals = self._panels.sum(axis=1, dtype=float).ravel()

    def correlations(self, threads: int) -> np.ndarray:
        """Of all pairs of genes, rounded to single precision."""
        matrix = np.empty((self._genes, self._genes), np.float32)

        def fill(row: int) -> None:
            left = self._tile(row)
            for column in range(row, self._genes, _TILE):
                tile = (left.T @ self._tile(column) / NORM**2).astype(np.float32)
                matrix[row : row + _TILE, column : column + _TILE] = tile
                matrix[column : column + _TILE, row : row + _TILE] = tile.T

        map_threads(fill, range(0, self._genes, _TILE), threads)
        return matrix

    def _tile(self, start: int) -> np.ndarray:
        panels = self._panels[start // _PANEL : (start + _TILE) // _PANEL]
        return np.concatenate(panels, axis=1, dtype=float)[:, : self._genes - start]

    def by_genotype(self, anchors: np.ndarray) -> list[tuple[np.ndarray, np.ndarray]]:
        """Per row of `anchors`: the sizes of its genotype groups, and sums[group, gene].

        The largest group comes first. It is never added up, as it is the total less the others.
        """
        sizes, members = [], []
        for calls in anchors:
            observed, counts = groups_by_size(calls)
            sizes.append(counts)
            members += [np.empty(0, np.intp), *((calls == g).nonzero()[0] for g in observed[1:])]
        lengths = np.array([len(group) for group in members])
        padded = np.full((len(members), lengths.max() + _STRIDE), self._samples)
        padded[np.arange(padded.shape[1]) < lengths[:, None]] = np.concatenate(members)

        sums = np.zeros((len(members), len(self._totals)))
        _add_members(self._panels, padded, lengths, sums)
        per_anchor = np.split(sums, np.cumsum([len(groups) for groups in sizes[:-1]], dtype=int))
        for groups in per_anchor:
            np.subtract(self._totals, groups[1:].sum(axis=0), out=groups[0])
        return list(zip(sizes, per_anchor, strict=True))


def groups_by_size(calls: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The genotypes that occur, the commonest first, and how many samples have each."""
    counts = np.bincount(calls)
    observed = np.argsort(-counts, kind="stable")[: np.count_nonzero(counts)]
    return observed, counts[observed]


@kernel()
def _add_members(
    panels: np.ndarray, members: np.ndarray, lengths: np.ndarray, sums: np.ndarray
) -> None:
    for panel in range(len(panels)):
        x = panels[panel]
        for group in range(len(members)):
            total = sums[group, panel * _PANEL : (panel + 1) * _PANEL]
            for start in range(0, lengths[group], _STRIDE):
                a, b, c, d, e, f, g, h = members[group, start : start + _STRIDE]
                for j in range(len(total)):
                    half = x[a, j] + x[b, j] + x[c, j] + x[d, j]
                    total[j] += np.int32(half + x[e, j] + x[f, j] + x[g, j] + x[h, j])
