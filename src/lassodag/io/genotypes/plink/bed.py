"""PLINK 1: two bits for each call, and the same number of bytes for each variant."""

from pathlib import Path

import numpy as np

from lassodag.errors import InputError
from lassodag.io.files import first_bytes
from lassodag.io.genotypes.calls import NO_CALL
from lassodag.io.genotypes.file import BLOCK_CALLS, DosageBlocks
from lassodag.io.genotypes.plink.fileset import PlinkFileset
from lassodag.io.genotypes.selection import Selection
from lassodag.io.options import ReadOptions

_MAGIC = b"\x6c\x1b\x01"
_CALLS = np.array([2, NO_CALL, 1, 0], dtype=np.int8)  # copies of the .bim file's first allele
_FOUR_CALLS = _CALLS[np.arange(256)[:, None] >> [0, 2, 4, 6] & 3].view(np.uint32).ravel()


class BedFile(PlinkFileset):
    coding = "copies of the first allele of the .bim file"

    def __init__(self, bed: str, bim: str, fam: str, options: ReadOptions) -> None:
        super().__init__(bed, bim, fam, options)
        if first_bytes(bed, 3) != _MAGIC:
            raise InputError(f"{bed} is not a PLINK .bed file. Write it with plink --make-bed.")
        self._width = (len(self.spellings[0]) + 3) // 4
        self._count, rest = divmod(Path(bed).stat().st_size - len(_MAGIC), self._width)
        if rest:
            raise self._mismatch()

    def read_blocks(self, samples: np.ndarray, selection: Selection) -> DosageBlocks:
        step = max(1, BLOCK_CALLS // (4 * self._width))
        for rows, variants in self._candidates(selection, self._count):
            chosen = np.flatnonzero(selection.sift(variants))
            for start in range(0, len(chosen), step):
                part = chosen[start : start + step]
                yield variants.take(part), self._calls(rows[part]).take(samples, axis=1)

    def _calls(self, rows: np.ndarray) -> np.ndarray:
        # Mapped anew for each block, so that the pages of earlier ones are let go.
        packed = np.memmap(self.path, np.uint8, "r", len(_MAGIC), (self._count, self._width))
        return _FOUR_CALLS.take(packed[rows]).view(np.int8)
