"""What a lasso job writes. An .npz archive would take as long as the gene's lasso.

A line holds the stamp and a checksum, and the entries follow as bytes.
"""

import zlib
from pathlib import Path

import numpy as np

from lassodag.errors import UnreadableResultError
from lassodag.storage import FORMAT_VERSION, atomic_path

ENTRY = np.dtype([("method", "i1"), ("target", "<i4"), ("regulator", "<i4"), ("log_p", "<f8")])


def save_batch(dataset: str, path: str, entries: np.ndarray) -> None:
    content = entries.tobytes()
    with atomic_path(path) as scratch:
        scratch.write_bytes(_stamp(dataset, path, content) + b"\n" + content)


def load_batch(dataset: str, path: str) -> np.ndarray:
    stamp, _, content = Path(path).read_bytes().partition(b"\n")
    if stamp != _stamp(dataset, path, content):
        # Without --notemp the matrix would go, and the other genes be done again.
        raise UnreadableResultError(path, "is truncated, or not this job's result", ["--notemp"])
    return np.frombuffer(content, ENTRY)


def _stamp(dataset: str, path: str, content: bytes) -> bytes:
    """It names the job, so that one batch cannot pass for another."""
    job = f"{dataset} batch {Path(path).stem}"
    return f"lassodag/{job}, format {FORMAT_VERSION}, crc32 {zlib.crc32(content)}".encode()
