"""Cohorts to try the Python functions on, in one call."""

from dataclasses import dataclass

import pandas as pd

from lassodag.datasets.example import example_study
from lassodag.datasets.geuvadis import bundled_cohort
from lassodag.errors import InputError


@dataclass(frozen=True)
class Dataset:
    """The tables of a cohort, as `infer_causal` and `infer_network` take them."""

    expression: pd.DataFrame
    genotypes: pd.DataFrame
    positions: pd.DataFrame
    covariates: pd.DataFrame | None = None
    true_edges: pd.DataFrame | None = None


def load_dataset(name: str = "example") -> Dataset:
    """Load a cohort that comes with lassodag. Nothing is downloaded.

    Args:
        name: "example" (the default) is the tutorial's simulated cohort, of 400 samples and 150
            genes. "geuvadis" is real: 1,000 genes in lymphoblastoid cells of 360 Europeans,
            already rank-normalised.

    Returns:
        An object with five DataFrames. `expression` and `genotypes` have shape (samples, genes),
            and each gene's genotype column is its anchor. `positions` has the columns chr, start
            and end, and is indexed by gene. `covariates` has shape (samples, covariates), and
            `true_edges` the columns regulator, target and effect; both are None for Geuvadis.

    Raises:
        InputError: for any other name.

    Examples:
        >>> import lassodag
        >>> data = lassodag.load_dataset("example")
        >>> data.expression.shape, list(data.covariates)
        ((400, 150), ['sex', 'batch'])

    References:
        Lappalainen et al. (2013). Transcriptome and genome sequencing uncovers functional
        variation in humans. Nature 501, 506-511. The positions are Ensembl's, for GRCh37.
    """
    if name == "example":
        study = example_study()
        calls = study.haplotypes[study.eqtls].sum(axis=1).T
        genotypes = pd.DataFrame(calls, study.expression.index, study.expression.columns)
        return Dataset(study.expression, genotypes, study.positions, study.covariates, study.edges)
    if name == "geuvadis":
        cohort = bundled_cohort()
        positions = pd.DataFrame(cohort.positions, cohort.genes).rename(
            columns={"chromosome": "chr"}
        )
        return Dataset(
            pd.DataFrame(cohort.expression, cohort.samples, cohort.genes),
            pd.DataFrame(cohort.genotypes, cohort.samples, cohort.genes),
            positions[positions["chr"] != ""],
        )
    raise InputError(f"There is no dataset {name!r}. Use 'example' or 'geuvadis'.")
