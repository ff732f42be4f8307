"""Leaving out the numbers of a table that are not expression: annotations and other measures."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass

import numpy as np

from lassodag.errors import InputError
from lassodag.io.expression.matrix import Axis
from lassodag.io.expression.measures import one_measure
from lassodag.io.expression.names import describes_genes, describes_samples
from lassodag.io.expression.orientation import KnownIds
from lassodag.io.options import ReadOptions
from lassodag.phrases import examples

_SAMPLES_JUDGED = 200
_FEW = 0.2  # of the genes or samples, which may then be something else


@dataclass(frozen=True)
class Grid:
    samples: Axis
    genes: Axis
    values: np.ndarray  # samples in rows
    left_out: Sequence[str] = ()
    measure: str = ""


def only_expression(path: str, grid: Grid, known: KnownIds, options: ReadOptions) -> Grid:
    """A name that another file has for a sample or a gene is one, whatever it sounds like."""
    headings, names, values = grid.samples.ids, grid.genes.ids, grid.values
    rows = _data(headings, describes_genes, known.samples_among(headings))
    samples, chosen, measure = one_measure(
        path, grid.samples.keeping(rows), options.expression_values, known
    )
    rows = [rows[place] for place in chosen]
    columns = _data(names, describes_samples, known.genes)
    columns = [place for place in columns if names[place] not in samples.others]
    if not rows or not columns:
        raise InputError(f"{path} has no expression values. Export it again.")
    if (len(rows), len(columns)) != values.shape:
        values = values[np.ix_(rows, columns)]
    genes = grid.genes.keeping(columns)
    if not known.samples and (odd := _oddly_named(samples.ids)):
        options.log.warn(
            f"{path} has samples that are named unlike the rest: {examples(odd)}. Remove whatever "
            "is not a sample, such as a gene's length or mean."
        )
    if odd := [name for name in _counts(genes.ids, values) if name not in known.genes]:
        options.log.warn(
            f"{path} has whole numbers, unlike those of the other genes, for {examples(odd)}. "
            "Remove whatever is not a gene, such as a count of cells."
        )
    return Grid(samples, genes, values, _except(headings, rows) + _except(names, columns), measure)


def _data(ids: list[str], describes: Callable[[str], bool], known: Collection[str]) -> list[int]:
    """The places of the IDs that do not name an annotation."""
    named = {place for place, name in enumerate(ids) if name not in known and describes(name)}
    if 2 * len(named) > len(ids):  # as when the samples are called mean_1, mean_2 and so on
        named = {place for place in named if not any(map(str.isdecimal, ids[place]))}
    return [place for place in range(len(ids)) if place not in named]


def _except(ids: list[str], places: list[int]) -> list[str]:
    return [ids[place] for place in sorted(set(range(len(ids))) - set(places))]


def _oddly_named(samples: list[str]) -> list[str]:
    """Those with no number, if all others have one pattern, as S01 and S02 do."""
    words = [name for name in samples if not any(map(str.isdecimal, name))]
    patterns = Counter(re.sub(r"\d+", "0", name) for name in samples if name not in words)
    return words if len(patterns) == 1 and len(words) <= _FEW * len(samples) else []


def _counts(genes: list[str], values: np.ndarray) -> list[str]:
    """The few "genes" with varied whole numbers and no zero, among genes with fractions."""
    values = values[:_SAMPLES_JUDGED]
    whole = (values == np.rint(values)).all(axis=0)
    varied = whole & (values != 0).all(axis=0) & (values != values[0]).any(axis=0)
    return [genes[place] for place in np.flatnonzero(varied)] if whole.mean() <= _FEW else []
