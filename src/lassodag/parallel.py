"""Threads over work that releases the GIL."""

from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager
from typing import TypeVar

import scipy.linalg  # noqa: F401  (numba calls SciPy's BLAS, which must be loaded to be limited)
from threadpoolctl import ThreadpoolController

Item = TypeVar("Item")
Result = TypeVar("Result")

_BLAS = ThreadpoolController()


def use_one_blas_thread() -> None:
    """For a process that lassodag owns, in which jobs are threads already."""
    _BLAS.limit(limits=1)


def one_blas_thread() -> AbstractContextManager[object]:
    """Within it, sums are taken in one order, whatever the machine's cores."""
    return _BLAS.limit(limits=1)


def map_threads(
    function: Callable[[Item], Result], items: Iterable[Item], threads: int
) -> list[Result]:
    """Results in order. BLAS gets one thread each, so they do not depend on `threads`."""
    with one_blas_thread():
        if threads <= 1:
            return [function(item) for item in items]
        with ThreadPoolExecutor(threads) as pool:
            return list(pool.map(function, items))
