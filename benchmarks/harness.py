"""Simulated cohorts as files, and runs of the workflow with time and memory measured."""

import os
import re
import resource
import subprocess
import sys
import time
from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import pandas as pd
import psutil
import yaml

from lassodag.cohort.model import Cohort
from lassodag.datasets.linear import simulate_cohort

_STAGE_LINE = re.compile(r"^ *\d+:\d\d  ((?!Warning)[A-Z][a-z]+ing(?: [a-zA-Z]+){0,3})")
_ESTIMATE = re.compile(r"Estimate for .*?: ([\d.,]+) (s|min|hours) on one core(?:, ([\d.]+) GB)?")
_SECONDS_IN = {"s": 1, "min": 60, "hours": 3600}


def expression_table(cohort: Cohort) -> pd.DataFrame:
    genes = pd.Index(cohort.genes, name="gene")
    return pd.DataFrame(cohort.expression.T.round(4), genes, cohort.samples)


def write_cohort(folder: Path, genes: int, samples: int, **settings: object) -> None:
    """Text files as a user would have them, and their config."""
    cohort = simulate_cohort("medium", genes, samples, seed=0).cohort
    expression_table(cohort).to_csv(folder / "expression.tsv", sep="\t")
    genotypes = pd.DataFrame(cohort.genotypes.T, cohort.anchors, cohort.samples)
    genotypes.to_csv(folder / "genotypes.tsv", sep="\t", index_label="variant")
    eqtls = pd.DataFrame({"phenotype_id": cohort.genes, "variant_id": cohort.anchors, "qval": 1e-4})
    eqtls.to_csv(folder / "eqtls.tsv", sep="\t", index=False)
    files = {key: f"{key}.tsv" for key in ("expression", "genotypes", "eqtls")}
    (folder / "config.yaml").write_text(yaml.safe_dump({"cohort": files} | settings))


@dataclass
class Measured:
    seconds: float
    processor_seconds: float
    peaks: dict[str, float]  # megabytes, by whatever `label` gave
    stages: dict[str, float]  # seconds from each stage's line in the terminal to the next one's
    terminal: str

    @property
    def megabytes(self) -> float:
        return max(self.peaks.values())

    def __str__(self) -> str:
        time = f"{self.seconds:.1f} s, {self.processor_seconds:.1f} s of processor"
        return f"{time}, {self.megabytes:,.0f} MB"

    def stage_table(self) -> str:
        return "\n".join(
            f"  {stage:36} {seconds:7.1f} s {self.peaks.get(stage, 0):7.0f} MB"
            for stage, seconds in self.stages.items()
        )

    def against_estimate(self) -> str:
        """The lines that the run printed, and their totals as multiples of what it took."""
        lines = [line.strip() for line in self.terminal.splitlines() if _ESTIMATE.search(line)]
        found = _ESTIMATE.findall(self.terminal)
        seconds = sum(float(count.replace(",", "")) * _SECONDS_IN[unit] for count, unit, _ in found)
        megabytes = 1000 * max(float(gigabytes or 0) for *_, gigabytes in found)
        ratios = (
            f"The estimate is {seconds / self.processor_seconds:.2f} times the processor time, "
            f"and {megabytes / self.megabytes:.2f} times the memory."
        )
        return "\n".join([*lines, ratios])


def run_workflow(folder: Path, *arguments: str, cores: int | None = None, **options) -> Measured:
    count = [f"--cores={cores}"] if cores else []
    return measure(folder, "run", *arguments, *count, cores=cores, **options)


def measure(
    folder: Path,
    *arguments: str,
    cores: int | None = None,
    label: Callable[[psutil.Process], str | None] | None = None,
    python: str = sys.executable,
) -> Measured:
    """`lassodag ARGUMENTS`, pinned to `cores`, or Snakemake would work on one that is not counted.

    Memory is the sum over a label's processes, in which a shared page counts once. By default
    those are all of the run's, and the label is the stage.
    """
    pinned = sorted(os.sched_getaffinity(0))[:cores]
    terminal, spent = folder / "terminal.txt", _processor_seconds()
    stage, stages, peaks = "Starting", defaultdict(float), defaultdict(float)
    with terminal.open("w") as sink, terminal.open() as lines:
        started = looked = time.monotonic()
        run = psutil.Popen(
            [python, "-m", "lassodag", *arguments],
            cwd=folder,
            stdout=sink,
            stderr=subprocess.STDOUT,
            preexec_fn=lambda: os.sched_setaffinity(0, pinned),
        )
        while run.poll() is None:
            with suppress(psutil.TimeoutExpired):
                run.wait(0.3)
            stages[stage] -= looked - (looked := time.monotonic())
            stage = [stage, *(m[1] for m in map(_STAGE_LINE.match, lines.readlines()) if m)][-1]
            sizes = defaultdict(float)
            for process in psutil.process_iter() if label else _family(run):
                with suppress(psutil.Error):
                    if name := label(process) if label else stage:
                        sizes[name] += process.memory_full_info().pss / 1e6
            for name, size in sizes.items():
                peaks[name] = max(peaks[name], size)
    if run.wait():
        sys.exit(terminal.read_text())
    spent = _processor_seconds() - spent
    return Measured(looked - started, spent, dict(peaks), dict(stages), terminal.read_text())


def _processor_seconds() -> float:
    used = resource.getrusage(resource.RUSAGE_CHILDREN)
    return used.ru_utime + used.ru_stime


def _family(run: psutil.Process) -> list[psutil.Process]:
    with suppress(psutil.Error):
        return [run, *run.children(recursive=True)]
    return []
