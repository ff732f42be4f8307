"""Time and peak memory of each stage, from text files to the network, on two cores.

    python benchmarks/scale.py [GENESxSAMPLES ...] [TARGET ...] [KEY=VALUE ...]

The performance page has 2000x1000 6000x1000 20000x1000 2000x10000.
"""

import sys
import tempfile
from pathlib import Path

import yaml
from harness import run_workflow, write_cohort


def main() -> None:
    arguments = sys.argv[1:]
    settings = yaml.safe_load("\n".join(a.replace("=", ": ") for a in arguments if "=" in a))
    targets = [argument for argument in arguments if argument.isalpha()] or ["network"]
    for size in [argument for argument in arguments if argument[0].isdigit()] or ["2000x1000"]:
        with tempfile.TemporaryDirectory() as name:
            write_cohort(Path(name), *map(int, size.split("x")), **settings or {})
            run = run_workflow(Path(name), *targets, cores=2)
        print(f"\n{size}: {run}", run.stage_table(), run.against_estimate(), sep="\n", flush=True)


if __name__ == "__main__":
    main()
