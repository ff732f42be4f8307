"""Opening the files that describe variants: genotypes, their positions and their eQTLs."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from lassodag.cohort.inputs import named_paths
from lassodag.io.annotations.positions import read_variant_positions
from lassodag.io.eqtls.tables import EqtlTable, read_eqtls
from lassodag.io.genotypes.file import GenotypeFile
from lassodag.io.genotypes.source import open_genotypes
from lassodag.io.options import ReadOptions


@dataclass
class VariantSources:
    """A field is empty if its key is unset, or if the log has a problem with its file."""

    genotypes: list[GenotypeFile] = field(default_factory=list)
    eqtls: EqtlTable | None = None
    positions: dict[str, tuple[str, int]] = field(default_factory=dict)
    paired: bool = False  # the caller gave each gene its variant, so no gene is dropped for it


def open_variants(settings: Mapping[str, Any], options: ReadOptions) -> VariantSources:
    opened = open_genotype_sources(settings, options)
    if paths := named_paths(settings, "eqtls"):
        with options.log.collecting():
            threshold, named = settings["eqtl_threshold"], settings["eqtl_columns"]
            opened.eqtls = read_eqtls(paths, options, threshold, named)
    return opened


def open_genotype_sources(settings: Mapping[str, Any], options: ReadOptions) -> VariantSources:
    """The genotypes and their positions, without the eQTLs."""
    opened, log = VariantSources(), options.log
    for path in named_paths(settings, "genotypes"):
        with log.collecting():
            opened.genotypes.append(open_genotypes(path, options, settings["missing_call_codes"]))
    for path in named_paths(settings, "variant_positions"):
        with log.collecting():
            opened.positions = read_variant_positions(path, options)
    return opened
