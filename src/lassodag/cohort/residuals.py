"""Regressing covariates out of normal scores."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import scipy.linalg

from lassodag.cohort.genes.cleaning import column_blocks
from lassodag.cohort.ranks import rank_normalize

_NO_VARIANCE_LEFT = 1e-6
_GENES_SAMPLED = 2000
_HARMFUL_SHIFT = 0.5  # of a correlation, in standard errors
_FEWEST_GENES = 50  # with fewer, a mean over genes is mostly chance


@dataclass(frozen=True)
class Covariates:
    basis: np.ndarray  # orthonormal columns that span the centred covariates
    columns: Mapping[str, np.ndarray] = field(default_factory=dict)  # of each; a category has many

    def regress_out(self, scores: np.ndarray) -> np.ndarray:
        """Replace standardised columns by standardised residuals; mask of those with any left.

        The residuals are not ranked again. That would break a gene's ties by the covariates, in
        the same way for every gene, and so correlate unrelated genes.
        """
        varies = np.ones(scores.shape[1], dtype=bool)
        if self.basis.shape[1]:
            for block in column_blocks(scores):
                residuals = self._residuals(scores[:, block])
                variance = residuals.var(axis=0)
                varies[block] = variance > _NO_VARIANCE_LEFT
                scores[:, block] = residuals / np.sqrt(np.maximum(variance, _NO_VARIANCE_LEFT))
        return varies

    def curved(self, residuals: np.ndarray) -> list[str]:
        """The covariates whose curved effect is left in the residuals, enough to make edges.

        A curve that explains a share m of every gene correlates two genes by about m.
        """
        samples, genes = residuals.shape
        if genes < _FEWEST_GENES:
            return []
        sampled = residuals[:, :: -(-genes // _GENES_SAMPLED)]
        dof = samples - 1 - self.basis.shape[1]
        names = []
        for name, values in self.columns.items():
            if values.shape[1] != 1:
                continue
            scores = rank_normalize(values)
            curves = self._residuals(np.hstack([scores, scores**2 - 1]))
            curves = curves[:, curves.var(axis=0) > _NO_VARIANCE_LEFT]
            if curves.size:
                directions = scipy.linalg.orth(curves)
                share = ((directions.T @ sampled) ** 2).sum(axis=0).mean() / samples
                if share - directions.shape[1] / dof > _HARMFUL_SHIFT / np.sqrt(dof):
                    names.append(name)
        return names

    def _residuals(self, centred: np.ndarray) -> np.ndarray:
        return centred - self.basis @ (self.basis.T @ centred)
