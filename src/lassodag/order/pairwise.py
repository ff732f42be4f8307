"""The probability that one gene regulates another, given the first one's anchor.

This is the combined test of Findr (Wang and Michoel 2017).
"""

import warnings

import numpy as np
from numpy.typing import ArrayLike

from lassodag.cohort.ranks import rank_normalize
from lassodag.errors import InputError
from lassodag.order.checks import finite_matrix
from lassodag.order.posterior import FEWEST_BINS, NullHistogram, bin_count
from lassodag.order.ratios import CONTROLLED, LINKAGE, RELEVANCE, Block, LikelihoodRatios
from lassodag.parallel import map_threads

_LARGEST_GENOTYPE = np.iinfo(np.int8).max


def pij_gassist(genotypes: ArrayLike, expression: ArrayLike, *, threads: int = 1) -> np.ndarray:
    """The probability that gene i regulates gene j, at [i, j], in single precision.

    Both matrices have samples in rows and genes in columns. Genotype column i is the anchor (best
    cis-eQTL) of gene i, coded 0, 1, 2, ... Expression is rank-normalised here.

    The diagonal is 0. So are the row of a gene whose anchor does not vary, and the row and column
    of a constant gene. With fewer than 56 genes the result is rough, and comes with a warning.
    """
    calls, values = finite_matrix(genotypes, "genotypes"), finite_matrix(expression, "expression")
    if calls.shape != values.shape:
        raise InputError(
            f"genotypes has shape {calls.shape} but expression has shape {values.shape}. "
            "Both need one row per sample and one column per gene."
        )
    invalid = (calls < 0) | (calls > _LARGEST_GENOTYPE) | (calls % 1 != 0)
    if invalid.any():
        row, column = np.unravel_index(invalid.argmax(), invalid.shape)
        raise InputError(
            f"genotypes[{row}, {column}] is {calls[row, column]}, but genotypes must be whole "
            f"numbers from 0 to {_LARGEST_GENOTYPE}. Round dosages and fill in missing calls."
        )
    return pairwise_probabilities(calls.astype(np.int8), rank_normalize(values), threads=threads)


def pairwise_probabilities(
    genotypes: np.ndarray, expression: np.ndarray, *, lost_dof: int = 0, threads: int = 1
) -> np.ndarray:
    """`pij_gassist` on normalised expression, from which `lost_dof` covariates were removed."""
    samples, genes = expression.shape
    varying = np.flatnonzero(np.ptp(expression, axis=0) > 0)
    if len(varying) < genes:
        genotypes, expression = genotypes[:, varying], expression[:, varying]
    ratios = LikelihoodRatios(genotypes, expression, lost_dof)
    _check_samples(samples, int(ratios.classes.max(initial=2)), lost_dof)
    probabilities = np.zeros((genes, genes), np.float32)
    blocks = ratios.blocks()
    if len(varying) < 2 or not blocks:
        return probabilities

    # The bins depend on the largest ratio of all. Computing each block twice saves storing them.
    bins = _choose_bins(len(varying))
    largest = np.max(map_threads(lambda block: _largest(ratios, block), blocks, threads), axis=0)
    largest[largest == 0] = 1.0  # nothing but perfect fits and zeros: any range will do
    histograms = {
        classes: [
            NullHistogram(bins, largest[test], ratios.null_dof(test, classes)) for test in range(3)
        ]
        for classes in {block.classes for block in blocks}
    }
    columns = varying if len(varying) < genes else slice(None)

    def fill(block: Block) -> None:
        for source, tests in zip(block.sources.tolist(), ratios.of(block), strict=True):
            for histogram, row in zip(histograms[block.classes], tests, strict=True):
                histogram.to_posteriors(row, source)
            combined = (tests[LINKAGE] * tests[CONTROLLED] + tests[RELEVANCE]) / 2
            combined[source] = 0
            probabilities[varying[source], columns] = combined

    map_threads(fill, blocks, threads)
    return probabilities


def _largest(ratios: LikelihoodRatios, block: Block) -> np.ndarray:
    """Per test. Perfect fits, as between identical genes, would stretch the bins without end."""
    values = ratios.of(block)
    values[np.arange(len(values)), :, block.sources] = 0
    return values.max(axis=(0, 2), where=values < np.inf, initial=0)


def _check_samples(samples: int, classes: int, lost_dof: int) -> None:
    needed = classes + lost_dof + 2
    if samples < needed:
        covariates = f" and {lost_dof} covariates" if lost_dof else ""
        raise InputError(
            f"Too few samples to order the genes: there are {samples}, and anchors with {classes} "
            f"genotypes{covariates} need at least {needed}. Samples must be in rows."
        )


def _choose_bins(genes: int) -> int:
    bins = bin_count(genes)
    if bins < FEWEST_BINS:
        warnings.warn(
            f"Only {genes} genes take part in the pairwise tests. With fewer than 56, the "
            "probabilities and the gene order are rough: add genes, or supply an order.",
            stacklevel=4,
        )
    return max(bins, FEWEST_BINS)
