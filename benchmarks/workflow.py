"""The workflow on the bundled cohort, with a job for each gene, on two cores.

    python benchmarks/workflow.py [TARGET ...] [--earlier PYTHON] [--repeats N] [--scaling]

The target is `network` unless one is named; `all` is what `make run` makes. PYTHON is the
interpreter of another installation, such as that of 1.0.0, whose runs alternate with this one's.
--scaling adds the cost of a job, and the gain from a second core.
"""

import argparse
import sys
import tempfile
from pathlib import Path

from harness import Measured, run_workflow

GENES = 1000


def fresh_run(
    target: str, cores: int = 2, genes_per_job: int = 1, python: str = sys.executable
) -> Measured:
    with tempfile.TemporaryDirectory() as folder:
        settings = ("--config", "geuvadis=bundled", f"genes_per_job={genes_per_job}")
        run = run_workflow(Path(folder), target, *settings, cores=cores, python=python)
    release = "this" if python == sys.executable else "earlier"
    print(f"{release:8}{target:8} cores {cores}, genes_per_job {genes_per_job}: {run}", flush=True)
    return run


def compare(target: str, pythons: list[str], repeats: int) -> None:
    """The fastest run of each counts, so one that compiled the kernels does not."""
    runs = [[fresh_run(target, python=python) for python in pythons] for _ in range(repeats)]
    this, *others = (min(own, key=lambda run: run.seconds) for own in zip(*runs, strict=True))
    print(this.stage_table(), this.against_estimate(), sep="\n")
    for earlier in others:
        print(
            f"`{target}` is {earlier.seconds / this.seconds:.2f} times as fast as the earlier "
            f"release, with {this.processor_seconds / earlier.processor_seconds:.2f} times its "
            "processor time."
        )


def scaling(target: str) -> None:
    one, two, whole = fresh_run(target, 1), fresh_run(target, 2), fresh_run(target, 1, 10**6)
    if target == "network":
        print(f"Overhead: {1000 * (one.seconds - whole.seconds) / (GENES - 1):.1f} ms a job")
    serial = max(2 * two.seconds / one.seconds - 1, 0)  # Amdahl's law
    print(f"Two cores: {one.seconds / two.seconds:.2f} times one. Serial share {serial:.0%}.")


def main() -> None:
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("targets", nargs="*", default=["network"])
    parser.add_argument("--earlier")
    parser.add_argument("--repeats", type=int, default=2)
    parser.add_argument("--scaling", action="store_true")
    options = parser.parse_args()
    for target in options.targets:
        compare(target, [sys.executable, *filter(None, [options.earlier])], options.repeats)
        if options.scaling:
            scaling(target)


if __name__ == "__main__":
    main()
