"""Downloads that are whole and verified, or absent."""

import contextlib
import hashlib
import http.client
import queue
import shutil
import threading
import time
import urllib.error
import urllib.request
from datetime import UTC
from email.utils import parsedate_to_datetime
from pathlib import Path

from lassodag.errors import InputError
from lassodag.storage import atomic_path

_ATTEMPTS = 4
_FIRST_PAUSE = 1  # seconds, as are the next three
_LONGEST_PAUSE = 120
_QUICK_REPLY = 5
_SLOW_REPLY = 30
_TRANSIENT_STATUSES = (408, 425, 429, 500, 502, 503, 504)
_NETWORK_ERRORS = (urllib.error.URLError, http.client.HTTPException, ConnectionError, TimeoutError)


class UnavailableError(InputError):
    """The host cannot be reached, or will not give the file. A damaged transfer is not this."""

    def __init__(self, problem: str, remedy: str) -> None:
        self.problem = problem
        super().__init__(f"{problem}. {remedy}")


def git_blob_hash(path: Path) -> str:
    content = path.read_bytes()
    return hashlib.sha1(b"blob %d\0%b" % (len(content), content), usedforsecurity=False).hexdigest()


def check_hash(path: Path, expected: str, origin: str, remedy: str) -> None:
    if (found := git_blob_hash(path)) != expected:
        raise InputError(f"{origin} has git blob hash {found}, not {expected}. {remedy}")


def download(url: str, path: Path, blob_hash: str, *, may_be_offline: bool = False) -> None:
    """With `may_be_offline`, a host that does not reply at once is not asked again."""
    by_hand = f"Place the file by hand as {path}, or set `geuvadis: bundled`."
    for attempt in range(1, _ATTEMPTS + 1):
        pause, is_probe = _FIRST_PAUSE * (2**attempt - 1), may_be_offline and attempt == 1
        try:
            with _connect(url, _QUICK_REPLY if is_probe else _SLOW_REPLY) as reply:
                is_probe = False
                _store(reply, path, blob_hash, url, by_hand)
            return
        except urllib.error.HTTPError as error:
            error.close()
            problem, asked = f"{url} answers {error}", _retry_after(error)
            if asked > _LONGEST_PAUSE:
                problem += f", and asks to wait {asked / 60:.0f} minutes"
                raise UnavailableError(problem, by_hand) from None
            if attempt == _ATTEMPTS or not (asked or error.code in _TRANSIENT_STATUSES):
                raise UnavailableError(problem, by_hand) from None
            pause = max(pause, asked)
        except _NETWORK_ERRORS as error:
            if is_probe:
                raise UnavailableError(f"{url} cannot be reached", by_hand) from None
            if attempt == _ATTEMPTS:
                raise InputError(f"{url} failed {_ATTEMPTS} times ({error}). {by_hand}") from None
        time.sleep(pause)


def _connect(url: str, seconds: float) -> http.client.HTTPResponse:
    """In a thread, because a socket's timeout leaves out DNS."""
    outcome: queue.Queue[http.client.HTTPResponse | Exception] = queue.Queue()

    def ask() -> None:
        try:
            outcome.put(urllib.request.urlopen(url, timeout=_SLOW_REPLY))
        except Exception as error:
            outcome.put(error)

    threading.Thread(target=ask, daemon=True).start()
    try:
        reply = outcome.get(timeout=seconds)
    except queue.Empty:
        raise TimeoutError("no reply") from None
    if isinstance(reply, Exception):
        raise reply
    return reply


def _store(reply: http.client.HTTPResponse, path: Path, digest: str, url: str, remedy: str) -> None:
    with atomic_path(path) as scratch:
        with scratch.open("wb") as file:
            shutil.copyfileobj(reply, file)
        if reply.length:  # bytes that were promised and never came
            raise ConnectionError("the transfer broke off")
        check_hash(scratch, digest, url, remedy)


def _retry_after(error: urllib.error.HTTPError) -> float:
    """The seconds that the host asks us to wait. It gives them as a number or as a date."""
    asked = error.headers.get("Retry-After", "").strip()
    if asked.isdecimal():
        return float(asked)
    with contextlib.suppress(ValueError):
        moment = parsedate_to_datetime(asked)
        return max(moment.replace(tzinfo=moment.tzinfo or UTC).timestamp() - time.time(), 0)
    return 0
