"""Effect sizes free of the lasso's shrinkage."""

import numpy as np


def joint_coefficients(
    expression: np.ndarray, regulator: np.ndarray, target: np.ndarray
) -> np.ndarray:
    """For each edge, its coefficient in the least-squares fit of the target on all its regulators.

    The columns of `expression` are centred, and edges are pairs of column indices.
    """
    by_gene = np.ascontiguousarray(expression.T)
    coefficients = np.empty(len(target))
    by_target = np.argsort(target, kind="stable")
    genes, starts = np.unique(target[by_target], return_index=True)
    for gene, edges in zip(genes, np.split(by_target, starts)[1:], strict=True):
        coefficients[edges] = np.linalg.lstsq(by_gene[regulator[edges]].T, by_gene[gene])[0]
    return coefficients
