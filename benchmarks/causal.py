"""Time the causal edges on a simulated cohort, and score them against its truth.

python benchmarks/causal.py [--genes 1000] [--samples 300] [--threads 1] [--setting cross]

The whole genome is --genes 20000 --samples 1000 --threads 2 --setting medium.
"""

import argparse
import resource
import sys
import time

import numpy as np

from lassodag.causal.chain import causal_network
from lassodag.datasets.kinetic import simulate_cross
from lassodag.datasets.linear import SETTINGS, simulate_cohort
from lassodag.order.findr.pairwise import pij_gassist

_MOST_GENES_FOR_FINDR = 5000  # its matrix of all pairs would set the peak of memory


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--genes", type=int, default=1000)
    parser.add_argument("--samples", type=int, default=300)
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("--setting", choices=["cross", *SETTINGS], default="cross")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    size = (options.genes, options.samples, options.seed)
    is_cross = options.setting == "cross"
    simulation = simulate_cross(*size) if is_cross else simulate_cohort(options.setting, *size)
    cohort, small = simulation.cohort, simulate_cohort("medium", 60, 100, 0).cohort
    causal_network(small, fdr=0.05)  # loads the kernels

    wall, cpu = time.perf_counter(), time.process_time()
    edges = causal_network(cohort, fdr=0.05, threads=options.threads).edges
    wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    gigabytes = peak / (1e9 if sys.platform == "darwin" else 1e9 / 1024)
    print(f"{options.setting}: {options.genes} genes, {options.samples} samples")
    print(f"{wall:.1f} s on {options.threads} thread(s), {cpu:.1f} CPU s, {gigabytes:.2f} GB")

    truth = set(map(tuple, cohort.genes[simulation.edges].tolist()))
    right = len(truth & set(zip(edges["regulator"], edges["target"], strict=True)))
    print(f"{len(edges)} causal edges, {len(edges) - right} false, of {len(truth)} true ones")
    if options.genes <= _MOST_GENES_FOR_FINDR and right:
        scores = pij_gassist(cohort.genotypes, cohort.expression, threads=options.threads)
        top = np.argpartition(-scores.ravel(), len(edges))[: len(edges)]
        pairs = cohort.genes[np.column_stack(np.unravel_index(top, scores.shape))]
        theirs = len(truth & set(map(tuple, pairs.tolist())))
        print(f"{right / max(theirs, 1):.2f} times the true edges in as many of Findr's best pairs")


if __name__ == "__main__":
    main()
