"""Which columns of a table of genotypes describe its rows, and which hold calls."""

import re
from functools import cached_property

from lassodag.io import columns
from lassodag.io.annotations.units import split_unit
from lassodag.io.tables.numbers import is_missing
from lassodag.io.tables.table import Table
from lassodag.tables import unguard_text

VARIANT_ID = (*columns.VARIANT, "rs", "locus", "markername", "snpname")
_OF_SAMPLES = ("fid", "iid", "sid", "pat", "mat", "sex", "phenotype", "pgm")  # PLINK and R/qtl
_OF_VARIANTS = (
    "cm", "qual", "filter", "info", "format", "end", *VARIANT_ID,
    "strand", "assembly", "center", "protlsid", "assaylsid", "panellsid", "qccode",  # HapMap
)  # fmt: skip
_MEGABASES = re.compile(r"mbp?(mm|rn|grc[a-z])?\d+")  # GeneNetwork's Mb_mm10
_BCFTOOLS_NUMBER = re.compile(r"^\[\d+\]")
_CALL_FIELDS = ("GT", "TGT", "DS", "IUPACGT")  # the first that a table has is read
_WITH_FIELD = re.compile(r"(.+)[:.]([A-Z]{2,7})")  # S1:GT from bcftools, S1.GT from GATK
_LEADING = 8  # the columns among which IDs are looked for


class Columns:
    def __init__(self, table: Table) -> None:
        self._table = table
        self.header = [unguard_text(name) for name in table.header]
        self._names = table.names
        if _BCFTOOLS_NUMBER.match(self.header[0]):
            self.header = [_BCFTOOLS_NUMBER.sub("", name) for name in self.header]
            self._names = [columns.simplified(name) for name in self.header]
        self.is_raw = self._names[:2] == ["fid", "iid"]
        self.is_traw = "counted" in self._names
        self.chromosome = self._find(*columns.CHROMOSOME)
        self.position = self._position()
        self.ref, self.alt = self._find("counted", "ref"), self._find("alt")
        self.alleles = self._find("alleles")  # HapMap's A/G
        self.has_places = self.chromosome is not None and self.position is not None

    def name(self, column: int) -> str:
        """Simplified."""
        return self._names[column]

    @cached_property
    def variant_id(self) -> int | None:
        """If variants are in rows."""
        named = self._find(*VARIANT_ID, *columns.SAMPLE, *columns.GENE, "id", "name")
        if named is not None or self.has_places:
            return named
        worded = [column for column in self.id_candidates if self._table.holds_text(column)]
        return next(iter(worded), 0)

    @cached_property
    def id_candidates(self) -> list[int]:
        """The leading columns that could name the rows. Calls repeat, and IDs do not."""
        found = []
        for column in range(min(_LEADING, self._table.width)):
            cells = [row[column] for row in self._table.sample if not is_missing(row[column])]
            named = self.names_samples(column) or self._names[column] in ("id", "name")
            distinct = len(set(cells)) > 0.9 * len(cells)
            if named or not self.header[column] or (distinct and not any(map(_is_fraction, cells))):
                found.append(column)
        if (late := self._find(*columns.SAMPLE, "id")) is not None and late not in found:
            found.append(late)
        return found

    def names_samples(self, column: int) -> bool:
        name = self._names[column]
        general = name in (*VARIANT_ID, *columns.GENE, "id")
        return "sample" in name or (columns.is_id_name(self.header[column]) and not general)

    def of_samples(self) -> dict[int, str]:
        """The columns of calls and their samples, if variants are in rows."""
        described = {self.variant_id, self.chromosome, self.position}
        described |= {self.ref, self.alt, self.alleles}
        found = {
            column: name
            for column, name in enumerate(self.header)
            if name and column not in described
            if self.chromosome is None or self._names[column] not in _OF_VARIANTS
        }
        parts = {column: _WITH_FIELD.fullmatch(name) for column, name in found.items()}
        fields = [part[2] for part in parts.values() if part]
        field = next((field for field in _CALL_FIELDS if fields.count(field) > 1), None)
        if field and 2 * len(fields) > len(found):
            return {column: part[1] for column, part in parts.items() if part and part[2] == field}
        return found

    def of_variants(self, sample_id: int | None) -> list[int]:
        """The columns of calls, if samples are in rows."""
        ids = (sample_id, *(i for i in self.id_candidates if sample_id and i < sample_id))
        return [
            column
            for column, name in enumerate(self.header)
            if name and column not in ids and not name.endswith("_HET")
            if not (self.is_raw and self.describes_samples(column))
        ]

    def describes_samples(self, column: int) -> bool:
        """Unless a variant is named after a gene, such as Pgm."""
        return self._names[column] in _OF_SAMPLES

    def _find(self, *names: str) -> int | None:
        return next((self._names.index(name) for name in names if name in self._names), None)

    def _position(self) -> int | None:
        plain = self._find(*columns.POSITION, "start")
        if plain is not None or self.chromosome is None:
            return plain
        with_unit = [
            column
            for column, name in enumerate(self._names[: 2 * _LEADING])
            if _MEGABASES.fullmatch(name)
            or (split_unit(name)[0] in ("", *columns.POSITION) and split_unit(name)[1])
            if not name.endswith("cm")
        ]
        return with_unit[0] if len(with_unit) == 1 else None


def _is_fraction(cell: str) -> bool:
    whole, point, decimals = cell.lstrip("-").partition(".")
    return bool(point) and len(whole) < 2 and decimals.isdecimal()
