"""The cohort's genotype files as one stream of whole calls."""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from lassodag.errors import InputError
from lassodag.io.genotypes.calls import hard_calls
from lassodag.io.genotypes.dosages import DosageTable
from lassodag.io.genotypes.filesets import plink_files
from lassodag.io.genotypes.plink import BedFile, PgenFile
from lassodag.io.genotypes.variant import GenotypeFile, Variant, Wanted, make_variant
from lassodag.io.genotypes.vcf import VcfFile
from lassodag.io.options import ReadOptions
from lassodag.io.tables.lines import first_bytes

_BLOCK_CALLS = 2**19
_CONVERT_WITH_PLINK = (".bgen", ".gen", ".ped", ".tped")


def open_genotypes(
    path: str, options: ReadOptions, missing_codes: Sequence[float] | None = None
) -> GenotypeFile:
    if files := plink_files(path):
        plink = PgenFile if files[0].endswith(".pgen") else BedFile
        return plink(files[0], files[1], files[2], options)
    if first_bytes(path, 16).startswith((b"##fileformat=VCF", b"BCF\x02")):
        return VcfFile(path)
    if Path(path.lower().removesuffix(".gz")).suffix in _CONVERT_WITH_PLINK:
        raise InputError(
            f"{path} is in a format that is not read. Convert it with plink2 --make-pgen."
        )
    return DosageTable(path, options, missing_codes)


class Block(NamedTuple):
    variants: list[Variant]
    calls: np.ndarray  # variants in rows
    missing: np.ndarray  # the share of each variant's calls that were filled in


@dataclass(frozen=True)
class Genotypes:
    files: list[tuple[GenotypeFile, np.ndarray]]  # with the place there of each matched sample
    places: Mapping[str, tuple[str, int]]  # from `variant_positions`

    @property
    def name(self) -> str:
        return self.files[0][0].path + (" and the others" if len(self.files) > 1 else "")

    def blocks(self, wanted: Wanted) -> Iterator[Block]:
        for file, samples in self.files:
            stream = file.read(samples, lambda variant: wanted(self._placed(variant)))
            while batch := list(itertools.islice(stream, max(1, _BLOCK_CALLS // len(samples)))):
                variants = [self._placed(variant) for variant, _ in batch]
                yield Block(variants, *hard_calls(np.array([dosages for _, dosages in batch])))

    def _placed(self, variant: Variant) -> Variant:
        place = self.places.get(variant.id)
        return make_variant(variant.id, *place, variant.ref, variant.alt) if place else variant
