"""The decorator for numba kernels: no GIL, compiled once, and cached safely on a cluster.

numba's own cache numbers its files through a shared index, so two hosts that compile at once can
end up loading each other's machine code. It also misses edits to a function called from another
file. Here each entry is one file, named by the processor, the signature and the source.
"""

import contextlib
import functools
import hashlib
import inspect
import os
import pickle
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numba
from numba.core import caching, serialize

from lassodag.storage import atomic_path

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(**options: Any) -> Callable[[Function], Function]:
    """`numba.njit(**options)`. A kernel may call only kernels from its own package."""

    def decorate(function: Function) -> Function:
        dispatcher = numba.njit(nogil=True, error_model="numpy", **options)(function)
        dispatcher._cache = _KernelCache(function)
        return dispatcher

    return decorate


@functools.cache
def _source_digest(package: Path) -> str:
    sources = (path.read_bytes() for path in sorted(package.glob("*.py")))
    return hashlib.sha256(b"".join(text for text in sources if b"@kernel" in text)).hexdigest()


def _cache_folders(package: Path) -> list[Path]:
    """Where to look and to write, best first. The workflow sets the fallback to results/."""
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    fallback = os.environ.get("LASSODAG_FALLBACK_CACHE") or os.path.expanduser("~/.cache/lassodag")  # noqa: PTH111
    return [Path(chosen) if chosen else package / "__pycache__", Path(fallback)]


class _KernelCache(caching.NullCache):
    def __init__(self, function: Callable[..., Any]) -> None:
        self._name = f"{function.__module__}.{function.__qualname__}"
        self._package = Path(inspect.getfile(function)).parent
        self._source = _source_digest(self._package)

    def _paths(self, signature: Any, codegen: Any) -> list[Path]:
        key = (signature, codegen.magic_tuple(), self._source, numba.__version__, sys.version)
        name = f"{self._name}-{hashlib.sha256(repr(key).encode()).hexdigest()[:24]}.nbc"
        return [folder / name for folder in _cache_folders(self._package)]

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        target_context.refresh()
        for path in self._paths(sig, target_context.codegen()):
            with contextlib.suppress(OSError, EOFError, pickle.UnpicklingError):
                payload = pickle.loads(path.read_bytes())
                return numba.core.compiler.CompileResult._rebuild(target_context, *payload)
        return None

    def save_overload(self, sig: Any, data: Any) -> None:
        if data.library.has_dynamic_globals:
            return  # holds addresses that are valid in this process alone
        for path in self._paths(sig, data.codegen):
            with contextlib.suppress(OSError), atomic_path(path) as scratch:
                scratch.write_bytes(serialize.dumps(data._reduce()))
            if path.exists():
                return
