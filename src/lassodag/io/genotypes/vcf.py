"""VCF and BCF, through cyvcf2."""

from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import Any

import cyvcf2
import numpy as np
from cyvcf2.cyvcf2 import set_htslib_log_level

from lassodag.errors import InputError
from lassodag.io.genotypes.file import GenotypeFile
from lassodag.io.genotypes.variant import Dosages, Wanted, make_variant

_MISSING_ALLELE, _NO_ALLELE = -1, -2  # the second is the gap beside a haploid call
_QUIET = 0


class VcfFile(GenotypeFile):
    """GT, or DS in records without GT. A record gives one variant for each ALT allele."""

    def __init__(self, path: str) -> None:
        self.path = path
        try:
            with closing(self._open()) as vcf:
                self.spellings = [list(vcf.samples)]
        except UnicodeDecodeError:
            raise InputError(
                f"{path} has sample IDs that are not UTF-8. Save it as UTF-8."
            ) from None
        if not self.spellings[0]:
            raise InputError(f"{path} lists sites, and no samples. Use the VCF with the genotypes.")

    def read(self, samples: np.ndarray, wanted: Wanted) -> Dosages:
        for record in self._records():
            for allele, alt in enumerate(record.ALT or [""], 1):
                variant = make_variant(record.ID or "", record.CHROM, record.POS, record.REF, alt)
                if wanted(variant):
                    yield variant, self._dosages(record, allele, samples)

    def _open(self) -> Any:
        set_htslib_log_level(_QUIET)  # it warns of every contig that the header omits
        try:
            # An absolute path, as htslib would take some relative ones for URLs.
            return cyvcf2.VCF(str(Path(self.path).resolve()))
        except Exception as error:  # cyvcf2 raises nothing more specific
            raise InputError(
                f"{self.path} has no valid VCF header ({str(error).strip()}). It needs "
                "##fileformat, a #CHROM line split by tabs, and no sample ID twice."
            ) from None

    def _records(self) -> Iterator[Any]:
        last = "its header"
        with closing(self._open()) as vcf:
            while True:
                try:
                    record = next(vcf)
                except StopIteration:
                    return
                except Exception:
                    raise InputError(
                        f"{self.path} is truncated or damaged after {last}. Copy it again, or "
                        "look there for stray spaces."
                    ) from None
                if record.FORMAT or record.ALT:  # else an empty line, whose ID crashes cyvcf2
                    last = f"{record.CHROM}:{record.POS}"
                    yield record

    def _dosages(self, record: Any, allele: int, samples: np.ndarray) -> np.ndarray:
        if "GT" in record.FORMAT:
            alleles = record.genotype.array()[samples, :-1]  # the last column is the phase
            dosages = np.zeros(len(samples))
            for copy in alleles.T:
                dosages += np.where(copy == _MISSING_ALLELE, np.nan, copy == allele)
            if alleles.shape[1] > 1:
                dosages[alleles[:, 1] == _NO_ALLELE] *= 2  # a male's X, as PLINK counts it
            return dosages
        if "DS" in record.FORMAT:
            return self._declared_dosages(record, allele)[samples]
        raise InputError(f"{self.path} has neither GT nor DS at {record.CHROM}:{record.POS}.")

    def _declared_dosages(self, record: Any, allele: int) -> np.ndarray:
        dosages = record.format("DS")
        if dosages.dtype.kind not in "fi":
            raise InputError(
                f"{self.path} does not declare DS as a number. Add to its header: "
                '##FORMAT=<ID=DS,Number=A,Type=Float,Description="Dosage">'
            )
        if allele > dosages.shape[1]:
            return np.full(len(dosages), np.nan)
        dosages = dosages[:, allele - 1].astype(float)
        return np.where(dosages < 0, np.nan, dosages)
