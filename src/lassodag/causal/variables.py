"""What the model sees of a cohort: each gene's anchor, and its expression less that anchor."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array, vstack

from lassodag.cohort.neighbors import LINKED_R2
from lassodag.parallel import one_blas_thread

CLEAR_CIS_Z = 3.5

_VISIBLE_CIS_Z = 2.0  # an anchor that hardly moves its gene cannot move a target through it
_FEWEST_CARRIERS = 10
_ONE_LOCUS_R2 = 0.5
_BLOCK = 256
_NOTHING_LEFT = 1e-6


@dataclass(frozen=True)
class Variables:
    """Genes are in the order of `canonical_order`, here and in all that is sampled."""

    # float32, shape (genes, 2, samples): the level u and the anchor g. They are orthogonal, and of
    # length 1 or 0. An anchor's sign is such that it raises its gene.
    vectors: np.ndarray
    cis: np.ndarray  # the correlation of each gene with its anchor as it was coded
    dof: int
    cis_evidence: np.ndarray  # `cis_z`, or more where it is clearer beside the gene's regulators

    @classmethod
    def of(cls, expression: np.ndarray, anchors: np.ndarray, dof: int) -> "Variables":
        """From centred rows, one per gene."""
        expression, anchors = _unit_rows(expression), _unit_rows(anchors)
        cis = np.clip(np.einsum("ij,ij->i", expression, anchors), -0.9999, 0.9999)
        vectors = np.empty((len(cis), 2, expression.shape[1]), np.float32)
        vectors[:, 0] = _unit_rows(expression - cis[:, None] * anchors)
        vectors[:, 1] = np.where(cis[:, None] < 0, -anchors, anchors)
        return cls(vectors, cis.astype(float), dof, _z(cis.astype(float), dof))

    @property
    def anchored(self) -> np.ndarray:
        return np.asarray(self.vectors[:, 1].any(axis=1))

    @cached_property
    def common(self) -> np.ndarray:
        """Anchors with enough carriers. A few odd samples would tie a rare one to many genes."""
        squares = self.vectors[:, 1] ** 2
        return self.anchored & (np.einsum("ij,ij->i", squares, squares) <= 1 / _FEWEST_CARRIERS)

    @property
    def cis_slope(self) -> np.ndarray:
        """Expression is proportional to u + cis_slope · g."""
        return np.abs(self.cis) / np.sqrt(1 - self.cis**2)

    @property
    def cis_z(self) -> np.ndarray:
        return _z(self.cis, self.dof)

    @cached_property
    def linkage(self) -> csr_array:
        """The r² of two genes' anchors, where it is high enough for them to mark one locus."""
        anchors, blocks = np.ascontiguousarray(self.vectors[:, 1]), []
        for first in range(0, len(anchors), _BLOCK):
            with one_blas_thread():
                squares = (anchors[first : first + _BLOCK] @ anchors.T) ** 2
            blocks.append(csr_array(np.where(squares >= _ONE_LOCUS_R2, squares, 0)))
        return vstack(blocks, format="csr")

    @property
    def twins(self) -> np.ndarray:
        """For each gene, how many others have much the same anchor."""
        return np.maximum((self.linkage >= LINKED_R2).sum(axis=1) - 1, 0)

    def with_cis_fits(self, t: np.ndarray) -> "Variables":
        """Given each anchor's t in its gene's whole model, where less noise may hide it."""
        fitted = _z(np.maximum(t, 0) / np.sqrt(t**2 + self.dof), self.dof)
        evidence = np.where(self.cis_z > _VISIBLE_CIS_Z, np.maximum(self.cis_z, fitted), self.cis_z)
        return replace(self, cis_evidence=evidence)

    def without(self, factors: np.ndarray) -> "Variables":
        """With orthonormal rows regressed out of expression and anchors alike."""
        if not len(factors):
            return self
        factors, levels, anchors = factors.astype(np.float32), *self.vectors.swapaxes(0, 1)
        expression = _unit_rows(levels + self.cis_slope[:, None].astype(np.float32) * anchors)
        coded = np.where(self.cis[:, None] < 0, -anchors, anchors)
        left = (rows - (rows @ factors.T) @ factors for rows in (expression, coded))
        return Variables.of(next(left), next(left), self.dof - len(factors))

    def shuffled(self, removed: np.ndarray, rng: np.random.Generator) -> "Variables":
        """A decoy: all correlation, linkage and cis effects stay, and no anchor moves another gene.

        The samples of the anchors are shuffled as a whole. `removed` has the orthonormal rows that
        were regressed out before, which must leave the shuffled anchors too.
        """
        levels, anchors = self.vectors.swapaxes(0, 1)
        anchors, removed = anchors[:, rng.permutation(anchors.shape[1])], removed.astype(np.float32)
        anchors = _unit_rows(anchors - (anchors @ removed.T) @ removed)
        expression = levels + self.cis_slope[:, None].astype(np.float32) * anchors
        return Variables.of(expression, anchors, self.dof)


def canonical_order(expression: np.ndarray, genotypes: np.ndarray) -> np.ndarray:
    """The genes (columns) sorted by their values, so that their names decide nothing."""
    keys = [
        np.round(levels, 6).tobytes() + calls.tobytes()
        for levels, calls in zip(expression.T, genotypes.T, strict=True)
    ]
    return np.array(sorted(range(len(keys)), key=keys.__getitem__))


def _z(correlation: np.ndarray, dof: int) -> np.ndarray:
    return np.sqrt(-dof * np.log1p(-(correlation**2)))


def _unit_rows(rows: np.ndarray) -> np.ndarray:
    squares = np.einsum("ij,ij->i", rows, rows)[:, None]
    return rows / np.sqrt(np.where(squares > _NOTHING_LEFT, squares, np.inf))
