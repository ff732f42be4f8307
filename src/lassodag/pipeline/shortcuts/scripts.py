"""Snakemake's `script:` jobs, handed to the script server."""

import atexit
import json
import os
import socket
import subprocess
import sys
import threading
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from lassodag.pipeline.shortcuts.script_server import STARTED

# What most scripts import, in the order in which a run needs it.
_PRELOADED = (
    "lassodag.pipeline.sources",
    "snakemake.iocontainers",
    "snakemake.logging",
    "lassodag.network.chain",
    "lassodag.pipeline.shortcuts.warm_numba",
    "lassodag.causal.chain",
    "lassodag.report.page",
    "matplotlib.backends.backend_agg",
)
_SERVE = (
    "import sys; from lassodag.pipeline.shortcuts.script_server import serve; "
    "serve(int(sys.argv[1]), sys.argv[2:])"
)


class ScriptServer:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._requests: socket.socket | None = None
        self._used = False

    def start(self, *, preload: bool) -> None:
        """Only on Linux: the system libraries of macOS do not survive a fork."""
        with self._lock, suppress(OSError):
            if self._requests or sys.platform != "linux":
                return
            modules = _PRELOADED if preload else ()
            ours, theirs = socket.socketpair(type=socket.SOCK_SEQPACKET)
            with theirs:
                self._process = subprocess.Popen(
                    [sys.executable, "-P", "-c", _SERVE, str(theirs.fileno()), *modules],
                    pass_fds=[theirs.fileno()],
                    stdin=subprocess.DEVNULL,
                    env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},  # as every script would set
                )
            self._requests = ours
            atexit.register(self.stop)

    def stop(self) -> None:
        if self._requests:
            self._requests.close()
            if not self._used:  # it may still be loading
                self._process.kill()
            self._process.wait()

    def run(self, script: str, log: str, environment: Mapping[str, str]) -> bool:
        """False if the server could not start it. Raises if the script fails."""
        self.start(preload=False)
        self._used = True
        place = {"folder": str(Path.cwd()), "environment": os.environ | environment}
        request = json.dumps({"script": script, "log": log} | place)
        reading, writing = os.pipe()
        with suppress(OSError):
            if self._requests:
                socket.send_fds(self._requests, [request.encode()], [writing])
        os.close(writing)
        with os.fdopen(reading, "rb") as pipe:
            answer = pipe.read()
        if answer == STARTED:
            raise ChildProcessError("The step's process ended abruptly.")
        if answer and answer[-1]:
            raise ChildProcessError(f"The step failed: see {log}.")
        return bool(answer)


SERVER = ScriptServer()


def send_scripts_to_server() -> None:
    """A script with an environment of its own is left to Snakemake, as is any that is not taken."""
    try:
        from snakemake.script import PythonScript

        original = PythonScript.execute_script
    except (ImportError, AttributeError):
        return

    def execute_script(script: Any, *arguments: Any, **options: Any) -> None:
        request = None
        with suppress(Exception):
            request = _request(script, arguments[0])
        if not (request and SERVER.run(*request)):
            original(script, *arguments, **options)

    PythonScript.execute_script = execute_script


def _request(script: Any, path: str) -> tuple[str, str, dict[str, str]] | None:
    own = (script.conda_env, script.container_img, script.env_modules, script.shadow_dir)
    if any(own) or script.bench_record is not None:
        return None
    environment = {"OMP_NUM_THREADS": str(script.threads)}
    if folder := script.resources.get("tmpdir"):
        environment["TMPDIR"] = str(folder)
    return os.fspath(path), str(script.log[0]), environment
