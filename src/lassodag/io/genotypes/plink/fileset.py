"""What PLINK 1 and PLINK 2 share: a list of samples, and a list of variants to choose from."""

import itertools
from collections import Counter
from collections.abc import Collection, Iterator
from contextlib import closing
from pathlib import Path

import numpy as np

from lassodag.errors import InputError
from lassodag.io.files import require_file
from lassodag.io.genotypes.calls import as_floats
from lassodag.io.genotypes.file import GenotypeFile
from lassodag.io.genotypes.plink.variant_list import VariantList
from lassodag.io.genotypes.selection import First, Selection
from lassodag.io.genotypes.variants import Variants
from lassodag.io.options import ReadOptions
from lassodag.io.tables.table import Table


class PlinkFileset(GenotypeFile):
    coding: str

    def __init__(self, calls: str, variants: str, samples: str, options: ReadOptions) -> None:
        require_file(calls)
        require_file(variants)
        self.path, self._list = calls, VariantList(variants)
        self.spellings, self.pace = _sample_spellings(samples, options), options.pace
        self._log = options.log

    def find_samples(self, known: Collection[str]) -> None:
        first = None
        with closing(self.read_blocks(np.arange(len(self.spellings[0])), First(1))) as blocks:
            for variants, dosages in itertools.islice(blocks, 1):
                values = as_floats(dosages[0]).tolist()
                first = variants[0].label, zip(self.spellings[0], values, strict=True)
        self._log.understood(
            "genotypes",
            self.path,
            layout=f"PLINK, with the variants in {Path(self._list.path).name}",
            ids="samples by IID, else by FID_IID, else by FID",
            coding=self.coding,
            ignored=["parents", "sex", "phenotypes", "centimorgans", "FILTER"],
            first=first,
        )

    @property
    def random_access(self) -> bool:
        return True

    def census(self) -> Counter[str]:
        return self._list.census()

    def _candidates(
        self, selection: Selection, count: int
    ) -> Iterator[tuple[np.ndarray, Variants]]:
        """The variants on the selection's chromosomes, with their places among all `count`."""
        regions, end = selection.regions(), 0
        chromosomes = None if regions is None else {region[0] for region in regions}
        for first, size, variants, _ in self._list.stretches(chromosomes):
            if (end := first + size) > count:
                break
            if variants is not None:
                yield np.arange(first, end), variants
        if end != count:
            raise self._mismatch()

    def _mismatch(self, detail: str = "") -> InputError:
        return InputError(
            f"{self.path} is truncated, or does not go with its lists of variants and samples"
            f"{detail}. Write the three files again with PLINK, and do not edit them."
        )


def _sample_spellings(path: str, options: ReadOptions) -> list[list[str]]:
    """IID, FID_IID and FID, from a .fam or a .psam file."""
    table = Table(path, options, delimiter=" ")
    if table.width == 1 and table.preamble[-1:] == [["#IID"]]:  # which looks like a comment
        return [[cells[0] for _, cells in table.rows(with_first=True)]]
    has_header = "iid" in table.names[:2]
    rows = [cells for _, cells in table.rows(with_first=not has_header)]
    if table.names[0] == "iid" and rows:
        return [[cells[0] for cells in rows[rows[0][0] == "IID" :]]]
    if table.width < 2 or not rows:
        raise InputError(f"{path} does not list samples by family ID and individual ID.")
    return [
        [row[1] for row in rows],
        [f"{row[0]}_{row[1]}" for row in rows],
        [row[0] for row in rows],
    ]
