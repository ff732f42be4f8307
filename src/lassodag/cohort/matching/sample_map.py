"""A table that pairs the expression's sample IDs with those of the other files."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from lassodag.errors import InputError
from lassodag.io import columns
from lassodag.io.columns import simplified
from lassodag.io.identifiers import counts_rows, match_samples, note_inexact
from lassodag.io.log import ReadLog
from lassodag.io.options import ReadOptions
from lassodag.io.tables.numbers import is_missing
from lassodag.io.tables.table import Table
from lassodag.phrases import examples

Pairs = list[tuple[str, str]]  # the expression's sample, and another ID for it

_WORDS = {
    "expression": re.compile("rna|expr|transcr"),
    "genotypes": re.compile("geno|dna|vcf|plink|iid|donor|individual|subject"),
}
_AS_GOOD = 0.75  # as many matches, by which a column fits as well as the best


@dataclass(frozen=True)
class SampleMap:
    path: str
    columns: list[list[str]]  # a header is a row like any other
    chosen: dict[str, int]  # the columns that the user named, by role

    @classmethod
    def read(cls, path: str, options: ReadOptions) -> "SampleMap":
        table = Table(path, options)
        if table.width < 2:
            raise InputError(f"{path} has one column. A sample map pairs two IDs on each line.")
        rows = [table.header, *(cells for _, cells in table.rows())]
        chosen = table.chosen_columns(options.sample_map_columns, "sample_map_columns")
        return cls(path, [list(column) for column in zip(*rows, strict=True)], chosen)

    def ids(self) -> set[str]:
        return {cell for column in self.columns for cell in column}

    def title(self, column: int) -> str:
        return self.columns[column][0] or f"column {column + 1}"

    def numbers_rows(self, column: int) -> bool:
        header, *cells = self.columns[column]
        return columns.is_index_name(header) and counts_rows(cells)

    def translations(self, samples: Sequence[str], log: ReadLog) -> tuple[int, dict[int, Pairs]]:
        """The column of the expression's IDs, and the pairs that it makes with each other one."""
        everyone = range(len(self.columns))
        matches = {i: match_samples(self.columns[i], samples) for i in everyone}
        free = {i: found for i, found in matches.items() if i != self.chosen.get("genotypes")}
        own = self.chosen.get("expression")
        if own is None:
            fitting = self.best_fitting({i: len(found) for i, found in free.items()}, len(samples))
            readings = {i: set(map(tuple, self._pairs(i, matches[i]).values())) for i in fitting}
            differ = [i for i in fitting if readings[i] != readings[fitting[0]] and matches[i]]
            own = self.settle("expression", [fitting[0], *differ])
        note_inexact(matches[own], self.path, "sample", log)
        return own, self._pairs(own, matches[own])

    def best_fitting(self, matches: dict[int, int], samples: int) -> list[int]:
        """The columns with about the most matches, best first. One that misses none stands out."""
        ranked = sorted(matches, key=lambda column: -matches[column])
        most = matches[ranked[0]]
        is_complete = most >= min(samples, len(self.columns[0]) - 1)
        return [i for i in ranked if matches[i] >= (1 if is_complete else _AS_GOOD) * most]

    def settle(self, role: str, rivals: list[int]) -> int:
        """Of columns that fit and disagree, the one whose name says that it has this role."""
        other = _WORDS["genotypes" if role == "expression" else "expression"]
        names = [simplified(column[0]) for column in self.columns]
        counters = list(filter(self.numbers_rows, range(len(self.columns))))
        id_columns = sum(len(set(column)) == len(column) for column in self.columns)
        spare = counters if id_columns - len(counters) >= 2 else []
        left = rivals
        for fits in (
            lambda i: i not in spare,
            lambda i: not other.search(names[i]),
            lambda i: _WORDS[role].search(names[i]),
        ):
            left = list(filter(fits, left)) or left
        if len(left) > 1:
            shown = (f"{self.title(i)} ({examples(self.columns[i][1:], 3)})" for i in left[:2])
            raise InputError(
                f"{self.path}: both {' and '.join(shown)} could hold the IDs of the {role}. Name "
                f"the right one in cohort.sample_map_columns.{role}."
            )
        return left[0]

    def _pairs(self, own: int, matched: dict[str, str]) -> dict[int, Pairs]:
        """For each other column, the likeliest to name donors first."""

        def likelihood(column: int) -> tuple[bool, bool, int]:
            named = _WORDS["genotypes"].search(simplified(self.columns[column][0]))
            return not self.numbers_rows(column), bool(named), column

        others = sorted(set(range(len(self.columns))) - {own}, key=likelihood, reverse=True)
        return {
            column: sorted(
                {
                    (matched[name], other)
                    for name, other in zip(self.columns[own], self.columns[column], strict=True)
                    if name in matched and not is_missing(other)
                }
            )
            for column in others
        }
