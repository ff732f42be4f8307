"""Tables of dosages, either way round, among them PLINK's .raw and .traw."""

import re
from collections.abc import Collection, Sequence

import numpy as np

from lassodag.errors import InputError
from lassodag.io import columns, limits
from lassodag.io.genotypes.calls import MISSING_CODES, impossible
from lassodag.io.genotypes.file import GenotypeFile
from lassodag.io.genotypes.variant import Dosages, Variant, Wanted, make_variant
from lassodag.io.identifiers import match_samples
from lassodag.io.options import ReadOptions
from lassodag.io.tables.layout import Row
from lassodag.io.tables.numbers import whole_number
from lassodag.io.tables.table import Table
from lassodag.tables import unguard_text

_RAW_COLUMNS = ("fid", "iid", "sid", "pat", "mat", "sex", "phenotype")
_COUNTED_ALLELE = re.compile(r"_[^_]+$")  # rs1_T, or rs1_T(/C)
_OTHER_ANNOTATIONS = ("cm", "qual", "filter", "info", "format", "end")
_CALLS = {f"{a}{bar}{b}": str(a + b) for a in (0, 1) for b in (0, 1) for bar in "/|"}
_MANY_MINUS_ONES = 0.1


class DosageTable(GenotypeFile):
    def __init__(
        self, path: str, options: ReadOptions, missing_codes: Sequence[float] | None
    ) -> None:
        self.path = path
        self._table = table = Table(path, options, max_bytes=limits.MAX_STREAMED_BYTES)
        if table.names[:2] == ["chrom", "pos"] and "format" in table.names:
            raise InputError(
                f"{path} looks like a VCF, but does not start with ##fileformat=VCF. Restore its "
                "header, and save it as UTF-8 with no byte-order mark."
            )
        if not table.sample:
            raise InputError(f"{path} has a header and no rows. Export it again.")
        self._codes_given = missing_codes is not None
        self._missing_codes = MISSING_CODES if missing_codes is None else missing_codes
        self._written_as_calls = any(cell in _CALLS for row in table.sample for cell in row[:200])
        self._is_raw = table.names[:2] == ["fid", "iid"]
        self._samples_in_rows = False
        self.spellings = []
        self._minus_ones = self._values = 0
        self._largest = 0.0

        self._place = [table.find(columns.CHROMOSOME), table.find((*columns.POSITION, "start"))]
        self._alleles = [table.find(("counted", "ref")), table.find(("alt",))]
        self._label = table.find((*columns.VARIANT, *columns.SAMPLE, *columns.GENE, "id", "name"))
        if self._is_raw:
            self._label = 1
        elif self._label is None and None in self._place:
            worded = (i for i in range(table.width) if not table.header[i] or table.holds_text(i))
            self._label = 0 if self._written_as_calls else next(worded, 0)

    def labels(self) -> set[str]:
        first = [] if self._label is None else [row[self._label] for row in self._table.sample]
        names = {*first, *self._table.header[: limits.MAX_SAMPLES]}
        return names | {name.partition("_")[2] for name in names if "counted" in self._table.names}

    def find_samples(self, known: Collection[str]) -> None:
        table = self._table
        described = {self._label, *self._place, *self._alleles}
        annotations = (*_OTHER_ANNOTATIONS, *columns.VARIANT) if None not in self._place else ()
        self._columns = [
            column
            for column in range(table.width)
            if table.header[column] and column not in described
            if table.names[column] not in (_RAW_COLUMNS if self._is_raw else annotations)
        ]
        names = [unguard_text(table.header[column]) for column in self._columns]
        self.spellings = [names]
        if "counted" in table.names:  # .traw joins FID and IID
            self.spellings.append([name.partition("_")[2] for name in names])
        elif self._is_raw or (None in self._place and not match_samples(names, known)):
            in_rows = self._row_spellings()
            if self._is_raw or match_samples(in_rows[0], known) or "sample" in table.names[0]:
                self.spellings, self._samples_in_rows = in_rows, True

    def read(self, samples: np.ndarray, wanted: Wanted) -> Dosages:
        read = self._by_sample if self._samples_in_rows else self._by_variant
        yield from read(samples, wanted)
        many = self._minus_ones > _MANY_MINUS_ONES * self._values
        if many and self._largest <= 1 and not self._codes_given:
            raise InputError(
                f"{self.path} holds -1, 0 and 1, so -1 may be a genotype or a missing call. Set "
                "cohort.missing_call_codes to [] for the first, or to [-1] for the second."
            )

    def _row_spellings(self) -> list[list[str]]:
        label = self._label or 0
        rows = []
        for _, cells in self._table.rows():
            rows.append((cells[0], unguard_text(cells[label])))
            if len(rows) > 10 * limits.MAX_SAMPLES:  # so they are variants
                break
        spellings = [[name for _, name in rows]]
        if self._is_raw:
            spellings += [["_".join(row) for row in rows], [family for family, _ in rows]]
        return spellings

    def _by_variant(self, samples: np.ndarray, wanted: Wanted) -> Dosages:
        chosen = [self._columns[sample] for sample in samples]
        leading = 1 + max(i for i in (self._label, *self._place, *self._alleles) if i is not None)
        rows = self._table.rows(leading=leading, keep=lambda cells: wanted(self._variant(cells)))
        for row in rows:
            yield self._variant(row[1]), self._dosages(row, chosen)

    def _by_sample(self, samples: np.ndarray, wanted: Wanted) -> Dosages:
        chosen, variants = [], []
        for column in self._columns:
            name = unguard_text(self._table.header[column])
            variant = make_variant(_COUNTED_ALLELE.sub("", name) if self._is_raw else name)
            if wanted(variant) and not name.endswith("_HET"):
                chosen.append(column)
                variants.append(variant)
        if not chosen:
            return
        place = {row: index for index, row in enumerate(samples.tolist())}
        dosages = np.empty((len(chosen), len(samples)), dtype=np.float16)
        for number, row in enumerate(self._table.rows()):
            if number in place:
                dosages[:, place[number]] = np.rint(self._dosages(row, chosen))
        yield from zip(variants, dosages, strict=True)

    def _variant(self, cells: list[str]) -> Variant:
        name, chromosome, position, ref, alt = (
            "" if column is None else cells[column]
            for column in (self._label, *self._place, *self._alleles)
        )
        place = whole_number(position) if position and chromosome else 0
        return make_variant(unguard_text(name), chromosome, place or 0, ref, alt)

    def _dosages(self, row: Row, chosen: list[int]) -> np.ndarray:
        if self._written_as_calls:
            row = row[0], [_CALLS.get(cell, cell) for cell in row[1]]
        dosages = self._table.numbers(row, chosen)
        self._values += len(dosages)
        self._minus_ones += int(np.count_nonzero(dosages == -1))
        for code in self._missing_codes:
            dosages[dosages == code] = np.nan
        self._largest = np.fmax.reduce(dosages, initial=self._largest)
        if (wrong := impossible(dosages)).any():
            raise self._table.error(
                row[0],
                chosen[wrong.argmax()],
                f"{dosages[wrong][0]:g} is not a dosage. If it marks a missing call, list it in "
                "cohort.missing_call_codes.",
            )
        return dosages
