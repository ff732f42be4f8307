"""One covariate's cells as columns of numbers: a line, or categories."""

import re
import unicodedata
from collections import Counter

import numpy as np

from lassodag.errors import InputError
from lassodag.io import columns
from lassodag.io.columns import simplified
from lassodag.io.options import ReadOptions
from lassodag.io.tables.numbers import Decimals, NotANumberError, looks_numeric
from lassodag.phrases import examples

_FEW_LEVELS = 8  # more numbers than this are measurements, not the names of groups
_COSTLY = 0.2  # categories for each sample
_WITH_UNIT = re.compile(r"([+-]?[\d.,]+)( ?%| [^\W\d]\S{0,7}|[^\W\d][^\s\d]{1,7}|(?<=\d\d)[ydhgm])")
_BOUND = re.compile(r"[<>≤≥]=? ?[\d.,]+|[\d.,]+ ?(\+|or \w+|and \w+)")
_SUBGROUP = re.compile(r"\d+[a-z]")
_GROUP_NAME = re.compile(
    r"\w*(batch|plate|lane|site|cent(er|re)|flowcell|chip|pool|cage|litter)(id|no)?"
)
_QUANTITY_NAME = re.compile(r"age(at\w+|years?|yrs|days|weeks|months)?|bmi|rin|pmi|weight|height")


def encode_covariate(
    path: str, name: str, cells: dict[str, str], decimals: Decimals, options: ReadOptions
) -> tuple[np.ndarray, str]:
    """One column for a number; for text, an indicator of each level but the first.

    `cells` are by sample. Also returns how they were read, or "" if they are of no use.
    """
    source, log, plain = f"{path}: {name}", options.log, simplified(name)
    words = [unicodedata.normalize("NFKC", cell).casefold() for cell in cells.values()]
    levels, codes = np.unique(words, return_inverse=True)
    listed = plain in map(simplified, options.covariate_categories or ())
    numbers = _without_unit(words) or words
    if not (listed or columns.is_donor_name(plain)) and _is_numeric(numbers, plain):
        values = _parsed(source, numbers, cells, decimals)
        if np.ptp(values) > 0:
            whole = (values == np.rint(values)).all()
            if whole and 2 < len(levels) < len(words) and _GROUP_NAME.fullmatch(plain):
                log.warn(
                    f"{source} holds numbers, so it is fitted as a line. If they name groups, "
                    "write them as b1, b2, or list it in cohort.covariate_categories."
                )
            return values[:, None], "numbers"
    elif len(levels) == len(words):
        is_id = columns.is_id_name(name) or not any(word[:1] in "0123456789<>$€£" for word in words)
        (log.info if is_id else log.warn)(
            f"{source} is different text for every sample, so it is taken for an ID and not used."
            + ("" if is_id else " If it is a measurement or a date, write it as plain numbers.")
        )
        return np.empty((len(words), 0)), ""
    elif len(levels) > 1:
        log.info(f"{source} is text, with {len(levels)} categories ({examples(levels, 4)}).")
        if len(levels) > max(_FEW_LEVELS, _COSTLY * len(words)):
            log.warn(
                f"{source} has {len(levels):,} categories ({examples(levels, 3)}), which cost "
                f"{len(levels) - 1:,} of the {len(words):,} degrees of freedom, and so power. "
                "Merge them into fewer, or leave it out. Give a date as its month, or as a number "
                "of days."
            )
        elif len(lone := levels[np.bincount(codes) == 1]):
            log.warn(f"{source} has categories with one sample ({examples(lone)}). Are they typos?")
        return (codes[:, None] == np.arange(1, len(levels))).astype(float), "categories"
    log.info(f"{source} is constant, and not used.")
    return np.empty((len(words), 0)), ""


def _without_unit(words: list[str]) -> list[str] | None:
    """85.3% and 61 years are numbers, but 6h, 12h and 24h are a few categories."""
    parts = [_WITH_UNIT.fullmatch(word) for word in words]
    found = [part for part in parts if part]
    one_unit = len({part[2] for part in found}) == 1 and 2 * len(found) > len(words)
    if not one_unit or len(set(words)) <= _FEW_LEVELS:
        return None
    return [part[1] if part else word for part, word in zip(parts, words, strict=True)]


def _is_numeric(cells: list[str], name: str) -> bool:
    """Batches 1, 2 and 2b are categories, but a word among measurements is one to ask about."""
    numbers = [cell for cell in cells if looks_numeric(cell)]
    words = Counter(cell for cell in cells if not looks_numeric(cell))
    if not all(number.lstrip("-").isdecimal() for number in numbers):
        return 10 * len(numbers) > len(cells)
    if 2 * len(numbers) > len(cells) and min(words.values(), default=1) == 1:
        return True
    if _GROUP_NAME.fullmatch(name) or all(map(_SUBGROUP.fullmatch, words)):
        return False
    levels = set(map(int, numbers))
    if _QUANTITY_NAME.fullmatch(name):
        return len(levels) > len(words)
    if any(map(_BOUND.fullmatch, words)):
        return len(levels) > max(_FEW_LEVELS // 2, len(words))
    return (
        len(levels) > max(_FEW_LEVELS, len(words)) and max(levels) > len(levels) + 2
    )  # not 1 to n


def _parsed(
    source: str, numbers: list[str], cells: dict[str, str], decimals: Decimals
) -> np.ndarray:
    try:
        values = decimals.parse(numbers)
        if not np.isfinite(values).all():
            raise NotANumberError(int(np.isfinite(values).argmin()), "is not a finite number")
    except NotANumberError as error:
        sample, cell = list(cells.items())[error.index]
        remedy = (
            " Write a number or NA in its place, or list the word in cohort.missing_value_codes, "
            "or the covariate in cohort.covariate_categories."
        )
        raise InputError(
            f"{source} of sample {sample}: {examples([cell])!r} {error}."
            + remedy * (not looks_numeric(cell))
        ) from None
    return values
