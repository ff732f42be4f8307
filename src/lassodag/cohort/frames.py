"""A cohort from DataFrames, for `infer_network`."""

import warnings
from collections.abc import Iterable

import numpy as np
import pandas as pd

from lassodag.cohort.cleaning import copies, describe_missing, tie_reasons, tied_shares
from lassodag.cohort.model import Cohort
from lassodag.cohort.ranks import rank_normalize
from lassodag.errors import InputError
from lassodag.io import limits
from lassodag.io.genotypes.calls import MISSING_CODES, hard_calls, impossible
from lassodag.io.identifiers import refuse_repeats
from lassodag.phrases import counted, examples

# As the config's defaults.
_MAX_TIED_SHARE = 0.5
_MAX_MISSING_CALLS = 0.1


def cohort_from_frames(
    expression: pd.DataFrame,
    genotypes: pd.DataFrame | None = None,
    order: Iterable[object] | None = None,
) -> Cohort:
    """Samples are in rows, joined by their index. Genotype column i anchors gene i.

    `order` lists genes, first to last. Genes that it omits, and genes that are constant, mostly
    tied or copies of another, are left out with a warning. A gene whose anchor is monomorphic or
    mostly missing stays, without an anchor.
    """
    expression = _labelled(expression, "expression")
    refuse_repeats(expression.columns, "expression", "gene")
    limits.check_matrix_size("expression", *expression.shape)
    samples = sorted(expression.index)
    if genotypes is not None:
        genotypes = _anchor_columns(_labelled(genotypes, "genotypes"), expression.columns)
        samples = _shared_samples(expression.index, genotypes.index)
    if len(samples) < limits.MIN_SAMPLES:
        raise InputError(
            f"There are {counted(len(samples), 'sample')}, and at least {limits.MIN_SAMPLES} are "
            "needed. Samples go in rows."
        )

    listed = None if order is None else _listed_genes(order, expression.columns)
    columns = np.argsort(np.array(expression.columns, dtype=str))
    if listed is not None:
        columns = columns[expression.columns[columns].isin(listed)]
    genes = np.array(expression.columns[columns], dtype=str)
    values = _numbers(expression.loc[samples].iloc[:, columns], "expression")
    if missing := describe_missing(values, genes, np.array(samples)):
        raise InputError(f"expression has {missing}. Drop or fill them first.")

    calls = anchors = None
    anchored: np.ndarray = np.zeros(len(genes), dtype=bool)
    if genotypes is not None:
        calls = _calls(genotypes.loc[samples].iloc[:, columns])
        anchored = np.ptp(calls, axis=0) > 0
        anchors = np.where(anchored, np.array(genotypes.columns[columns], dtype=str), "")
        _warn("Monomorphic or too often missing: the anchors of", genes[~anchored], "gene")

    scores = rank_normalize(values)
    keep = tie_reasons(tied_shares(values), _MAX_TIED_SHARE) == ""
    keep[list(copies(scores, anchored))] = False
    _warn("Left out as constant, mostly tied or a copy of another:", genes[~keep], "gene")
    if keep.sum() < limits.MIN_GENES:
        raise InputError(f"A network needs two usable genes, and expression has {keep.sum()}.")
    place = {gene: index for index, gene in enumerate(genes[keep].tolist())}
    return Cohort(
        genes=genes[keep],
        samples=np.array(samples),
        expression=scores[:, keep],
        genotypes=None if calls is None else calls[:, keep],
        anchors=None if anchors is None else anchors[keep],
        gene_order=None if listed is None else np.array([place[g] for g in listed if g in place]),
    )


def _labelled(table: pd.DataFrame, name: str) -> pd.DataFrame:
    if np.ndim(table) != 2:
        raise InputError(f"{name} must be a DataFrame with samples in rows.")
    table = pd.DataFrame(table)
    table = table.set_axis([str(label) for label in table.index], axis=0)
    refuse_repeats(table.index, name, "sample")
    return table.set_axis([str(label) for label in table.columns], axis=1)


def _anchor_columns(genotypes: pd.DataFrame, genes: pd.Index) -> pd.DataFrame:
    if genotypes.shape[1] != len(genes):
        raise InputError(
            f"genotypes has {counted(genotypes.shape[1], 'column')} and expression has "
            f"{len(genes):,}. Samples go in rows, and genotype column i is the anchor of gene i."
        )
    named_after_genes = set(genotypes.columns) == set(genes)
    return genotypes[genes] if named_after_genes else genotypes


def _shared_samples(expressed: pd.Index, genotyped: pd.Index) -> list[str]:
    shared = sorted(set(expressed) & set(genotyped))
    if not shared:
        raise InputError(
            f"No sample is in both indexes: expression has {examples(expressed, 3)}, and "
            f"genotypes has {examples(genotyped, 3)}. Samples go in rows."
        )
    _warn("Left out, as only one table has them:", set(expressed) ^ set(genotyped), "sample")
    return shared


def _listed_genes(order: Iterable[object], genes: pd.Index) -> list[str]:
    listed = [str(gene) for gene in order]
    refuse_repeats(listed, "order", "gene")
    if unknown := [gene for gene in listed if gene not in genes]:
        raise InputError(
            f"order has genes that are not columns of expression: {examples(unknown)}."
        )
    _warn("Left out, as the order omits them:", set(genes) - set(listed), "gene")
    return listed


def _numbers(table: pd.DataFrame, name: str) -> np.ndarray:
    try:
        return table.to_numpy(dtype=float, na_value=np.nan, copy=True)
    except (TypeError, ValueError):
        text = examples(table.select_dtypes(exclude=["number", "bool"]).columns)
        raise InputError(
            f"{name} has columns that are not numbers: {text}. Sample IDs go in the index."
        ) from None


def _calls(genotypes: pd.DataFrame) -> np.ndarray:
    dosages = _numbers(genotypes, "genotypes")
    if (dosages == -1).mean() > _MAX_MISSING_CALLS and np.nanmax(dosages) <= 1:
        raise InputError(
            "genotypes may be coded -1, 0, 1, but -1 means a missing call. Code them from 0, with "
            "NaN for missing calls."
        )
    dosages[np.isin(dosages, MISSING_CODES)] = np.nan
    if (wrong := impossible(dosages)).any():
        raise InputError(
            f"genotypes has values that are not dosages, such as {dosages[wrong][0]:g}, in "
            f"{examples(genotypes.columns[wrong.any(axis=0)])}. Code them as 0, 1 and 2."
        )
    calls, missing = hard_calls(dosages.T)
    calls[missing > _MAX_MISSING_CALLS] = 0
    return np.ascontiguousarray(calls.T)


def _warn(what: str, items: Iterable[str], noun: str) -> None:
    if names := sorted(items):
        warnings.warn(f"{what} {counted(len(names), noun)} ({examples(names)})", stacklevel=4)
