"""One pass over genotypes, which leaves each stretch's usable variants in a file of its own."""

import tempfile
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path

import numpy as np

from lassodag.eqtl.scan.cis_variants import CisVariants, UsableVariants, extend_spool, start_spool
from lassodag.eqtl.settings import CisSettings
from lassodag.eqtl.stretches import Stretch
from lassodag.io.genotypes.source import Block, Genotypes
from lassodag.storage import atomic_path


def spool_variants(
    stretches: Sequence[Stretch],
    genotypes: Genotypes,
    basis: np.ndarray,
    settings: CisSettings,
    paths: Sequence[str | Path],
) -> int:
    """Write each stretch's usable variants to its path, in one pass. Returns how many were read."""
    regions = [region for stretch in stretches for region in stretch.regions(settings.window)]
    with ExitStack() as stack:
        spools = [stack.enter_context(atomic_path(path)) for path in paths]
        return _deal(genotypes.region_blocks(regions), stretches, spools, basis, settings)


@contextmanager
def spooled(
    stretch: Stretch, blocks: Iterable[Block], basis: np.ndarray, settings: CisSettings
) -> Iterator[CisVariants]:
    with tempfile.NamedTemporaryFile() as file:
        _deal(blocks, [stretch], [Path(file.name)], basis, settings)
        yield CisVariants(file, len(basis))


def _deal(
    blocks: Iterable[Block],
    stretches: Sequence[Stretch],
    spools: Sequence[Path],
    basis: np.ndarray,
    settings: CisSettings,
) -> int:
    # By chromosome and spool, the regions: start, end + 1, start, ...
    edges: dict[str, dict[Path, list[int]]] = defaultdict(lambda: defaultdict(list))
    for stretch, spool in zip(stretches, spools, strict=True):
        start_spool(spool)
        for chromosome, start, end in stretch.regions(settings.window):
            edges[chromosome][spool] += [start, end + 1]
    read = 0
    for block in blocks:
        read += len(block.calls)
        usable = UsableVariants.of(block, basis, settings)
        for spool, bounds in edges[usable.chromosome].items() if len(usable.rows) else ():
            inside = np.searchsorted(bounds, usable.positions, side="right") % 2 == 1
            if inside.any():
                extend_spool(spool, usable, inside)
    return read
