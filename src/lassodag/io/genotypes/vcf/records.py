"""The dosages of one VCF record."""

from typing import Any

import numpy as np

from lassodag.errors import InputError
from lassodag.io.genotypes.calls import NO_CALL

_MISSING_ALLELE, _NO_ALLELE = -1, -2  # the second is the gap beside a haploid call


def dosages_of(record: Any, allele: int, path: str) -> np.ndarray:
    """Copies of that ALT allele in every sample: from GT, and from DS where GT has no call.

    A haploid call, as on a male's X, counts twice, as it does in PLINK.
    """
    fields, alleles = record.FORMAT, None
    if "GT" in fields:
        alleles = record.genotype.array()[:, :-1]  # the last column is the phase
        calls = _counted(alleles, allele)
        if "DS" not in fields or calls.min() != NO_CALL:
            return calls
    elif "DS" not in fields:
        raise InputError(f"{path} has neither GT nor DS at {record.CHROM}:{record.POS}.")
    dosages = _declared(record, allele)
    if dosages is None and alleles is None:
        raise InputError(
            f"{path} does not declare DS as a number. Add to its header: "
            '##FORMAT=<ID=DS,Number=A,Type=Float,Description="Dosage">'
        )
    if dosages is None:
        return calls
    haploid = _haploid(record, alleles, len(dosages))
    if not (dosages[haploid] > 1).any():  # else the program has doubled them itself
        dosages[haploid] *= 2
    return dosages if alleles is None else np.where(calls == NO_CALL, dosages, calls)


def _counted(alleles: np.ndarray, allele: int) -> np.ndarray:
    copies = (alleles == allele).view(np.int8)
    if alleles.shape[1] == 2:
        calls = copies[:, 0] + copies[:, 1]
    else:
        calls = copies.sum(axis=1, dtype=np.int8) * np.int8(2 if alleles.shape[1] == 1 else 1)
    if alleles.min() < 0:
        if alleles.shape[1] > 1:
            calls[alleles[:, 1] == _NO_ALLELE] *= 2
        for copy in alleles.T:
            calls[copy == _MISSING_ALLELE] = NO_CALL
    return calls


def _declared(record: Any, allele: int) -> np.ndarray | None:
    if (values := _numbers(record, "DS")) is None:
        return None
    if allele > values.shape[1]:
        return np.full(len(values), np.nan)
    return values[:, allele - 1]


def _haploid(record: Any, alleles: np.ndarray | None, samples: int) -> np.ndarray:
    """Mask of the samples with one copy of the site, by how many values their other fields have."""
    alts = len(record.ALT)
    for field, count in (("HDS", alts), ("GP", alts + 1), ("AP2", 0)):
        if field in record.FORMAT and (values := _numbers(record, field)) is not None:
            return np.isfinite(values).sum(axis=1) == count
    if alleles is not None:
        single = (alleles != _NO_ALLELE).sum(axis=1) == 1
        if (alleles[single, 0] >= 0).any():  # else a lone "." may stand for any missing call
            return single
    return np.zeros(samples, dtype=bool)


def _numbers(record: Any, field: str) -> np.ndarray | None:
    values = record.format(field)
    if values is None or values.dtype.kind not in "fi":
        return None
    with np.errstate(invalid="ignore"):  # htslib marks gaps with signalling NaNs
        values = values.astype(float)
    return np.where(values < 0, np.nan, values)
