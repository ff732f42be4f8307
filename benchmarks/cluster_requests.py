"""Each cluster job's peak memory and time, against what it asked SLURM for.

    tests/cluster/with_slurm.sh python benchmarks/cluster_requests.py GENES [TARGET ...]

The cohort is that of whole_genome.py, with the refined order. The targets are `network` and
`causal` unless some are named.
"""

import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import pandas as pd
from harness import run_workflow
from whole_genome import write_genome

VALIDATION = {"settings": ["strong"], "replicates": 1, "splits": 1}  # more would only repeat them


def minutes(duration: str) -> float:
    return sum(int(part) * 60**power for power, part in enumerate(duration.split(":")[::-1])) / 60


def main() -> None:
    if "LASSODAG_PRIVATE_SLURM" not in os.environ or len(sys.argv) < 2:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as folder:
        write_genome(Path(folder), int(sys.argv[1]), 500, order="refined", validation=VALIDATION)
        options = ["--profile=slurm", "--partition=short", "--jobs=2"]
        options.append("--slurm-init-seconds-before-status-checks=2")
        targets = sys.argv[2:] or ["network", "causal"]
        run = run_workflow(
            Path(folder), *targets, *options, label=lambda p: p.environ().get("SLURM_JOB_ID")
        )
    listing = ["squeue", "--noheader", "--states=all", "--format=%i %m %l %M %k"]
    jobs = pd.DataFrame(
        {
            "rule": re.sub("^rule_|_wildcards.*", "", comment),
            "asked_mb": float(memory[:-1]) * {"M": 1, "G": 1024}[memory[-1]],
            "peak_mb": run.peaks.get(job),
            "asked_min": minutes(limit),
            "used_min": minutes(used),
        }
        for line in subprocess.check_output(listing, text=True).splitlines()
        for job, memory, limit, used, comment in [line.split()]
    )
    jobs["share"] = jobs.peak_mb / jobs.asked_mb
    print(jobs.sort_values("share").groupby("rule").last().round(2).to_string())
    print(
        f"{len(jobs)} submissions; the largest share of a request used is {jobs.share.max():.0%}."
    )
    sys.exit(int(jobs.share.max() >= 1))


if __name__ == "__main__":
    main()
