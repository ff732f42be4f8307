"""The statistics of docs/methods.md, spelt out with plain least squares and exhaustive search."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy import stats
from sklearn.linear_model import lars_path
from support.truth import rss


def residual(values, *predictors):
    design = np.column_stack([np.ones(len(values)), *predictors])
    return values - design @ np.linalg.lstsq(design, values)[0]


def lasso_p(X, y, lost_dof):
    """The Pearson p of each standardised column against the residual at which it enters."""
    p, dof = np.ones(X.shape[1]), len(y) - 2 - lost_dof
    path = lars_path(X, y, method="lasso")[2]
    for column in np.flatnonzero(path.any(axis=1)):
        before = path[:, np.flatnonzero(path[column])[0] - 1]
        r2 = np.corrcoef(X[:, column], y - X @ before)[0, 1] ** 2
        p[column] = stats.f.sf(dof * r2 / (1 - r2), 1, dof)
    return p


@dataclass
class Regressions:
    """Genes are columns. The covariates and a gene's raw anchor are in each of its models."""

    levels: np.ndarray
    anchors: np.ndarray
    covariates: np.ndarray

    def __post_init__(self):
        self.dof = len(self.levels) - 1 - self.covariates.shape[1]

    def left(self, gene, given):
        return rss(
            self.levels[:, gene],
            self.covariates,
            self.anchors[:, gene],
            self.levels[:, list(given)],
        )

    def best(self, gene, pool, forced=(), at_most=4):
        """The score and the genes of the best model."""
        penalty = np.log(max(self.levels.shape[1], np.sqrt(self.dof)))

        def score(chosen):
            price = sum(penalty / (self.dof - 3 - rank) for rank in range(len(chosen)))
            return -self.dof * (np.log(self.left(gene, [*forced, *chosen])) / 2 + price)

        models = [chosen for size in range(at_most + 1) for chosen in combinations(pool, size)]
        return max((score(chosen), chosen) for chosen in models)

    def direct_p(self, target, pool, inflation=1.0):
        chosen = self.best(target, pool)[1]
        instead = {gene: self.best(target, set(pool) - {gene})[1] for gene in chosen}
        largest = max(map(len, [chosen, *instead.values()]))
        dof = int((self.dof - 3 - largest) / inflation)
        p = []
        for gene in pool:
            models = [{*chosen, rival} - {gene} for rival in pool]
            models += [instead[gene]] if gene in chosen else []
            gain = min(self.left(target, m) / self.left(target, [*m, gene]) for m in models) - 1
            p.append(min(1, 2 * stats.f.sf(gain * dof, 1, dof)))
        return np.array(p)

    def direction_support(self, first, second, pool):
        forward = self.best(first, pool)[0] + self.best(second, pool, [first])[0]
        backward = self.best(second, pool)[0] + self.best(first, pool, [second])[0]
        return (forward - backward) / np.log(10)
