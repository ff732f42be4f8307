"""The evidence for one edge, as a figure for a notebook."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib import pyplot
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from lassodag.cohort.frames import anchor_columns, cohort_from_frames
from lassodag.errors import InputError
from lassodag.io.frames import labelled
from lassodag.plotting import BLUE

_POINTS: dict[str, Any] = {"s": 9, "color": BLUE, "alpha": 0.45, "linewidths": 0}


def plot_evidence(
    expression: pd.DataFrame,
    genotypes: pd.DataFrame,
    regulator: str,
    target: str,
    *,
    covariates: pd.DataFrame | None = None,
) -> Figure:
    """Draw the evidence for one edge, as the report does, but with a point for each sample.

    The first two panels show the regulator and the target by the genotype of the regulator's
    anchor, with each genotype's mean and its 95% interval. If the edge is causal, the anchor moves
    both. The third shows the target against the regulator. Expression is rank-normalised and freed
    of the covariates, as it is for inference.

    Args:
        expression: shape (samples, genes).
        genotypes: shape (samples, genes), allele counts of each gene's anchor, paired with the
            genes as in `infer_causal`.
        regulator: a column of `expression`.
        target: another column of `expression`.
        covariates: shape (samples, covariates). By default none.

    Returns:
        A pyplot figure with three panels. Unlike the report, it holds each person's values.

    Raises:
        InputError: for an unknown gene, or a regulator without an anchor.

    Examples:
        >>> import lassodag
        >>> data = lassodag.load_dataset("example")
        >>> regulator, target, _ = data.true_edges.iloc[0]
        >>> figure = lassodag.plot_evidence(
        ...     data.expression, data.genotypes, regulator, target, covariates=data.covariates
        ... )
        >>> len(figure.axes)
        3

    References:
        Schadt et al. (2005). An integrative genomics approach to infer causal associations between
        gene expression and disease. Nature Genetics 37, 710-717.
    """
    levels, calls = labelled(expression, "expression"), labelled(genotypes, "genotypes")
    genes = [str(regulator), str(target)]
    if unknown := [gene for gene in genes if gene not in levels.columns]:
        raise InputError(f"{unknown[0]} is not a column of expression. Genes go in columns.")
    if genes[0] == genes[1]:
        raise InputError(f"The regulator and the target are both {genes[0]}. Name two genes.")
    columns = anchor_columns(list(calls.columns), list(levels.columns))
    anchors = pd.DataFrame(
        {gene: calls.iloc[:, columns[gene]] for gene in genes if gene in columns}
    )
    no_anchor = InputError(f"{genes[0]} has no anchor in genotypes, so there is nothing to draw.")
    if genes[0] not in anchors:
        raise no_anchor
    cohort = cohort_from_frames(levels[genes], anchors, covariates=covariates)
    first, second = (cohort.genes.tolist().index(gene) for gene in genes)
    if cohort.genotypes is None or not cohort.anchored[first]:
        raise no_anchor

    figure, panels = pyplot.subplots(1, 3, figsize=(9, 3), layout="constrained", sharey=True)
    for axes, gene, name in zip(panels, (first, second), genes, strict=False):
        _by_genotype(axes, cohort.genotypes[:, first], cohort.expression[:, gene])
        _label(axes, f"genotype at {genes[0]}", name)
    panels[2].scatter(cohort.expression[:, first], cohort.expression[:, second], **_POINTS)
    _label(panels[2], *genes)
    return figure


def _by_genotype(axes: Axes, calls: np.ndarray, levels: np.ndarray) -> None:
    jitter = np.random.default_rng(0).uniform(-0.2, 0.2, len(calls))
    axes.scatter(calls + jitter, levels, **_POINTS)
    groups = pd.Series(levels).groupby(calls).agg(["mean", "sem"])
    axes.errorbar(groups.index, groups["mean"], 1.96 * groups["sem"], fmt="o-", color="black")
    axes.set_xticks(groups.index)


def _label(axes: Axes, across: str, upward: str) -> None:
    axes.set_xlabel(across, parse_math=False)  # names may hold dollar signs
    axes.set_ylabel(upward, parse_math=False)
    axes.spines[["top", "right"]].set_visible(False)
