"""The errors that reach users as a message, with no traceback."""

import os
import shlex
from pathlib import Path


class InputError(ValueError):
    """Something the user can fix. The message names the file, the place and the remedy."""


class UnreadableResultError(InputError):
    """A stored result that cannot be used, with the command that makes it again."""

    def __init__(self, path: str | Path, problem: str) -> None:
        run = os.environ.get("LASSODAG_RUN_COMMAND", "snakemake --cores all")
        if Path(path).parent.parent.name == "jobs":
            run += " --notemp"  # or the matrix would go, and the other genes be done again
        super().__init__(
            f"{path} {problem}. Rebuild it, with your usual options, and then run again:\n"
            f"  {run} --force {shlex.quote(str(path))}"
        )
