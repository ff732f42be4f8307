"""What tells an input file from any other, without reading it at every start.

A file's size and modification time are not enough: `cp -p` and `mv` bring old times along. The
time of its last change of status (ctime) cannot be brought along, so the three together say that
a file is untouched.
"""

import hashlib
import json
import time
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from lassodag.storage import write_text

LARGEST_HASHED = 10**9  # bytes
_SETTLED_SECONDS = 2  # a file system's clock may not tell two writes apart that are closer


def fingerprints(paths: Iterable[str], cache: Path) -> dict[str, str]:
    """Each file's SHA-256, remembered in `cache`. A large file is known by its status alone."""
    known: dict[str, list[str]] = {}
    with suppress(OSError, ValueError, TypeError):
        known = dict(json.loads(cache.read_bytes()))
    learned, found = {}, {}
    for path in paths:
        stat = Path(path).stat()
        status = f"{stat.st_size} bytes, mtime {stat.st_mtime_ns}, ctime {stat.st_ctime_ns}"
        identity = f"{status}, inode {stat.st_ino}"
        if stat.st_size > LARGEST_HASHED:
            found[path] = status  # without the inode, which some network mounts make up
        elif path in known and known[path][0] == identity:
            found[path] = known[path][1]
        else:
            settled = time.time() - stat.st_ctime > _SETTLED_SECONDS
            found[path] = sha256_of(Path(path))
            if settled:
                learned[path] = [identity, found[path]]
    if learned:
        with suppress(OSError):
            write_text(cache, json.dumps(known | learned))
    return found


def sha256_of(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
