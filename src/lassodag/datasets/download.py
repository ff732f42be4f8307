"""Downloads that are whole and verified, or absent."""

import contextlib
import hashlib
import http.client
import shutil
import threading
import time
import urllib.error
import urllib.request
from pathlib import Path

from lassodag.errors import InputError
from lassodag.storage import atomic_path

_ATTEMPTS = 4
_FIRST_PAUSE = 1  # seconds
_NETWORK_ERRORS = (urllib.error.URLError, http.client.HTTPException, ConnectionError, TimeoutError)


def git_blob_hash(path: Path) -> str:
    content = path.read_bytes()
    return hashlib.sha1(b"blob %d\0%b" % (len(content), content), usedforsecurity=False).hexdigest()


def answers(url: str, seconds: float = 5) -> bool:
    """Whether the host replies at all. A thread, because a socket's timeout leaves out DNS."""
    replied = threading.Event()

    def ask() -> None:
        with contextlib.suppress(OSError, http.client.HTTPException):
            with contextlib.suppress(urllib.error.HTTPError):
                urllib.request.urlopen(url, timeout=seconds).close()
            replied.set()

    asking = threading.Thread(target=ask, daemon=True)
    asking.start()
    asking.join(seconds)
    return replied.is_set()


def check_hash(path: Path, expected: str, origin: str, remedy: str) -> None:
    if (found := git_blob_hash(path)) != expected:
        raise InputError(f"{origin} has git blob hash {found}, not {expected}. {remedy}")


def download(url: str, path: Path, blob_hash: str) -> None:
    by_hand = f"Place the file by hand as {path}, or set `geuvadis: bundled`."
    for attempt in range(_ATTEMPTS):
        time.sleep(_FIRST_PAUSE * (2**attempt - 1))
        try:
            with atomic_path(path) as scratch:
                with urllib.request.urlopen(url, timeout=30) as reply, scratch.open("wb") as file:
                    shutil.copyfileobj(reply, file)
                    if reply.length:  # bytes that were promised and never came
                        raise ConnectionError("the transfer broke off")
                check_hash(scratch, blob_hash, url, by_hand)
            return
        except _NETWORK_ERRORS as error:
            problem = error
    raise InputError(f"{url} failed {_ATTEMPTS} times ({problem}). {by_hand}")
