"""The edges that the audited tool could choose from."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from lassodag.io.annotations.gene_lists import read_gene_list, read_gene_order
from lassodag.io.annotations.priors import read_edge_list
from lassodag.io.options import ReadOptions
from lassodag.io.tables.table import Table
from lassodag.tables import unguard_text


@dataclass(frozen=True)
class CandidateEdges:
    """Gene j's candidates are the first `reach[j]` genes except itself, unless `pairs` has them."""

    path: str
    genes: list[str]
    reach: np.ndarray
    pairs: np.ndarray | None = None  # from `pair_codes`
    takes_any_target: bool = False

    @classmethod
    def from_order(cls, path: str, options: ReadOptions) -> "CandidateEdges":
        genes = list(read_gene_order(path, options))
        limits = _stated_candidates(Table(path, options))
        return cls(path, genes, np.array([min(j, limits.get(g, j)) for j, g in enumerate(genes)]))

    @classmethod
    def from_prior(cls, path: str, options: ReadOptions) -> "CandidateEdges":
        """The prior may have cycles, as many tools allow them."""
        edges = [edge for edge in read_edge_list(path, options) if edge[0] != edge[1]]
        genes = sorted({gene for edge in edges for gene in edge})
        place = {gene: index for index, gene in enumerate(genes)}
        regulator, target = (np.array([place[e[end]] for e in edges], int) for end in (0, 1))
        reach = np.bincount(target, minlength=len(genes))
        return cls(path, genes, reach, pair_codes(regulator, target))

    @classmethod
    def from_regulators(cls, path: str, options: ReadOptions) -> "CandidateEdges":
        genes = sorted(read_gene_list(path, options))
        return cls(path, genes, np.zeros(len(genes), int), takes_any_target=True)

    def with_targets(self, regulators: Iterable[str], targets: Iterable[str]) -> "CandidateEdges":
        """Complete a list of regulators from the edge list, which alone tells the targets.

        Lists of transcription factors often name genes that were never measured.
        """
        if not self.takes_any_target:
            return self
        targets = set(targets)
        measured = sorted((targets | set(regulators)) & set(self.genes))
        genes = measured + sorted(targets - set(measured))
        reach = np.array([len(measured) * (gene in targets) for gene in genes], int)
        return CandidateEdges(self.path, genes, reach)

    @property
    def counts(self) -> np.ndarray:
        if self.pairs is not None:
            return self.reach
        return self.reach - (np.arange(len(self.genes)) < self.reach)

    def holds(self, regulator: np.ndarray, target: np.ndarray) -> np.ndarray:
        """A mask of the edges that are candidates. Genes are indices into `genes`."""
        if self.pairs is not None:
            return np.isin(pair_codes(regulator, target), self.pairs)
        return (regulator < self.reach[target]) & (regulator != target)


def pair_codes(regulator: np.ndarray, target: np.ndarray) -> np.ndarray:
    return regulator.astype(np.int64) << 32 | target


def _stated_candidates(table: Table) -> dict[str, int]:
    """lassodag's order.tsv gives fewer to the genes that follow one that is a target only."""
    gene, count = table.find(["gene"]), table.find(["candidates"])
    if gene is None or count is None:
        return {}
    stated = {}
    for row in table.rows():
        number = table.number(row, count)
        if not (number >= 0 and number.is_integer()):
            raise table.error(row[0], count, "this is not a number of candidates.")
        stated[unguard_text(row[1][gene])] = int(number)
    return stated
