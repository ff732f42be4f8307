"""The genes' windows, in groups that are small enough to hold at once."""

import itertools
from collections.abc import Iterator

import numpy as np

from lassodag.eqtl.scan.cis_variants import CisVariants
from lassodag.io.annotations.positions import Span


def neighbouring_windows(
    spans: dict[str, Span], variants: CisVariants, distance: int, most: int
) -> Iterator[tuple[np.ndarray, dict[str, slice]]]:
    """The records of consecutive variants, and which of them are in each gene's window.

    A group has at most `most` variants, or twice those of a window. Empty windows are left out.
    """
    in_order = sorted(spans, key=spans.__getitem__)
    for chromosome, members in itertools.groupby(in_order, lambda gene: spans[gene].chromosome):
        genes = list(members)
        ends = np.array([spans[gene][1:] for gene in genes]) + np.array([-distance, distance])
        ranks = variants.count_before(chromosome, ends + np.array([0, 1])).tolist()
        for group in _groups(ranks, most):
            region = Span(chromosome, int(ends[group[0], 0]), int(ends[group, 1].max()))
            offset = ranks[group[0]][0]
            windows = {genes[i]: slice(ranks[i][0] - offset, ranks[i][1] - offset) for i in group}
            yield variants.within(region), windows


def _groups(ranks: list[list[int]], most: int) -> Iterator[list[int]]:
    group: list[int] = []
    start = reach = 0
    for index, (first, last) in enumerate(ranks):
        if first == last:
            continue
        if group and (first > reach or last - start > max(most, 2 * (last - first), reach - start)):
            yield group
            group = []
        if not group:
            start = reach = first
        group.append(index)
        reach = max(reach, last)
    if group:
        yield group
