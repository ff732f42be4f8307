"""Simulated cohorts as files, and runs of the workflow with time and memory measured."""

import os
import re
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

from lassodag.datasets.linear import simulate_cohort

_STAGE_LINE = re.compile(
    r"^ *\d+:\d\d  (Reading|Planning|Ordering|Refining|Preparing|Regressing|"
    r"Gathering|Testing|Selecting|Recording|Writing)"
)


def write_cohort(folder: Path, genes: int, samples: int, **settings: object) -> None:
    """Text files as a user would have them, and their config."""
    cohort = simulate_cohort("medium", genes, samples, seed=0).cohort
    expression = pd.DataFrame(cohort.expression.T.round(4), cohort.genes, cohort.samples)
    expression.to_csv(folder / "expression.tsv", sep="\t", index_label="gene")
    genotypes = pd.DataFrame(cohort.genotypes.T, cohort.anchors, cohort.samples)
    genotypes.to_csv(folder / "genotypes.tsv", sep="\t", index_label="variant")
    eqtls = pd.DataFrame({"phenotype_id": cohort.genes, "variant_id": cohort.anchors, "qval": 1e-4})
    eqtls.to_csv(folder / "eqtls.tsv", sep="\t", index=False)
    files = {key: f"{key}.tsv" for key in ("expression", "genotypes", "eqtls")}
    (folder / "config.yaml").write_text(yaml.safe_dump({"cohort": files} | settings))


@dataclass
class Measured:
    seconds: float
    peaks: dict[str, float]  # megabytes, by whatever `label` gave
    stages: dict[str, float]  # seconds from each stage's line in the terminal to the next one's


def run_workflow(
    folder: Path,
    *arguments: str,
    cores: int | None = None,
    label: Callable[[psutil.Process], str | None] | None = None,
) -> Measured:
    """`cores` also pins the run, or Snakemake itself would work on a core that is not counted.

    Memory is the sum of resident sizes over a label's processes. By default those are all of the
    run's, and the label is the stage.
    """
    command = [sys.executable, "-m", "lassodag", "run", *arguments]
    pinned = sorted(os.sched_getaffinity(0))[:cores]
    terminal = folder / "terminal.txt"
    stage, stages, peaks = "Starting", defaultdict(float), defaultdict(float)
    with terminal.open("w") as sink, terminal.open() as lines:
        started = looked = time.monotonic()
        run = psutil.Popen(
            command + ([f"--cores={cores}"] if cores else []),
            cwd=folder,
            stdout=sink,
            stderr=subprocess.STDOUT,
            preexec_fn=lambda: os.sched_setaffinity(0, pinned),
        )
        while run.poll() is None:
            time.sleep(0.1)
            stages[stage] -= looked - (looked := time.monotonic())
            stage = [stage, *(m[1] for m in map(_STAGE_LINE.match, lines.readlines()) if m)][-1]
            sizes = defaultdict(float)
            for process in psutil.process_iter() if label else _family(run):
                with suppress(psutil.Error):
                    sizes[label(process) if label else stage] += process.memory_info().rss / 1e6
            for name in sizes.keys() - {None}:
                peaks[name] = max(peaks[name], sizes[name])
    if run.returncode:
        sys.exit(terminal.read_text())
    return Measured(looked - started, dict(peaks), dict(stages))


def _family(run: psutil.Process) -> list[psutil.Process]:
    with suppress(psutil.Error):
        return [run, *run.children(recursive=True)]
    return []
