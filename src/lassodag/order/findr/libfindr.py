"""The gene order from the original Findr library, through the `findr` package."""

import ctypes
from pathlib import Path
from typing import Any

import findr
import numpy as np

from lassodag.errors import InputError
from lassodag.order.findr.posterior import FEWEST_BINS, bin_count

_REMEDY = "Remove the config key `libfindr` to use the built-in order"
_ERRORS_ONLY = 3  # libfindr's log level


def load_libfindr(path: str | Path, threads: int = 1) -> Any:
    """The library at exactly this path."""
    file = Path(path).expanduser().absolute()
    remedy = f"{_REMEDY}, or set it to Findr's shared library, such as libfindr.so."
    if not file.is_file():
        raise InputError(f"libfindr was asked for, but there is no file {file}. {remedy}")
    try:
        # On its own, `findr` hides why a file fails to load, and tries other places instead.
        if not hasattr(ctypes.CDLL(str(file)), "pij_gassist"):
            raise OSError("it is some other library")
        return findr.lib(path=str(file), loglv=_ERRORS_ONLY, rs=1, nth=threads)
    except OSError as error:
        raise InputError(f"{file} cannot be loaded as libfindr ({error}). {remedy}") from None


def libfindr_order(library: Any, genotypes: np.ndarray, expression: np.ndarray) -> np.ndarray:
    """Column indices, first to last, from its `pij_gassist` and `netr_one_greedy`."""
    genes = expression.shape[1]
    if bin_count(genes) < FEWEST_BINS:
        raise InputError(f"libfindr needs 56 genes with an anchor, but has {genes}. {_REMEDY}.")
    calls = np.ascontiguousarray(genotypes.T, np.uint8)
    values = np.ascontiguousarray(expression.T, np.float32)
    probabilities = _output(library.pij_gassist(calls, values, values, nodiag=True), "p")
    network = _output(library.netr_one_greedy(probabilities), "net")
    return np.argsort(network.sum(axis=0), kind="stable")


def _output(result: dict[str, Any], name: str) -> np.ndarray:
    if result["ret"] != 0 or not np.isfinite(result[name]).all():
        raise InputError(f"libfindr failed on this cohort; see its messages in the log. {_REMEDY}.")
    return result[name]
