"""The lasso kernel against scikit-learn and R, and against the limits of this machine.

usage: python benchmarks/kernel.py [SECTION ...]

Every figure is CPU time on one thread, and both sides of a ratio are measured in turn.
"""

import shutil
import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path

import numba
import numpy as np
from sklearn.linear_model import lars_path

from lassodag.datasets.geuvadis import bundled_cohort
from lassodag.datasets.linear import simulate_cohort
from lassodag.datasets.null import null_expression
from lassodag.lasso.ordered import ordered_pvalues
from lassodag.lasso.pvalues import lassopv
from lassodag.lasso.solver.algebra.simd import (
    DOUBLES,
    aligned_zeros,
    load,
    multiply_add,
    splat,
    total,
)
from lassodag.lasso.solver.path import lasso_path
from lassodag.lasso.solver.screen import block_length, screening_pays
from lassodag.lasso.targets import Design, target_log_pvalues
from lassodag.parallel import use_one_blas_thread

SAMPLES, GENES = 360, 3172
R_PROGRAM = """
a <- commandArgs(TRUE); n <- as.integer(a[2]); k <- as.integer(a[3])
m <- matrix(readBin(a[1], "double", n * (k + 1)), n)
invisible(loadNamespace("lassopv"))
took <- system.time(p <- lassopv::lassopv(m[, 1:k], m[, k + 1]))
cat("\\n", took[1] + took[2], format(p, digits = 17))
"""


def seconds(function, *arguments, repeats=1, **options):
    times = []
    for _ in range(repeats):
        start = time.process_time()
        function(*arguments, **options)
        times.append(time.process_time() - start)
    return min(times)


def spread(genes, count):
    """The midpoints of `count` equal stretches of the order."""
    return [int((i + 0.5) * genes / count) for i in range(count)]


def standardised(X):
    return np.asfortranarray((X - X.mean(axis=0)) / X.std(axis=0))


def lars_seconds(X, y, gram, repeats=1):
    """The faster of lars_path with and without `gram`. It keeps no path and computes no p."""
    options = {"method": "lasso", "max_iter": 8 * min(X.shape), "return_path": False}
    choices = [None, gram] if X.shape[1] <= 10 * len(X) else [None]  # beyond that it only loses
    return min(seconds(lars_path, X, y, Gram=g, repeats=repeats, **options) for g in choices)


def whole_paths():
    """ordered_pvalues, its set-up included, against lars_path, given its Gram matrix for free."""
    datasets = {
        "null": (null_expression(SAMPLES, GENES, 0), 40),
        "Geuvadis": (bundled_cohort().expression, 20),
    }
    for name, (X, count) in datasets.items():
        X, targets = standardised(X), spread(X.shape[1], count)
        gram = X.T @ X
        setup = seconds(Design.from_matrix, X, repeats=2)
        ours = seconds(ordered_pvalues, X, targets=targets, repeats=2)
        theirs = sum(lars_seconds(X[:, :k], X[:, k], gram[:k, :k].copy()) for k in targets)
        each = (ours - setup) / count + setup / X.shape[1]
        print(
            f"{name}, {X.shape[0]} × {X.shape[1]:,}: {theirs / ours:.1f}× as fast as lars_path on "
            f"{count} targets; with the set-up shared by all genes, {theirs / count / each:.1f}× "
            f"({each * 1e3:.1f} ms a target)"
        )


def single_calls():
    """lassopv(X, y) on raw data against lars_path on data that are already standardised."""
    shapes = [
        (20, 3),
        (100, 20),
        (1000, 100),
        (10_000, 10),
        (200_000, 10),
        (50_000, 100),
        (10_000, 500),
        (300, 300),
        (20, 20_000),
        (100, 10_000),
        (360, 3171),
    ]
    for n, k in shapes:
        data = np.random.default_rng([n, k]).standard_normal((n, k + 1))
        X, y, repeats = data[:, :k].copy(), data[:, k].copy(), 7 if min(n, k) < 100 else 2
        ours = seconds(lassopv, X, y, repeats=repeats)
        theirs = lars_seconds(standardised(X), y - y.mean(), "auto" if n > k else True, repeats)
        print(f"{n:,} × {k:,}: {ours * 1e3:.2f} ms, {theirs / ours:.1f}× as fast as lars_path")


def covtest_cost():
    """lassopv and the covariance test together, against lassopv alone."""
    null, real = null_expression(SAMPLES, GENES, 0), bundled_cohort().expression
    for name, X in {"null": null, "Geuvadis": real, "Geuvadis, 150 genes": real[:, :150]}.items():
        design, totals = Design.from_matrix(X), np.zeros(2)
        for k in spread(X.shape[1], 40):
            for i, methods in enumerate([["lassopv"], ["lassopv", "covtest"]]):
                totals[i] += seconds(target_log_pvalues, design, k, k, methods, repeats=2)
        print(f"{name}: {totals[1] / totals[0]:.2f}× the time")


def r_lassopv():
    """The original program, where it is installed."""
    probe = ["Rscript", "-e", "library(lassopv)"]
    if not shutil.which("Rscript") or subprocess.run(probe, capture_output=True).returncode:
        print("skipped: Rscript cannot load lassopv")
        return
    X = null_expression(SAMPLES, GENES, 0)
    design, ours, theirs, difference = Design.from_matrix(X), 0, 0, 0
    with tempfile.TemporaryDirectory() as folder:
        data, program = Path(folder, "data"), Path(folder, "run.R")
        X.T.astype(float).tofile(data)
        program.write_text(R_PROGRAM)
        for k in spread(GENES, 5):
            output = subprocess.check_output(["Rscript", program, data, str(SAMPLES), str(k)])
            took, *their_p = map(float, output.splitlines()[-1].split())
            theirs += took
            ours += seconds(target_log_pvalues, design, k, k, repeats=2)
            columns, log_p = target_log_pvalues(design, k, k)["lassopv"]
            difference = max(difference, np.abs(np.exp(log_p) - np.array(their_p)[columns]).max())
    print(f"null, 5 targets: {theirs / ours:.0f}× as fast; p differs by at most {difference:.0e}")


