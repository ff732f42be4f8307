"""What the numbers in a matrix of genotypes can mean. Variants are in rows, and NaN is missing."""

from collections.abc import Collection

import numpy as np

from lassodag.io.genotypes.calls import UNCERTAIN

_MANY = 0.1  # more than is usual for missing calls
_NEAR = 0.05


def scale_of(values: np.ndarray) -> int:
    """2 for calls written as 0, 0.5 and 1, as by TASSEL; 4 for a tetraploid's quarters; else 1."""
    values = values[np.isfinite(values)]
    if not len(values) or np.ptp(values) > 1:
        return 1
    if (values % 0.25 == 0).all() and (values % 0.5).any():
        return 4
    between = np.abs(values - np.rint(values))
    halves, far = (int((between > gap).sum()) for gap in (0.5 - _NEAR, UNCERTAIN))
    exact = halves and (values % 0.5 == 0).all()
    clustered = 2 * halves > max(far, _NEAR * len(values))
    return 2 if exact or clustered else 1


def minus_one_may_be_a_call(values: np.ndarray) -> bool:
    """Whether the coding may be -1, 0, 1, and not 0, 1 with -1 for a missing call."""
    negative = (values < -UNCERTAIN) & (values >= -1)
    beyond = (values > 1).sum(axis=1) > 0
    if not negative.any() or beyond.mean() > _MANY or beyond[negative.any(axis=1)].any():
        return False
    if negative.mean() > _MANY or (negative & (values != -1)).any():
        return True
    return not too_rare(values, -1, 0, 1)


def too_rare(values: np.ndarray, code: int, middle: int, other: int) -> bool:
    """Whether `code` is rare, and much rarer than a homozygote is in Hardy-Weinberg equilibrium.

    Inbreeding and population structure only add homozygotes.
    """
    seen, heterozygous, opposite = ((values == call).sum(axis=1) for call in (code, middle, other))
    expected = heterozygous * (heterozygous - 1) / (4 * (opposite + 1))
    total = np.minimum(expected, heterozygous).sum()
    few = 0 < seen.sum() <= _MANY * values.size
    return bool(few and seen.sum() < min(0.7 * total, total - 3 * np.sqrt(total)))


def fills_a_sample(values: np.ndarray, code: int) -> bool:
    """Whether `code` is rare, but all that some sample has, as when its genotyping failed."""
    has_code = values == code
    filled = has_code.sum(axis=0) == len(values)
    return len(values) > 5 and bool(
        filled.any() and has_code[:, ~filled].sum() < 0.01 * values.size
    )


def levels_of(values: np.ndarray) -> set[int]:
    return set(map(int, np.unique(np.rint(values[np.isfinite(values)]))))


def is_one_coding(levels: Collection[int]) -> bool:
    """Up to three evenly spaced calls, or all those of an even ploidy."""
    ordered = sorted(levels)
    if len(ordered) <= 3:
        return len(set(np.diff(ordered))) <= 1
    return len(ordered) % 2 == 1 and ordered == list(range(len(ordered)))
