"""The .bim and .pvar files, scanned in blocks by Arrow."""

import codecs
import itertools
import re
from collections import Counter
from collections.abc import Collection, Iterator
from contextlib import closing, suppress
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from lassodag.errors import InputError
from lassodag.io.annotations.positions import chromosome_name
from lassodag.io.chunks import read_chunks
from lassodag.io.genotypes.variant import make_variant
from lassodag.io.genotypes.variants import Variants
from lassodag.io.tables.numbers import whole_number

_FIELDS = (b"ID", b"POS", b"REF", b"ALT")
_BIM_COLUMNS = {6: [0, 1, 3, 5, 4], 5: [0, 1, 2, 4, 3]}  # by width; the second lacks centimorgans
_FIRST_CELL = re.compile(rb"[^#\s]+[ \t]")
_NO_PLACE = "0"


class Stretch(NamedTuple):
    """Consecutive lines. Those of one chromosome that was not asked for are only counted."""

    first: int
    size: int
    variants: Variants | None  # the ALT alleles of a site are still joined by commas
    chromosome: str = ""


class VariantList:
    def __init__(self, path: str) -> None:
        self.path = path

    def stretches(self, chromosomes: Collection[str] | None = None) -> Iterator[Stretch]:
        first = 0
        with closing(read_chunks(self.path)) as chunks:
            columns, start = self._header(chunks)
            for chunk in itertools.chain([start], chunks):
                name, size = ("", 0) if chromosomes is None else _one_chromosome(chunk)
                if size and name != _NO_PLACE and name not in (chromosomes or ()):
                    yield Stretch(first, size, None, name)
                elif size := len(variants := self._parsed(chunk, columns)):
                    yield Stretch(first, size, variants)
                first += size

    def census(self) -> Counter[str]:
        counts: Counter[str] = Counter()
        for _, size, variants, chromosome in self.stretches(()):
            counts.update({chromosome: size} if variants is None else variants.chromosomes.tolist())
        return counts

    def _header(self, chunks: Iterator[bytes]) -> tuple[list[int], bytes]:
        """The columns of the chromosome and of `_FIELDS`, and what follows the header."""
        names: list[bytes] = []
        for chunk in chunks:
            lines = chunk.removeprefix(codecs.BOM_UTF8).splitlines(keepends=True)
            for number, line in enumerate(lines):
                if line.startswith(b"#CHROM"):
                    names = line.split()
                elif line.strip() and not line.startswith(b"#"):
                    return self._columns(names, len(line.split())), b"".join(lines[number:])
        raise InputError(f"{self.path} lists no variant. Write it again with PLINK.")

    def _columns(self, names: list[bytes], width: int) -> list[int]:
        if set(_FIELDS) <= set(names):
            return [0, *map(names.index, _FIELDS)]
        if names or width not in _BIM_COLUMNS:
            raise self._malformed()
        return _BIM_COLUMNS[width]

    def _parsed(self, chunk: bytes, columns: list[int]) -> Variants:
        table = None
        if b" " not in chunk or b"\t" not in chunk:
            with suppress(pa.ArrowException):
                table = _text_columns(chunk, " " if b" " in chunk else "\t", columns)
        if table is None or b"#" in chunk or not all(_shortest(column) for column in table):
            width = max(columns) + 1  # padded, commented or ragged: tidy each line first
            rows = [line.split(None, width)[:width] for line in chunk.splitlines()]
            rows = [row for row in rows if row and not row[0].startswith(b"#")]
            if any(len(row) < width for row in rows):
                raise self._malformed()
            if not rows:
                return Variants.of([])
            tidy = b"\n".join(map(b"\t".join, rows)).decode(errors="replace").encode() + b"\n"
            table = _text_columns(tidy, "\t", columns)
        return _variants(*table)

    def _malformed(self) -> InputError:
        return InputError(
            f"{self.path} has a line that is cut or is not a variant, so it does not go with its "
            "calls. Write the three files again with PLINK, and do not edit them."
        )


def _one_chromosome(chunk: bytes) -> tuple[str, int]:
    """The chromosome and the number of lines, if all lines start alike. Else no lines."""
    if not (cell := _FIRST_CELL.match(chunk)) or chunk.endswith(b"\r"):
        return "", 0
    text = np.frombuffer(chunk, np.uint8)
    starts = np.flatnonzero(text[:-1] == ord("\n")) + 1
    if any((text.take(starts + at, mode="clip") != byte).any() for at, byte in enumerate(cell[0])):
        return "", 0
    return chromosome_name(cell[0][:-1].decode(errors="replace")), len(starts) + 1


def _text_columns(chunk: bytes, delimiter: str, columns: list[int]) -> list[pa.StringArray]:
    names = [f"f{column}" for column in columns]
    table = csv.read_csv(
        pa.py_buffer(chunk),
        csv.ReadOptions(use_threads=False, block_size=len(chunk), autogenerate_column_names=True),
        csv.ParseOptions(delimiter=delimiter, quote_char=False),
        csv.ConvertOptions(include_columns=names, column_types=dict.fromkeys(names, pa.string())),
    )
    return [column.combine_chunks() for column in table.columns]


def _shortest(column: pa.StringArray) -> int:
    return pc.min(pc.binary_length(column)).as_py() or 0


def _variants(*columns: pa.StringArray) -> Variants:
    chromosomes, ids, places, refs, alts = columns
    try:
        positions = places.cast(pa.int64()).to_numpy()
    except pa.ArrowInvalid:  # R writes 1e+05
        positions = np.array([whole_number(place) or 0 for place in places.to_pylist()])
    if positions.min() <= 0:  # an ID may give the place
        cells = ids.to_pylist(), chromosomes.to_pylist(), np.maximum(positions, 0).tolist()
        return Variants.of(list(map(make_variant, *cells, refs.to_pylist(), alts.to_pylist())))
    coded = chromosomes.dictionary_encode()
    names = np.array([chromosome_name(name) for name in coded.dictionary.to_pylist()], dtype=object)
    return Variants(
        pc.if_else(pc.equal(ids, "."), "", ids),
        names[coded.indices.to_numpy()],
        positions,
        pc.ascii_upper(refs),
        pc.ascii_upper(alts),
    )
