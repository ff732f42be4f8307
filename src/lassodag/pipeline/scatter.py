"""One dataset's lasso jobs: the files they share, each job's work, and the gathering."""

import functools
import threading
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from lassodag.cohort.model import Cohort
from lassodag.datasets.null import null_expression
from lassodag.errors import UnreadableResultError
from lassodag.lasso.targets import Design, target_log_pvalues
from lassodag.network.pvalues import PValues
from lassodag.network.regressions import ordered_design, predictors_of
from lassodag.order.candidates import Candidates
from lassodag.parallel import use_one_blas_thread
from lassodag.pipeline.datasets import METHODS, Shape
from lassodag.pipeline.logs import StepError
from lassodag.storage import load_arrays, save_arrays

_ENTRY = np.dtype([("method", "i1"), ("target", "i4"), ("regulator", "i4"), ("log_p", "f8")])
_OPENING = threading.Lock()


class Dataset:
    """What every job of one dataset reads."""

    def __init__(self, name: str, matrix: str, targets: str) -> None:
        stored = load_arrays(targets, "targets")
        self.name = name
        self.design = Design.open(matrix)
        self.genes = stored["genes"]
        self.max_p = float(stored["max_p"])
        self.candidates = Candidates(self.genes, stored["counts"], stored.get("listed"))


def prepare(shape: Shape, seed: int, sources: Any, output: Any, threads: int) -> None:
    """From the cohort and order among `sources`, or null data if there are none."""
    use_one_blas_thread()
    if sources.get("cohort"):
        cohort = Cohort.load(sources.cohort)
        candidates = Candidates.load(sources.order).first(shape.genes)
        design, genes = ordered_design(cohort, candidates, threads), cohort.genes[candidates.order]
    else:
        candidates = Candidates.complete(np.arange(shape.genes))
        design = Design.from_matrix(null_expression(shape.samples, shape.genes, seed), 0, threads)
        genes = np.array([f"null_{number + 1}" for number in range(shape.genes)])
    design.save(output.matrix)
    listed = {} if candidates.listed is None else {"listed": candidates.listed}
    save_arrays(
        output.targets,
        "targets",
        genes=genes,
        counts=candidates.counts,
        max_p=shape.max_p,
        **listed,
    )


def _open(name: str, files: Any) -> Dataset:
    with _OPENING:
        written = Path(files.matrix).stat().st_mtime_ns
        return _open_once(name, str(files.matrix), str(files.targets), written)


@functools.cache
def _open_once(name: str, matrix: str, targets: str, _written: int) -> Dataset:
    use_one_blas_thread()
    return Dataset(name, matrix, targets)


def regress_batch(batch: Any, files: Any, output: str) -> None:
    dataset = _open(batch.dataset, files)
    targets = range(int(batch.start), int(batch.stop))
    entries = [rows for target in targets for rows in _regress(dataset, target)]
    save_arrays(output, _batch_kind(dataset, output), entries=np.concatenate(entries))


def _regress(dataset: Dataset, target: int) -> list[np.ndarray]:
    methods = METHODS[dataset.name]
    try:
        found = target_log_pvalues(
            dataset.design,
            target,
            predictors_of(dataset.candidates, target),
            methods,
            max_p=dataset.max_p if dataset.max_p < 1 else None,
            covtest_sigma=1.0 if dataset.name.endswith("_high") else None,
        )
        if any(np.isnan(log_p).any() for _, log_p in found.values()):
            raise FloatingPointError("a p-value is NaN")
    except Exception as error:
        gene = dataset.genes[target]
        raise StepError(f"the lasso failed for gene {gene} of {dataset.name}: {error}") from error
    entries = []
    for number, method in enumerate(methods):
        rows = np.empty(len(found[method][0]), _ENTRY)
        rows["method"], rows["target"] = number, target
        rows["regulator"], rows["log_p"] = found[method]
        entries.append(rows)
    return entries


def _batch_kind(dataset: Dataset, path: str) -> str:
    """Stamped on the file, so that one batch cannot pass for another."""
    return f"{dataset.name} batch {Path(path).stem}"


def _load_batch(dataset: Dataset, path: str) -> np.ndarray:
    try:
        return load_arrays(path, _batch_kind(dataset, path))["entries"]
    except UnreadableResultError as error:
        # Without --notemp the matrix would go, and the other genes be done again.
        raise UnreadableResultError(path, error.problem, ["--notemp"]) from None


def gather(name: str, files: Any, outputs: Sequence[str]) -> None:
    """One file for each of the dataset's methods."""
    dataset = _open(name, files)
    entries = np.concatenate([_load_batch(dataset, path) for path in files.batches])
    for number, output in enumerate(outputs):
        rows = entries[entries["method"] == number]
        found = (rows["regulator"], rows["target"], rows["log_p"])
        PValues.from_edges(*found, dataset.candidates.counts, dataset.max_p).save(output)
    _open_once.cache_clear()  # a mapped file keeps its disk space


def remove_empty_logs(folder: str) -> None:
    """Snakemake makes one for every job."""
    for log in Path(folder).glob("*.log"):
        with suppress(OSError):
            if log.stat().st_size == 0:
                log.unlink()
