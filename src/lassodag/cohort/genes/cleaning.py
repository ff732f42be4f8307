"""Genes that cannot be used: missing values, ties and copies. Samples are in rows."""

import hashlib
from collections.abc import Iterator

import numpy as np

from lassodag.phrases import counted, examples

_BLOCK_CELLS = 2**22


def column_blocks(values: np.ndarray) -> Iterator[slice]:
    """Slices of columns small enough that a few copies of one cost little memory."""
    step = max(1, _BLOCK_CELLS // max(1, len(values)))
    return (slice(start, start + step) for start in range(0, values.shape[1], step))


def tied_shares(values: np.ndarray) -> np.ndarray:
    """For each column, the share of samples that have its most common value."""
    longest = np.empty(values.shape[1])
    places = np.arange(len(values), dtype=np.int32)
    for columns in column_blocks(values):
        rising = np.sort(values[:, columns].T, axis=1)
        run_starts = np.zeros(rising.shape, dtype=np.int32)
        run_starts[:, 1:] = np.where(rising[:, 1:] != rising[:, :-1], places[1:], 0)
        longest[columns] = (places - np.maximum.accumulate(run_starts, axis=1)).max(axis=1) + 1
    return longest / len(values)


def tie_reasons(shares: np.ndarray, max_share: float) -> np.ndarray:
    """Why each gene is dropped for its ties; "" if it is not."""
    tied = f"one value in more than {max_share:.0%} of the samples"
    return np.where(shares == 1, "constant", np.where(shares > max_share, tied, ""))


def copies(scores: np.ndarray, preferred: np.ndarray) -> dict[int, int]:
    """Columns equal to another, each with the one to keep: a preferred one, else the first."""
    originals: dict[bytes, int] = {}
    found = {}
    for column in np.argsort(~preferred, kind="stable").tolist():
        digest = hashlib.sha256(scores[:, column].astype(np.float32).tobytes()).digest()
        if originals.setdefault(digest, column) != column:
            found[column] = originals[digest]
    return found


def describe_missing(values: np.ndarray, genes: np.ndarray, samples: np.ndarray) -> str:
    """Where the missing and infinite values are; "" if there are none."""
    missing = ~np.isfinite(values)
    affected = np.flatnonzero(missing.any(axis=0))
    if not len(affected):
        return ""
    places = (f"{genes[gene]} in {samples[missing[:, gene].argmax()]}" for gene in affected)
    return (
        f"{counted(int(missing.sum()), 'missing or infinite value')} "
        f"in {counted(len(affected), 'gene')}: {examples(places)}"
    )


def impute(values: np.ndarray) -> None:
    """In place: a missing value becomes the gene's median, and ±Inf keeps its rank."""
    for column in np.flatnonzero(np.isnan(values).any(axis=0)):
        gene = values[:, column]
        known = np.sort(gene[~np.isnan(gene)])
        gene[np.isnan(gene)] = known[(len(known) - 1) // 2] if len(known) else 0
