"""The workflow on the bundled cohort: time, memory, the cost of a job, and the gain from cores."""

import tempfile
import time
from pathlib import Path

from harness import Measured, run_workflow

from lassodag import ordered_pvalues
from lassodag.datasets.null import null_expression

GENES = 1000


def fresh_run(target: str, cores: int, genes_per_job: int = 1) -> Measured:
    with tempfile.TemporaryDirectory() as folder:
        settings = ("geuvadis=bundled", f"genes_per_job={genes_per_job}")
        run = run_workflow(Path(folder), target, "--config", *settings, cores=cores)
    print(
        f"{target:8} cores {cores}  genes_per_job {genes_per_job:4}  "
        f"{run.seconds:6.1f} s  {max(run.peaks.values()):5.0f} MB",
        flush=True,
    )
    return run


def kernel_gain() -> float:
    """What two cores give the lasso alone, with no Snakemake: the most that they could."""
    X, seconds = null_expression(360, 3172, 0), []
    for threads in (1, 1, 2):  # the first loads the kernel
        started = time.perf_counter()
        ordered_pvalues(X, targets=range(0, 3172, 4), threads=threads)
        seconds.append(time.perf_counter() - started)
    return seconds[1] / seconds[2]


def main() -> None:
    print("The first run compiles the kernels, if they are not cached yet.")
    fresh_run("network", 2)
    fresh_run("network", 2)
    scattered, whole = fresh_run("network", 1), fresh_run("network", 1, GENES)
    print(f"Overhead: {1000 * (scattered.seconds - whole.seconds) / (GENES - 1):.1f} ms a job")
    print(f"Without Snakemake, two cores give {kernel_gain():.2f} times one.")
    for genes_per_job in (1, 50):
        one, two = (fresh_run("all", cores, genes_per_job).seconds for cores in (1, 2))
        serial = max(2 * two / one - 1, 0)  # Amdahl's law
        many = one * (serial + (1 - serial) / 32)
        print(
            f"Two cores: {one / two:.2f} times one. Serial share {serial:.1%}, so 32 cores "
            f"would take {many:.0f} s, {one / many:.1f} times one."
        )


if __name__ == "__main__":
    main()
