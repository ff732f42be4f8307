"""PLINK 1 through bed-reader, and PLINK 2 through pgenlib."""

import itertools
import os
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pgenlib
from bed_reader import open_bed

from lassodag.errors import InputError
from lassodag.io import limits
from lassodag.io.genotypes.variant import Dosages, GenotypeFile, Variant, Wanted, make_variant
from lassodag.io.options import ReadOptions
from lassodag.io.tables.lines import first_bytes, require_file
from lassodag.io.tables.numbers import whole_number
from lassodag.io.tables.table import Table

_BED_MAGIC = b"\x6c\x1b\x01"
_BATCH_CALLS = 2**22


class BedFile(GenotypeFile):
    def __init__(self, bed: str, bim: str, fam: str, options: ReadOptions) -> None:
        self.path = bed
        self._bim = Table(bim, options, max_bytes=limits.MAX_STREAMED_BYTES, delimiter=" ")
        self.spellings = _sample_spellings(fam, options)
        if first_bytes(bed, 3) != _BED_MAGIC:
            raise InputError(f"{bed} is not a PLINK .bed file. Write it with plink --make-bed.")
        bytes_per_variant = (len(self.spellings[0]) + 3) // 4
        self._count, rest = divmod(Path(bed).stat().st_size - len(_BED_MAGIC), bytes_per_variant)
        if rest or self._bim.width != 6:
            raise _mismatch(bed)

    def read(self, samples: np.ndarray, wanted: Wanted) -> Dosages:
        # A Path, as bed-reader would take some strings for URLs.
        bed = open_bed(Path(self.path), iid_count=len(self.spellings[0]), sid_count=self._count)
        chosen = ((index, variant) for index, variant in self._variants() if wanted(variant))
        while batch := list(itertools.islice(chosen, max(1, _BATCH_CALLS // len(samples)))):
            indices, variants = zip(*batch, strict=True)
            dosages = bed.read((samples, np.array(indices)), num_threads=1)
            yield from zip(variants, dosages.T, strict=True)

    def _variants(self) -> Iterator[tuple[int, Variant]]:
        count = 0
        for _, (chromosome, name, _, place, alt, ref) in self._bim.rows(with_first=True):
            if count == self._count:
                raise _mismatch(self.path)
            yield count, make_variant(name, chromosome, whole_number(place) or 0, ref, alt)
            count += 1
        if count != self._count:
            raise _mismatch(self.path)


class PgenFile(GenotypeFile):
    """Dosages where the file has them. A multiallelic site gives a variant for each ALT allele."""

    def __init__(self, pgen: str, pvar: str, psam: str, options: ReadOptions) -> None:
        self.path, self._pvar = pgen, pvar
        require_file(pgen)
        require_file(pvar)
        self.spellings = _sample_spellings(psam, options)

    def read(self, samples: np.ndarray, wanted: Wanted) -> Dosages:
        everyone = len(self.spellings[0])
        calls, dosages = np.empty(everyone, np.int8), np.empty(everyone, np.float32)
        try:
            with (
                pgenlib.PvarReader(os.fsencode(self._pvar)) as pvar,
                pgenlib.PgenReader(os.fsencode(self.path), everyone, pvar=pvar) as pgen,
            ):
                for index in range(pvar.get_variant_ct()):
                    name, position = (
                        pvar.get_variant_id(index).decode(),
                        pvar.get_variant_pos(index),
                    )
                    chromosome = pvar.get_variant_chrom(index).decode()
                    ref, *alts = (
                        pvar.get_allele_code(index, allele).decode()
                        for allele in range(pvar.get_allele_ct(index))
                    )
                    for allele, alt in enumerate(alts, 1):
                        variant = make_variant(name, chromosome, position, ref, alt)
                        if not wanted(variant):
                            continue
                        if len(alts) == 1:
                            pgen.read_dosages(index, dosages)
                        else:
                            pgen.read(index, calls, allele)
                            dosages[:] = calls
                        yield variant, np.where(dosages < 0, np.nan, dosages)[samples]
        except (RuntimeError, UnicodeDecodeError) as error:
            raise _mismatch(self.path, f" ({' '.join(str(error).split())})") from None


def _sample_spellings(path: str, options: ReadOptions) -> list[list[str]]:
    """IID, FID_IID and FID, from a .fam or a .psam file."""
    table = Table(path, options, delimiter=" ")
    has_header = "iid" in table.names[:2]
    rows = [cells for _, cells in table.rows(with_first=not has_header)]
    if table.names[0] == "iid":
        return [[cells[0] for cells in rows[rows[0][0] == "IID" :]]]
    if table.width < 2 or not rows:
        raise InputError(f"{path} does not list samples by family ID and individual ID.")
    return [
        [row[1] for row in rows],
        [f"{row[0]}_{row[1]}" for row in rows],
        [row[0] for row in rows],
    ]


def _mismatch(path: str, detail: str = "") -> InputError:
    return InputError(
        f"{path} is truncated, or does not go with its lists of variants and samples{detail}. "
        "Write the three files again with PLINK, and do not edit them."
    )