def bounded_paths():
    """A simulated network's lasso at max_p = 200/genes, from 40 targets."""
    cases = [("medium", genes, 1000) for genes in (2000, 6000, 20_000, 60_000)]
    cases += [("hidden_factors", 20_000, 1000), ("medium", 2000, 10_000)]
    for setting, genes, n in cases:
        X = simulate_cohort(setting, genes, n, 0).cohort.expression
        start = time.process_time()
        design = Design.from_matrix(X)
        setup = time.process_time() - start
        each = np.mean(
            [
                seconds(target_log_pvalues, design, k, k, max_p=200 / genes)
                for k in spread(genes, 40)
            ]
        )
        size = sum(array.nbytes for array in design.columns)
        print(
            f"{setting}, {n:,} × {genes:,}: design {size / 1e6:.0f} MB in {setup:.1f} s, "
            f"{each * 1e3:.1f} ms a target, {each * genes / 60:.2f} min in all"
        )
    overhead = seconds(target_log_pvalues, design, 1, 1, repeats=200)
    print(f"a target with one candidate: {overhead * 1e6:.0f} µs, about its time under the GIL")


@numba.njit
def read_repeatedly(values, passes):
    sum0 = sum1 = sum2 = sum3 = splat(0.0)
    for _ in range(passes):
        for at in range(0, len(values), 4 * DOUBLES):
            sum0 = multiply_add(load(values, at), splat(0.5), sum0)
            sum1 = multiply_add(load(values, at + DOUBLES), splat(0.5), sum1)
            sum2 = multiply_add(load(values, at + 2 * DOUBLES), splat(0.5), sum2)
            sum3 = multiply_add(load(values, at + 3 * DOUBLES), splat(0.5), sum3)
    return total(sum0) + total(sum1) + total(sum2) + total(sum3)


def read_speed(size):
    """Bytes a second for a loop that does nothing but read the same `size` bytes."""
    values = aligned_zeros(1, size // 8, np.float64)[0]
    values += 1
    return 2**30 / seconds(read_repeatedly, values, 2**30 // size, repeats=4)


def counted_work(path):
    """Multiply-adds, bytes of the factor and the watched columns, and bytes of the design.

    A lower bound: it leaves out stepping back, columns in doubt and all bookkeeping.
    """
    n, k = path.design.n_samples, path.n_candidates
    block = block_length(k) if screening_pays(k, n) else 0
    active, operations, near, far = [], 0, 0, 0
    for column, enters in path.knots[["column", "enters"]][:-1].tolist():
        size = len(active)
        if enters:
            factor = size**2 / 2
            active.append(column)
        else:
            factor = (size**2 - active.index(column) ** 2) / 2
            active.remove(column)
        watched = size * (3.5 * block if block else k - size)
        operations += (2 if enters else 4) * factor + watched
        near += 8 * ((1 if enters else 2) * factor + watched)
        far += 8 * k  # a row of the Gram matrix, of which nearly every cache line is needed
        if block:
            operations += n * (k + size) / block
            far += n * (2 * k + 8 * size) / block
    return operations, near, far


def machine_limits():
    """The time of the null's whole paths, against the time their arithmetic or traffic needs."""
    design, targets = Design.from_matrix(null_expression(SAMPLES, GENES, 0)), spread(GENES, 40)
    square = np.ones((1500, 1500))
    peak = 1500**3 / seconds(np.matmul, square, square.copy(), repeats=3)
    near_speed, far_speed, memory_speed = read_speed(2**18), read_speed(2**22), read_speed(2**28)
    took = sum(seconds(lasso_path, design, k, np.arange(k), repeats=3) for k in targets)
    operations, near, far = sum(
        np.array(counted_work(lasso_path(design, k, np.arange(k)))) for k in targets
    )
    print(
        f"this machine: {peak / 1e9:.0f} G multiply-adds/s in a matrix product; reads at "
        f"{near_speed / 1e9:.0f} GB/s from 256 KB, {far_speed / 1e9:.0f} from 4 MB, "
        f"{memory_speed / 1e9:.0f} from 256 MB\n"
        f"the kernel: {operations / peak / took:.0%} of the arithmetic limit, "
        f"{(near / near_speed + far / far_speed) / took:.0%} of the limit of the caches"
    )


def main():
    sections = (whole_paths, single_calls, covtest_cost, r_lassopv, bounded_paths, machine_limits)
    by_name = {section.__name__: section for section in sections}
    if unknown := set(sys.argv[1:]) - set(by_name):
        sys.exit(f"Unknown section {', '.join(sorted(unknown))}. Choose from {', '.join(by_name)}.")
    use_one_blas_thread()
    warnings.filterwarnings("ignore", module="sklearn")  # lars_path warns as the fit saturates
    ordered_pvalues(np.random.default_rng(0).standard_normal((9, 4)))  # compile before timing
    for name in sys.argv[1:] or by_name:
        print(f"\n{name}: {by_name[name].__doc__}", flush=True)
        by_name[name]()


if __name__ == "__main__":
    main()
