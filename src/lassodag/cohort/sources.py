"""Opening every file that a cohort's settings name, before any is matched to another."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

from lassodag.cohort.covariates import CovariateSource, CovariateTable
from lassodag.cohort.inputs import ORDER_KEYS, named_paths
from lassodag.cohort.log import CohortLog
from lassodag.cohort.samples import SampleMap
from lassodag.cohort.variant_sources import VariantSources, open_variants
from lassodag.io.annotations.positions import Span, read_gene_positions
from lassodag.io.annotations.priors import (
    read_edge_list,
    read_gene_list,
    read_gene_order,
    refuse_cycle,
)
from lassodag.io.expression.matrix import Expression, read_matrix
from lassodag.io.options import ReadOptions

Content = TypeVar("Content")


@dataclass(frozen=True)
class Sources:
    """A field is empty if its key is unset, or if the log has a problem with its file."""

    expression: Expression
    variants: VariantSources
    gene_positions: dict[str, Span] | None = None
    covariates: CovariateSource | None = None
    sample_map: SampleMap | None = None
    genes: list[str] | None = None
    gene_order: list[str] | None = None
    prior: list[tuple[str, str]] | None = None
    regulators: list[str] | None = None


def open_sources(settings: Mapping[str, Any], needs_order: bool, log: CohortLog) -> Sources:
    """Problems go in the log. They are raised here only if the expression has one."""
    options = ReadOptions.of(settings, log)
    _check_keys(settings, needs_order, log)

    def read(key: str, reader: Callable[[str, ReadOptions], Content]) -> Content | None:
        for path in named_paths(settings, key):
            with log.collecting():
                return reader(path, options)
        return None

    matrix = read("expression", read_matrix)
    variants = open_variants(settings, options)
    files: dict[str, Any] = {
        "gene_positions": read("gene_positions", read_gene_positions),
        "covariates": read("covariates", CovariateTable),
        "sample_map": read("sample_map", SampleMap.read),
        "genes": read("genes", read_gene_list),
        "gene_order": read("gene_order", read_gene_order),
        "prior": read("prior", _read_prior),
        "regulators": read("regulators", read_gene_list),
    }

    samples = {label for file in variants.genotypes for label in file.labels()}
    samples |= files["covariates"].labels() if files["covariates"] else set()
    samples |= files["sample_map"].ids() if files["sample_map"] else set()
    genes = {gene for edge in files["prior"] or () for gene in edge}
    genes.update(variants.eqtls.best if variants.eqtls else ())
    for key in ("gene_positions", "genes", "gene_order", "regulators"):
        genes.update(files[key] or ())
    if matrix is not None:
        with log.collecting():
            expression = matrix.oriented(settings["samples_in"], samples, genes)
            return Sources(expression, variants, **files)
    raise log.error()


def _read_prior(path: str, options: ReadOptions) -> list[tuple[str, str]]:
    edges = read_edge_list(path, options)
    refuse_cycle(edges, path)
    return edges


def _check_keys(settings: Mapping[str, Any], needs_order: bool, log: CohortLog) -> None:
    problems = log.problems
    if not settings["expression"]:
        problems.append("cohort.expression is not set. Name the file of expression values.")
    if needs_order and not any(settings[key] for key in ORDER_KEYS):
        problems.append(
            "Nothing gives the genes an order. Set cohort.genotypes, cohort.gene_order, "
            "cohort.prior or cohort.regulators; or `order: refined`, to go by expression alone."
        )
    if settings["prior"] and settings["gene_order"]:
        problems.append(
            "cohort.prior lists every candidate edge, so it cannot go with cohort.gene_order. "
            "Keep one."
        )
    for key in ("eqtls", "variant_positions"):
        if settings[key] and not settings["genotypes"]:
            problems.append(f"cohort.{key} is of use only with cohort.genotypes, which is not set.")
