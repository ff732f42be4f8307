"""A process that loads the libraries once, and forks for each of a run's scripts.

Loading takes two seconds, which is longer than most steps. Each script still has a process of its
own, so its memory is given back and its crash is its own.

A request is JSON, sent with one end of a pipe. The fork writes `STARTED` to the pipe, and later its
exit code. If the code never comes, the fork was killed.
"""

import gc
import json
import os
import runpy
import select
import signal
import socket
import sys
import tempfile
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import Any, NoReturn

from lassodag.pipeline.logs import explain

STARTED = b"+"
_LONGEST_REQUEST = 2**22


def serve(descriptor: int, modules: list[str]) -> NoReturn:
    """Until the other end is closed. `modules` after the first are loaded while no script waits."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    requests, waiting = socket.socket(fileno=descriptor), list(modules)
    while True:
        while waiting and (waiting == modules or not select.select([requests], [], [], 0)[0]):
            with suppress(Exception):  # the script that needs it will say what is wrong
                import_module(waiting.pop(0))
            gc.freeze()  # or each fork's collector would copy every page
        message, pipes, _, _ = socket.recv_fds(requests, _LONGEST_REQUEST, 1)
        _collect_forks(os.WNOHANG if message else 0)
        if not message:
            os._exit(0)
        if os.fork() == 0:
            requests.close()
            _run_and_exit(json.loads(message), pipes[0])
        os.close(pipes[0])


def _collect_forks(options: int) -> None:
    with suppress(ChildProcessError):
        while os.waitpid(-1, options)[0]:
            pass


def _run_and_exit(request: dict[str, Any], pipe: int) -> NoReturn:
    code = 1
    try:
        os.write(pipe, STARTED)
        signal.signal(signal.SIGINT, signal.default_int_handler)
        os.chdir(request["folder"])
        os.environ.update(request["environment"])
        tempfile.tempdir = None
        code = _run(request["script"], request["log"])
        sys.stdout.flush()
    finally:
        with suppress(OSError):
            os.write(pipe, bytes([code]))
        os._exit(code)


def _run(script: str, log: str) -> int:
    try:
        runpy.run_path(script, run_name="__main__")
    except SystemExit as leaving:
        if isinstance(leaving.code, str):
            print(leaving.code, file=sys.stderr, flush=True)
        return int(bool(leaving.code))
    except Exception as error:  # before the script has opened its log, as in its imports
        Path(log).write_text(explain(error) + "\n", encoding="utf-8")
        return 1
    return 0
