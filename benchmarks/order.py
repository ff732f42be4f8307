"""Time the gene order on a simulated cohort, and libfindr's too if LIBFINDR names the library.

python benchmarks/order.py [--genes 3172] [--samples 360] [--threads 1]
"""

import argparse
import os
import resource
import sys
import time

import numpy as np

from lassodag.datasets.linear import simulate_cohort
from lassodag.order.findr.greedy import greedy_order
from lassodag.order.findr.libfindr import load_libfindr
from lassodag.order.findr.pairwise import pij_gassist


def timed(name, step):
    """The step's result and its CPU seconds."""
    wall, cpu = time.perf_counter(), time.process_time()
    result = step()
    wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
    print(f"{name:26}{wall:9.2f} s{cpu:9.2f} CPU s", flush=True)
    return result, cpu


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--genes", type=int, default=3172)
    parser.add_argument("--samples", type=int, default=360)
    parser.add_argument("--threads", type=int, default=1)
    options = parser.parse_args()
    cohort = simulate_cohort("medium", options.genes, options.samples, seed=0).cohort
    genotypes, expression = cohort.genotypes, cohort.expression
    greedy_order(pij_gassist(genotypes[:, :60], expression[:, :60]))  # loads the kernels

    print(f"{options.genes} genes, {options.samples} samples, {options.threads} thread(s)")
    ours, pairwise = timed(
        "pij_gassist", lambda: pij_gassist(genotypes, expression, threads=options.threads)
    )
    order, greedy = timed("greedy_order", lambda: greedy_order(ours))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    print(f"peak memory {peak / (1e9 if sys.platform == 'darwin' else 1e9 / 1024):.2f} GB")

    if not (path := os.environ.get("LIBFINDR")):
        print("libfindr left out: set LIBFINDR to its shared library to compare")
        return
    library = load_libfindr(path, options.threads)
    calls = np.ascontiguousarray(genotypes.T, np.uint8)
    values = np.ascontiguousarray(expression.T, np.float32)
    theirs, their_pairwise = timed(
        "libfindr pij_gassist", lambda: library.pij_gassist(calls, values, values, nodiag=True)["p"]
    )
    network, their_greedy = timed(
        "libfindr netr_one_greedy", lambda: library.netr_one_greedy(theirs)["net"]
    )
    their_order = np.argsort(network.sum(axis=0))
    print(f"{(their_pairwise + their_greedy) / (pairwise + greedy):.1f} times as fast, by CPU time")
    print(f"{np.mean(np.abs(ours - theirs) <= 0.005):.2%} of probabilities within 0.005")
    print(f"{len(np.intersect1d(order[:150], their_order[:150]))} of the same top 150")


if __name__ == "__main__":
    main()
