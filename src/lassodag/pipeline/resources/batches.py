"""Which target genes go into which job. A job is a range of positions in the order."""

import math
from itertools import pairwise

import numpy as np

from lassodag.pipeline.datasets import Shape
from lassodag.pipeline.resources.costs import target_seconds


def batches_by_count(genes: int, per_job: int) -> list[tuple[int, int]]:
    return list(pairwise([*range(0, genes, per_job), genes]))


def batches_by_cost(shape: Shape, seconds: float) -> list[tuple[int, int]]:
    """The fewest jobs of about equal cost that stay near `seconds` each."""
    spent = np.cumsum(target_seconds(shape))
    jobs = min(math.ceil(spent[-1] / seconds), shape.genes)
    cuts = np.searchsorted(spent, spent[-1] * np.arange(1, jobs) / jobs) + 1
    return list(pairwise(sorted({0, *cuts.tolist(), shape.genes})))
