"""PLINK 2, through pgenlib."""

import os
from contextlib import ExitStack
from dataclasses import replace

import numpy as np
import pgenlib
import pyarrow.compute as pc

from lassodag.io.genotypes.file import BLOCK_CALLS, DosageBlocks
from lassodag.io.genotypes.plink.fileset import PlinkFileset
from lassodag.io.genotypes.selection import Selection
from lassodag.io.genotypes.variants import Variants


class PgenFile(PlinkFileset):
    """Dosages where the file has them. A multiallelic site gives a variant for each ALT allele."""

    coding = "copies of each ALT allele, or their dosage"

    def read_blocks(self, samples: np.ndarray, selection: Selection) -> DosageBlocks:
        step = max(1, BLOCK_CALLS // len(self.spellings[0]) // 2)
        try:
            with ExitStack() as stack:
                pgen, knows_alleles = stack.enter_context(self._open()), False
                for rows, sites in self._candidates(selection, pgen.get_variant_ct()):
                    variants, site, allele = _split_alleles(sites)
                    chosen = np.flatnonzero(selection.sift(variants))
                    if not knows_alleles and allele[chosen].any():
                        pgen, knows_alleles = stack.enter_context(self._open_with_alleles()), True
                    for start in range(0, len(chosen), step):
                        part = chosen[start : start + step]
                        dosages = self._dosages(pgen, rows[site[part]], allele[part])
                        yield variants.take(part), dosages.take(samples, axis=1)
        except RuntimeError as error:
            raise self._mismatch(f" ({' '.join(str(error).split())})") from None

    def _open(self) -> pgenlib.PgenReader:
        """Good for sites with two alleles. At any other, pgenlib misreads or crashes."""
        try:
            return pgenlib.PgenReader(os.fsencode(self.path), len(self.spellings[0]))
        except RuntimeError as error:
            if "multiallelic" not in str(error):
                raise
        return self._open_with_alleles()

    def _open_with_alleles(self) -> pgenlib.PgenReader:
        """This takes a pass over the variants, and 8 bytes for each."""
        path, everyone = os.fsencode(self.path), len(self.spellings[0])
        counts = [np.zeros(1, dtype=np.int32)]
        for *_, sites, _ in self._list.stretches():
            if sites is not None:
                counts.append(pc.count_substring(sites.alts, ",").to_numpy() + 2)
        offsets = np.cumsum(np.concatenate(counts), dtype=np.uintp)
        return pgenlib.PgenReader(path, everyone, len(offsets) - 1, allele_idx_offsets=offsets)

    def _dosages(
        self, pgen: pgenlib.PgenReader, rows: np.ndarray, alleles: np.ndarray
    ) -> np.ndarray:
        """`alleles` is 0 for the only ALT allele of a site, and else counts from 1."""
        dosages = np.empty((len(rows), len(self.spellings[0])), dtype=np.float32)
        simple = np.flatnonzero(alleles == 0)
        if len(simple):
            pgen.read_dosages_list(rows[simple].astype(np.uint32), dosages[: len(simple)])
        if len(simple) < len(rows):
            dosages[simple] = dosages[: len(simple)].copy()
            calls = np.empty(dosages.shape[1], dtype=np.int8)
            for index in np.flatnonzero(alleles):
                pgen.read(rows[index], calls, alleles[index])
                dosages[index] = calls
        dosages[dosages < 0] = np.nan
        return dosages


def _split_alleles(sites: Variants) -> tuple[Variants, np.ndarray, np.ndarray]:
    """A variant for each ALT allele, its site, and its number there if the site has several."""
    alts = pc.split_pattern(sites.alts, ",")
    site, starts = alts.value_parent_indices().to_numpy(), alts.offsets.to_numpy()
    allele = (np.arange(len(site)) - starts[site] + 1) * (np.diff(starts)[site] > 1)
    if len(site) == len(sites):
        return sites, site, allele
    return replace(sites.take(site), alts=alts.flatten()), site, allele
