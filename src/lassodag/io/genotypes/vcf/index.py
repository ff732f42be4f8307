"""What a tabix or CSI index says of its file, which cyvcf2 does not tell."""

import gzip
import struct
import zlib
from pathlib import Path
from typing import NamedTuple

_END_BLOCK_BYTES = 28
_TABIX_FIELDS_BYTES = 28  # seven numbers, the last of which is the length of the names
_TABIX_DEPTH = 5


class Index(NamedTuple):
    path: str
    records: dict[str, int]  # by contig, in the order of the file


def index_paths(path: str) -> list[Path]:
    """Beside the file, or beside what it links to."""
    places = dict.fromkeys([Path(path).absolute(), Path(path).resolve()])
    candidates = (Path(f"{place}{suffix}") for place in places for suffix in (".csi", ".tbi"))
    return [candidate for candidate in candidates if candidate.is_file()]


def read_index(path: str, header_contigs: list[str]) -> Index | None:
    """None unless an index ends where the file does: that of an older file would hide variants.

    Dates are no guide, as copying changes them.
    """
    for candidate in index_paths(path):
        try:
            names, totals = _contents(gzip.decompress(candidate.read_bytes()))
            listed = sorted((*total, (names or header_contigs)[i]) for i, total in totals.items())
        except (OSError, EOFError, zlib.error, struct.error, ValueError, IndexError):
            continue
        if listed and _is_end(path, listed[-1][0]):
            return Index(str(candidate), {name: count for _, count, name in listed})
    return None


def _contents(data: bytes) -> tuple[list[str], dict[int, tuple[int, int]]]:
    """The contigs' names, which a BCF keeps in its header, and where each ends with its count."""
    tabix = data.startswith(b"TBI\x01")
    if tabix:
        depth, (contigs,) = _TABIX_DEPTH, struct.unpack_from("<I", data, 4)
        at = 8 + _TABIX_FIELDS_BYTES
        names = data[at : at + struct.unpack_from("<I", data, at - 4)[0]]
        at += len(names)
    else:
        depth, extra = struct.unpack_from("<BxxxI", data, 8)
        names = data[16 + _TABIX_FIELDS_BYTES : 16 + extra]
        (contigs,), at = struct.unpack_from("<I", data, 16 + extra), 20 + extra
    bin_start = struct.Struct("<II" if tabix else "<I8xI")
    bin_of_totals, totals = (8 ** (depth + 1) - 1) // 7 + 1, {}
    for contig in range(contigs):
        (bins,), at = struct.unpack_from("<I", data, at), at + 4
        for _ in range(bins):
            number, chunks = bin_start.unpack_from(data, at)
            at += bin_start.size
            if number == bin_of_totals:
                totals[contig] = struct.unpack_from("<8xQQ", data, at)
            at += 16 * chunks
        if tabix:
            at += 4 + 8 * struct.unpack_from("<I", data, at)[0]
    return names.decode().split("\0")[:-1], totals


def _is_end(path: str, virtual_offset: int) -> bool:
    """Whether no record follows this offset, which is a block's place and a place within it."""
    block, within = divmod(virtual_offset, 2**16)
    left = Path(path).stat().st_size - block
    if not within:
        return left in (0, _END_BLOCK_BYTES)
    if not 0 < left <= 2**16 + _END_BLOCK_BYTES:
        return False
    with Path(path).open("rb") as file:
        file.seek(block)
        try:
            return len(gzip.decompress(file.read())) == within
        except (OSError, EOFError, zlib.error):
            return False
