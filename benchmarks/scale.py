"""Time and peak memory of each stage, from files to the network, on two cores.

usage: scale.py [GENESxSAMPLES ...] [KEY=VALUE ...]
"""

import sys
import tempfile
from pathlib import Path

import yaml
from harness import run_workflow, write_cohort

SIZES = ["2000x1000", "6000x1000", "20000x1000", "2000x10000"]


def main() -> None:
    settings = yaml.safe_load("\n".join(a.replace("=", ": ") for a in sys.argv[1:] if "=" in a))
    for size in [argument for argument in sys.argv[1:] if "=" not in argument] or SIZES:
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            write_cohort(folder, *map(int, size.split("x")), **settings or {})
            run = run_workflow(folder, "network", cores=2)
            terminal = (folder / "terminal.txt").read_text().splitlines()
        print(
            f"\n{size}",
            *(line for line in terminal if "Estimate" in line or "edges.tsv" in line),
            sep="\n",
        )
        for stage, seconds in run.stages.items():
            print(f"  {stage:12} {seconds:7.1f} s {run.peaks.get(stage, 0):7.0f} MB")
        print(f"  {'all':12} {run.seconds:7.1f} s {max(run.peaks.values()):7.0f} MB", flush=True)


if __name__ == "__main__":
    main()
