"""The variants near genes, kept in a temporary file and served by position."""

import hashlib
import os
from array import array
from collections import defaultdict
from typing import IO

import numpy as np

from lassodag.eqtl.association import residual_norms
from lassodag.io.annotations.positions import Span
from lassodag.io.genotypes.source import Block

_VARIANT = np.dtype([("position", "i8"), ("pattern", "u8"), ("row", "i8"), ("missing", "f4")])


class CisVariants:
    """Memory holds some 50 bytes for each variant. Nothing served depends on the input's order."""

    def __init__(self, file: IO[bytes], basis: np.ndarray) -> None:
        self._file, self._basis = file, basis
        self._labels, self._label_ends = bytearray(), array("q", [0])
        self._norms = array("d")
        self._added: dict[str, list[np.ndarray]] = defaultdict(list)
        self._variants: dict[str, np.ndarray] = {}
        self._positions: dict[str, np.ndarray] = {}

    def __len__(self) -> int:
        return len(self._norms)

    def add(self, block: Block, usable: np.ndarray) -> None:
        norms = residual_norms(block.calls, self._basis)
        kept = np.flatnonzero(usable & (norms > 0))
        records = defaultdict(list)
        for row, index in enumerate(kept.tolist(), len(self)):
            variant = block.variants[index]
            digest = hashlib.blake2b(block.calls[index].tobytes(), digest_size=8).digest()
            records[variant.chromosome].append(
                (variant.position, int.from_bytes(digest), row, block.missing[index])
            )
            self._labels += variant.label.encode()
            self._label_ends.append(len(self._labels))
        for chromosome, added in records.items():
            self._added[chromosome].append(np.array(added, dtype=_VARIANT))
        self._norms.extend(norms[kept].astype(np.float32).tolist())
        self._file.write(block.calls[kept].tobytes())

    def finish(self) -> None:
        self._file.flush()
        while self._added:
            chromosome, parts = self._added.popitem()
            variants = np.concatenate(parts)
            variants = variants[np.lexsort((variants["pattern"], variants["position"]))]
            self._variants[chromosome] = variants
            self._positions[chromosome] = variants["position"].copy()

    def near(self, span: Span, distance: int) -> np.ndarray:
        """The records of the variants within that distance, by position."""
        if span.chromosome not in self._variants:
            return np.empty(0, dtype=_VARIANT)
        bounds = span.start - distance, span.end + distance + 1
        first, last = np.searchsorted(self._positions[span.chromosome], bounds)
        return self._variants[span.chromosome][first:last]

    def calls(self, rows: np.ndarray) -> np.ndarray:
        """Variants in rows. A sorted genotype file makes this one read."""
        samples, rising = len(self._basis), np.argsort(rows)
        breaks = np.flatnonzero(np.diff(rows[rising]) * samples > 65536) + 1
        calls = np.empty((len(rows), samples), dtype=np.int8)
        for run in np.split(rising, breaks):
            first, last = int(rows[run[0]]), int(rows[run[-1]])
            data = os.pread(self._file.fileno(), (last + 1 - first) * samples, first * samples)
            calls[run] = np.frombuffer(data, np.int8).reshape(-1, samples)[rows[run] - first]
        return calls

    def norms(self, rows: np.ndarray) -> np.ndarray:
        return np.frombuffer(self._norms)[rows].astype(np.float32)

    def label(self, row: int) -> str:
        return self._labels[self._label_ends[row] : self._label_ends[row + 1]].decode()
