"""A step's log. The terminal repeats it, so it holds only what a user should read."""

import os
import sys
import traceback
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from lassodag.errors import InputError

ERROR_MARK = "Error: "


class StepError(RuntimeError):
    """A fault of ours, with what was being done."""


def explain(error: BaseException) -> str:
    """One message for the user, after the traceback if the fault is ours."""
    if isinstance(error, InputError):
        return f"{ERROR_MARK}{error}"
    if isinstance(error, OSError):
        place = error.filename or "the results folder"
        remedy = "Correct this and run again; finished work is kept."
        return f"{ERROR_MARK}{place}: {error.strerror or error}. {remedy}"
    if isinstance(error, MemoryError):
        return f"{ERROR_MARK}out of memory. Use fewer genes, or a larger machine."
    summary = error if isinstance(error, StepError) else f"{type(error).__name__}: {error}"
    return f"{''.join(traceback.format_exception(error))}{ERROR_MARK}{summary}"


def format_warning(message: Warning | str, *_: Any, **__: Any) -> str:
    return f"Warning: {message}\n"


@contextmanager
def logged(log: Any) -> Iterator[None]:
    """For a `run:` block, which shares its process and its streams with other jobs."""
    try:
        yield
    except Exception as error:
        with suppress(OSError):
            Path(str(log)).write_text(explain(error) + "\n", encoding="utf-8")
        raise


@contextmanager
def logged_script(snakemake: Any) -> Iterator[None]:
    """For a `script:`. All output goes to the log, and no result depends on BLAS threads."""
    from lassodag.parallel import use_one_blas_thread

    with Path(snakemake.log[0]).open("w") as log:
        for stream in (sys.stdout, sys.stderr):
            os.dup2(log.fileno(), stream.fileno())
    warnings.formatwarning = format_warning
    use_one_blas_thread()
    try:
        yield
    except Exception as error:
        sys.stdout.flush()
        sys.exit(explain(error))
