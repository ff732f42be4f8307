"""One dataset's lasso jobs: the files they share, each job's work, and the gathering."""

import functools
import threading
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from lassodag.parallel import use_one_blas_thread
from lassodag.pipeline.lasso_jobs.batch_files import load_batch, save_batch
from lassodag.pipeline.lasso_jobs.regressions import Regressions

_OPENING = threading.Lock()


def _open(name: str, files: Any) -> Regressions:
    with _OPENING:
        written = Path(files.matrix).stat().st_mtime_ns
        return _open_once(name, str(files.matrix), str(files.targets), written)


@functools.cache
def _open_once(name: str, matrix: str, targets: str, _written: int) -> Regressions:
    use_one_blas_thread()
    return Regressions.open(name, matrix, targets)


def regress_batch(batch: Any, files: Any, output: str) -> None:
    regressions = _open(batch.dataset, files)
    entries = [regressions.entries(target) for target in range(int(batch.start), int(batch.stop))]
    save_batch(batch.dataset, output, np.concatenate(entries))


def gather(name: str, files: Any, outputs: Sequence[str]) -> dict[str, str]:
    """One file for each of the dataset's methods. Returns what their record should say."""
    regressions = _open(name, files)
    entries = np.concatenate([load_batch(name, path) for path in files.batches])
    for pvalues, output in zip(regressions.pvalues(entries), outputs, strict=True):
        pvalues.save(output)
    _open_once.cache_clear()  # a mapped file keeps its disk space
    return {"content": regressions.content}


def remove_empty_logs(folder: str) -> None:
    """Snakemake makes one for every job."""
    for log in Path(folder).glob("*.log"):
        with suppress(OSError):
            if log.stat().st_size == 0:
                log.unlink()
