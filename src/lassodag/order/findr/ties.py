"""Which gene's edge goes first when probabilities tie, whatever the order of the matrix's rows."""

import numpy as np

_BLOCK_CELLS = 1 << 18


def tie_order(probabilities: np.ndarray) -> np.ndarray:
    """Genes by falling net outflow: the sum of their row less the sum of their column.

    Genes that tie on that too are told apart by a hash of their probabilities to and from each
    group of genes, again and again (colour refinement). Those still alike keep their input order.
    """
    groups = np.unique(-_net_outflow(probabilities), return_inverse=True)[1]
    witnesses = np.arange(len(groups))
    while len(witnesses) and len(tied := np.flatnonzero(np.bincount(groups)[groups] > 1)):
        hashes = np.zeros(len(groups), np.uint64)
        for genes in _blocks(tied, len(witnesses)):
            hashes[genes] = _hash_links(probabilities, genes, witnesses, groups)
        detail = np.unique(hashes, return_inverse=True)[1]
        finer = np.unique(groups * len(groups) + detail, return_inverse=True)[1]
        sizes = np.bincount(finer)[finer]
        # Only groups that have just split can tell more, and one of them follows from the others.
        split = sizes < np.bincount(groups)[groups]
        largest = np.bincount(finer[split], minlength=1).argmax()
        groups, witnesses = finer, np.flatnonzero(split & (finer != largest))
    return np.argsort(groups, kind="stable")


def _blocks(genes: np.ndarray, width: int) -> list[np.ndarray]:
    return np.array_split(genes, min(len(genes), 1 + len(genes) * width // _BLOCK_CELLS))


def _net_outflow(probabilities: np.ndarray) -> np.ndarray:
    """Summed as whole numbers, because a floating-point sum depends on the order of its terms."""
    genes = len(probabilities)
    blocks = _blocks(np.arange(genes), genes)

    def off_diagonal(rows: np.ndarray) -> np.ndarray:
        block = probabilities[rows]
        block[np.arange(len(rows)), rows] = 0
        return block

    exponent = np.frexp(max(np.abs(off_diagonal(rows)).max() for rows in blocks))[1]
    net = np.zeros(genes, np.int64)
    for rows in blocks:
        whole = np.ldexp(off_diagonal(rows), 40 - exponent).astype(np.int64)
        net[rows] += whole.sum(axis=1)
        net -= whole.sum(axis=0)
    return net


def _hash_links(
    probabilities: np.ndarray, genes: np.ndarray, witnesses: np.ndarray, groups: np.ndarray
) -> np.ndarray:
    hashes = _mix(groups[witnesses].astype(np.uint64) + np.uint64(1))
    outgoing = probabilities[np.ix_(genes, witnesses)]
    incoming = probabilities[np.ix_(witnesses, genes)].T
    for links in (outgoing, incoming):
        hashes = _mix(hashes + (links.astype(float) + 0.0).view(np.uint64))  # + 0.0: no minus zero
    return hashes.sum(axis=1, where=genes[:, None] != witnesses)


def _mix(bits: np.ndarray) -> np.ndarray:
    """The SplitMix64 finaliser."""
    bits = (bits ^ (bits >> 30)) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> 27)) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> 31)
