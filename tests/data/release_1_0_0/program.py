"""A user's program, written for lassodag 1.0.0: every public function, with every argument."""

import sys

import numpy as np
import pandas as pd

import lassodag

COLUMNS = ["regulator", "target", "p", "q", "coefficient", "log10_p", "shared_anchor"]


def outputs(folder):
    expression = pd.read_csv(f"{folder}/expression.tsv", sep="\t", index_col=0).T
    genotypes = pd.read_csv(f"{folder}/genotypes.tsv", sep="\t", index_col=0).T
    X, y = expression.to_numpy()[:, 1:21], expression.to_numpy()[:, 0]
    pij = lassodag.pij_gassist(genotypes=genotypes.to_numpy(), expression=expression, threads=2)
    paths = lassodag.ordered_pvalues(X=X, targets=[5, 19], max_p=0.5, threads=2)
    found = {
        "lassopv": lassodag.lassopv(X=X, y=y),
        "lassopv_normal": lassodag.lassopv(X, y, null="normal", normalize=False, log=True),
        "lassopv_simulated": lassodag.lassopv(X, y, null="simulated", seed=3, max_predictors=5),
        "lassopv_bounded": lassodag.lassopv(X, y, max_p=0.1),
        "covtest": lassodag.covtest(X=X, y=y),
        "covtest_sigma": lassodag.covtest(X, y, sigma=1.5),
        "selective_inference": lassodag.selective_inference(X=X, y=y, lam=0.1, sigma=1.0),
        "ordered_pvalues": np.concatenate(paths),
        "pij_gassist": pij,
        "greedy_order": lassodag.greedy_order(probabilities=pij),
        "selector": lassodag.LassoPVSelector(fdr=0.5).fit(X, y).get_support(),
    }
    networks = {
        "findr": lassodag.infer_network(
            expression=expression, genotypes=genotypes, order="findr", evidence="lasso", threads=2
        ),
        "listed": lassodag.infer_network(expression, order=list(expression), fdr=0.2),
    }
    for name, edges in networks.items():
        found |= {f"{name}.{column}": np.array(edges[column].tolist()) for column in COLUMNS}
    return found


if __name__ == "__main__":
    np.savez_compressed(sys.argv[2], **outputs(sys.argv[1]))
