"""Arrays in one file that can be mapped into memory: a line of JSON, then their aligned bytes."""

import json
import math
import mmap
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from lassodag.errors import UnreadableResultError
from lassodag.storage import FORMAT_VERSION, atomic_path, check_stamp

_PAGE = 4096


def write_arrays(path: str | Path, kind: str, arrays: Sequence[np.ndarray]) -> None:
    header = {
        "format": f"lassodag/{kind}",
        "format_version": FORMAT_VERSION,
        "arrays": [(array.dtype.str, array.shape) for array in arrays],
    }
    with atomic_path(path) as scratch, scratch.open("wb") as file:
        file.write(json.dumps(header).encode().ljust(_PAGE - 1) + b"\n")
        for array in arrays:
            file.write(array.reshape(-1).data)
            file.write(bytes(-array.nbytes % _PAGE))


def map_arrays(path: str | Path, kind: str) -> list[np.ndarray]:
    """Read-only views of what `write_arrays` wrote. Checks the stamp and size, but no content."""
    try:
        with Path(path).open("rb") as file:
            memory = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
        header = json.loads(memory[:_PAGE])
        check_stamp(path, kind, header["format"], str(header["format_version"]))
        arrays, offset = [], _PAGE
        for dtype, shape in header["arrays"]:
            arrays.append(np.frombuffer(memory, dtype, math.prod(shape), offset).reshape(shape))
            offset += arrays[-1].nbytes + -arrays[-1].nbytes % _PAGE
        if offset != len(memory):
            raise ValueError("the size does not match the header")
    except FileNotFoundError:
        raise UnreadableResultError(path, "is missing") from None
    except UnreadableResultError:
        raise
    except (ValueError, KeyError, TypeError):
        raise UnreadableResultError(path, "is truncated, or not a lassodag result") from None
    return arrays
