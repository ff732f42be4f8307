"""The errors that reach users as a message, with no traceback."""

import os
import shlex
from collections.abc import Sequence
from pathlib import Path


class InputError(ValueError):
    """Something the user can fix. The message names the file, the place and the remedy.

    Examples:
        >>> import lassodag
        >>> try:
        ...     lassodag.greedy_order([[0, 1, 1], [0, 0, 1]])
        ... except lassodag.InputError as error:
        ...     print(error)
        probabilities must be a square matrix, but has shape (2, 3).
    """


class UnreadableResultError(InputError):
    """A stored result that cannot be used, with the command that makes it again."""

    def __init__(self, path: str | Path, problem: str, options: Sequence[str] = ()) -> None:
        self.problem = problem
        run = os.environ.get("LASSODAG_RUN_COMMAND", "snakemake --cores all")
        super().__init__(
            f"{path} {problem}. Rebuild it, with your usual options, and then run again:\n"
            f"  {run} {shlex.join([*options, '--force', str(path)])}"
        )
