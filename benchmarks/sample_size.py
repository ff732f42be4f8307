"""How many samples are enough: what can be detected, and what a simulated network gives.

python benchmarks/sample_size.py
"""

import numpy as np
import pandas as pd
from scipy import optimize, stats

from lassodag.datasets.linear import simulate_cohort
from lassodag.network.inference import infer_network

SAMPLES = (50, 100, 200, 400, 800)
GENES = 300
SEEDS = 3


def detectable_correlation(samples, alpha, power=0.8):
    """The smallest that a two-sided t-test finds with that power."""
    dof = samples - 2
    critical = stats.t.isf(alpha / 2, dof)
    shift = optimize.brentq(lambda shift: stats.nct.sf(critical, dof, shift) - power, 0, 30)
    return shift / np.sqrt(shift**2 + samples)


def recovery(samples, seed):
    """The share of true edges found in either direction, and the share of those pointing right."""
    simulation = simulate_cohort("medium", GENES, samples, seed)
    cohort = simulation.cohort
    edges = infer_network(
        pd.DataFrame(cohort.expression, columns=cohort.genes), pd.DataFrame(cohort.genotypes)
    )
    found = set(zip(edges["regulator"], edges["target"], strict=True))
    true = [tuple(edge) for edge in cohort.genes[simulation.edges].tolist()]
    right, wrong = (sum(edge[::step] in found for edge in true) for step in (1, -1))
    return (right + wrong) / len(true), right / (right + wrong)


def main():
    print("samples  edge |r|  found  pointing right")
    for samples in SAMPLES:
        # An FDR of 0.05 with one edge found per gene, among 5,000 genes, is p <= 0.1 / 5,000.
        edge = detectable_correlation(samples, 0.1 / 5000)
        found, right = np.mean([recovery(samples, seed) for seed in range(SEEDS)], axis=0)
        print(f"{samples:7}{edge:10.2f}{found:7.0%}{right:16.0%}", flush=True)


if __name__ == "__main__":
    main()
