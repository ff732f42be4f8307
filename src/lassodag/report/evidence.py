"""What the page shows of an edge's data. It is mailed, so it holds nothing of any one person."""

import numpy as np

from lassodag.cohort.model import Cohort

BIN_EDGES = (-1.75, -1.05, -0.35, 0.35, 1.05, 1.75)  # standard deviations; the outer bins are open
SMALLEST_GROUP = 5  # the mean of fewer people says too much about each
PER_UNIT = 50  # means and standard deviations are stored as whole numbers

_BINS = len(BIN_EDGES) + 1
_BLOCK_VALUES = 2**21


def evidence_records(cohort: Cohort, regulator: np.ndarray, target: np.ndarray) -> np.ndarray:
    """A row of whole numbers for each edge.

    First the samples in each pair of bins, by the regulator's bin and then the target's. Then, for
    each genotype of the regulator's anchor: its samples, and the mean and SD of the regulator and
    of the target. A genotype with too few samples has zeros throughout.
    """
    levels = np.ascontiguousarray(cohort.expression.T, dtype=np.float32)
    bins = np.zeros(levels.shape, np.int8)
    for edge in BIN_EDGES:
        bins += levels >= edge
    calls = None if cohort.genotypes is None else np.ascontiguousarray(cohort.genotypes.T)
    genotypes = 0 if calls is None else int(calls.max()) + 1
    records = np.zeros((len(target), _BINS**2 + 5 * genotypes), "<i4")
    step = max(1, _BLOCK_VALUES // levels.shape[1])
    for start in range(0, len(target), step):
        rows = slice(start, start + step)
        first, second = regulator[rows], target[rows]
        records[rows, : _BINS**2] = _joint_counts(bins[first], bins[second])
        if calls is not None:
            genes = [levels[first], levels[second]]
            groups = [_group(calls[first] == call, genes) for call in range(genotypes)]
            records[rows, _BINS**2 :] = np.hstack(groups)
    return records


def _joint_counts(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    cells = first * _BINS + second + _BINS**2 * np.arange(len(first))[:, None]
    return np.bincount(cells.ravel(), minlength=len(first) * _BINS**2).reshape(len(first), -1)


def _group(members: np.ndarray, genes: list[np.ndarray]) -> np.ndarray:
    size = members.sum(axis=1)
    columns = [size]
    for levels in genes:
        inside = levels * members
        mean = inside.sum(axis=1) / np.maximum(size, 1)
        squares = np.einsum("ij,ij->i", inside, inside) - size * mean**2
        spread = np.sqrt(np.maximum(squares, 0) / np.maximum(size - 1, 1))
        columns += [np.rint(PER_UNIT * mean), np.rint(PER_UNIT * spread)]
    shown = (size >= SMALLEST_GROUP) & (size < members.shape[1])  # all samples: no anchor
    return np.stack(columns, axis=1) * shown[:, None]
