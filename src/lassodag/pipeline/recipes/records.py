"""The record that a job leaves in `store/recipes/`, once all its outputs are in place."""

import functools
import platform
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from lassodag import __version__
from lassodag.errors import UnreadableResultError
from lassodag.storage import load_record, save_record

_LIBRARIES = ("snakemake", "numpy", "scipy", "numba", "pandas", "matplotlib", "findr")


def read_record(path: str | Path) -> dict[str, Any]:
    """Empty if there is none that can be read: the step is then done again."""
    try:
        return load_record(path, "recipe")
    except UnreadableResultError:
        return {}


@contextmanager
def recording(recipe: Mapping[str, Any] | None) -> Iterator[dict[str, Any]]:
    """Around a job's work, which may add to the record. `recipe` is from `Step.params`."""
    record = dict(recipe or {})
    path = record.pop("path", None)
    if path:
        Path(path).unlink(missing_ok=True)
    yield record
    if path:
        save_record(path, "recipe", **({"versions": installed_versions()} | record))


@functools.cache
def installed_versions() -> dict[str, str]:
    from importlib.metadata import version

    own = {"lassodag": __version__, "python": platform.python_version()}
    return own | {name: version(name) for name in _LIBRARIES}
