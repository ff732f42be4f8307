"""From dosages to whole calls."""

import numpy as np

MISSING_CODES = (-1, -9, 9)
MAX_DOSAGE = 8  # an octoploid's


def hard_calls(dosages: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Calls from 0, and the share that was missing (NaN), for variants in rows.

    Dosages are rounded, halves to the even call so that either allele may be the counted one. A
    missing call becomes the variant's most common one.
    """
    missing = np.isnan(dosages)
    calls = np.rint(np.where(missing, 0, dosages)).astype(np.int8)
    for variant in np.flatnonzero(missing.any(axis=1) & ~missing.all(axis=1)):
        levels, counts = np.unique(calls[variant, ~missing[variant]], return_counts=True)
        calls[variant, missing[variant]] = levels[counts.argmax()]
    return calls - calls.min(axis=1, keepdims=True), missing.mean(axis=1)


def minor_frequencies(calls: np.ndarray) -> np.ndarray:
    """For calls from 0 in rows. A variant with two classes counts as diploid, as 0/0 and 0/1."""
    mean, top = calls.mean(axis=1), calls.max(axis=1)
    return np.minimum(mean, top - mean) / np.maximum(top, 2)


def impossible(dosages: np.ndarray) -> np.ndarray:
    """Mask of the values that no coding of genotypes uses. Some code them as -1, 0 and 1."""
    return (dosages < -1) | (dosages > MAX_DOSAGE)
