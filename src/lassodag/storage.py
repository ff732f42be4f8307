"""Result files that are whole or absent, and that say which format they are in."""

import json
import uuid
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from lassodag.errors import UnreadableResultError

FORMAT_VERSION = 1


@contextmanager
def atomic_path(path: str | Path) -> Iterator[Path]:
    """Yield a scratch path with the same suffix, which becomes `path` only if the block ends."""
    final = Path(path)
    final.parent.mkdir(parents=True, exist_ok=True)
    scratch = final.with_name(f".part-{uuid.uuid4().hex[:12]}-{final.name}")
    try:
        yield scratch
        scratch.replace(final)
    finally:
        scratch.unlink(missing_ok=True)


def write_text(path: str | Path, text: str) -> None:
    with atomic_path(path) as scratch:
        scratch.write_text(text, encoding="utf-8")


def save_arrays(path: str | Path, kind: str, **arrays: Any) -> None:
    """Write an .npz archive, stamped with what it holds and the format version."""
    with atomic_path(path) as scratch, scratch.open("wb") as file:
        np.savez(file, format=f"lassodag/{kind}", format_version=FORMAT_VERSION, **arrays)


def load_arrays(path: str | Path, kind: str) -> dict[str, np.ndarray]:
    """Read what `save_arrays` wrote; the archive's checksums catch damage."""
    try:
        with Path(path).open("rb") as file, np.lib.npyio.NpzFile(file) as archive:
            arrays = {name: archive[name] for name in archive.files}
    except FileNotFoundError:
        raise UnreadableResultError(path, "is missing") from None
    except (zipfile.BadZipFile, ValueError, EOFError):
        raise UnreadableResultError(path, "is truncated, or not a lassodag result") from None
    check_stamp(path, kind, str(arrays.pop("format", "")), str(arrays.pop("format_version", "")))
    return arrays


def save_record(path: str | Path, kind: str, **fields: Any) -> None:
    """Write a JSON object, stamped like an archive."""
    stamp = {"format": f"lassodag/{kind}", "format_version": FORMAT_VERSION}
    write_text(path, json.dumps(stamp | fields, indent=2) + "\n")


def load_record(path: str | Path, kind: str) -> dict[str, Any]:
    try:
        record = dict(json.loads(Path(path).read_bytes()))
    except FileNotFoundError:
        raise UnreadableResultError(path, "is missing") from None
    except (ValueError, TypeError):
        raise UnreadableResultError(path, "is truncated, or not a lassodag result") from None
    check_stamp(path, kind, str(record.pop("format", "")), str(record.pop("format_version", "")))
    return record


def check_stamp(path: str | Path, kind: str, found_format: str, found_version: str) -> None:
    if found_format != f"lassodag/{kind}":
        raise UnreadableResultError(path, f"is not a lassodag {kind} file")
    if found_version != str(FORMAT_VERSION):
        raise UnreadableResultError(
            path,
            f"has format version {found_version}, and this lassodag reads {FORMAT_VERSION} "
            "(a newer lassodag may read it)",
        )
