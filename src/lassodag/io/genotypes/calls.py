"""From dosages to whole calls."""

import numpy as np

MISSING_CODES = (-1, -9, 9)
MAX_DOSAGE = 8  # an octoploid's
NO_CALL = -128  # stands for NaN among int8
UNCERTAIN = 0.25  # halfway from a whole call to a toss-up


def as_floats(dosages: np.ndarray) -> np.ndarray:
    return np.where(dosages == NO_CALL, np.nan, dosages) if dosages.dtype == np.int8 else dosages


def hard_calls(dosages: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Calls from 0, and the share that was missing, for variants in rows.

    Dosages are rounded, halves to the even call so that either allele may be the counted one. A
    missing call becomes the variant's most common one.
    """
    calls = dosages
    if dosages.dtype != np.int8:
        calls = np.rint(np.where(np.isnan(dosages), NO_CALL, dosages)).astype(np.int8)
    lowest, missing = calls.min(axis=1), np.zeros(len(calls))
    if len(gappy := np.flatnonzero(lowest == NO_CALL)):
        calls = calls.copy()
        calls[gappy], missing[gappy] = _filled(calls[gappy])
        lowest = calls.min(axis=1)
    return calls - lowest[:, None], missing


def _filled(calls: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    def count(mask: np.ndarray) -> np.ndarray:
        return mask.view(np.uint8).sum(axis=1, dtype=np.uint32)

    gaps = calls == NO_CALL
    levels = np.arange(-1, max(calls.max(), 0) + 1, dtype=np.int8)
    commonest = levels[np.argmax([count(calls == level) for level in levels], axis=0)]
    np.copyto(calls, commonest[:, None], where=gaps)
    return calls, count(gaps) / calls.shape[1]


def uncertain_shares(dosages: np.ndarray) -> np.ndarray:
    """For variants in rows, the share of dosages that are far from any whole call."""
    if dosages.dtype == np.int8:
        return np.zeros(len(dosages))
    return (np.abs(dosages - np.rint(dosages)) > UNCERTAIN).mean(axis=1)


def minor_frequencies(calls: np.ndarray) -> np.ndarray:
    """For calls from 0 in rows. A variant with two classes counts as diploid, as 0/0 and 0/1."""
    mean, top = calls.mean(axis=1), calls.max(axis=1)
    return np.minimum(mean, top - mean) / np.maximum(top, 2)


def impossible(dosages: np.ndarray) -> np.ndarray:
    """Mask of the values that no coding of genotypes uses. Some code them as -1, 0 and 1."""
    return (dosages < -1) | (dosages > MAX_DOSAGE)
