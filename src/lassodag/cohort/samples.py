"""Joining the samples of the expression to those of the other files, by ID."""

from collections import Counter
from dataclasses import dataclass

from lassodag.cohort.log import CohortLog
from lassodag.errors import InputError
from lassodag.io.expression.matrix import Expression
from lassodag.io.identifiers import match_samples, note_inexact, refuse_repeats
from lassodag.io.options import ReadOptions
from lassodag.io.tables.numbers import is_missing
from lassodag.io.tables.table import Table
from lassodag.phrases import counted, examples

_GENOTYPE_WORDS = ("geno", "dna", "vcf", "plink", "iid", "donor", "individual", "subject")


@dataclass(frozen=True)
class SampleMap:
    path: str
    columns: list[list[str]]  # those named after genotypes last; a header is a row like any other

    @classmethod
    def read(cls, path: str, options: ReadOptions) -> "SampleMap":
        table = Table(path, options)
        if table.width < 2:
            raise InputError(f"{path} has one column. A sample map pairs two IDs on each line.")
        rows = [table.header, *(cells for _, cells in table.rows())]
        order = sorted(
            range(table.width),
            key=lambda i: any(word in table.names[i] for word in _GENOTYPE_WORDS),
        )
        return cls(path, [[row[column] for row in rows] for column in order])

    def ids(self) -> set[str]:
        return {cell for column in self.columns for cell in column}

    def translations(self, expression: Expression, log: CohortLog) -> list[list[tuple[str, str]]]:
        """For each other column, its (expression sample, ID) pairs; genotypes' columns first."""
        matches = [match_samples(column, expression.samples) for column in self.columns]
        own = max(range(len(matches)), key=lambda column: len(matches[column]))
        if not matches[own]:
            raise _nothing_shared(expression, self.path, self.columns[0][1:] or self.columns[0])
        note_inexact(matches[own], self.path, "sample", log)
        return [
            sorted(
                {
                    (matches[own][name], other)
                    for name, other in zip(self.columns[own], column, strict=True)
                    if name in matches[own] and not is_missing(other)
                }
            )
            for index, column in reversed(list(enumerate(self.columns)))
            if index != own
        ]


class SampleJoin:
    """The expression's samples, less those that a file lacks."""

    def __init__(self, expression: Expression, sample_map: SampleMap | None, log: CohortLog):
        self._expression, self._map, self._log = expression, sample_map, log
        self._kept = set(expression.samples)
        self._direct = [(sample, sample) for sample in expression.samples]
        self._mapped = sample_map.translations(expression, log) if sample_map else []
        if sample_map:
            listed = {sample for pairs in self._mapped for sample, _ in pairs}
            self.drop(self._kept - listed, f"not in {sample_map.path}")

    @property
    def kept(self) -> list[str]:
        return sorted(self._kept)

    @property
    def has_map(self) -> bool:
        return self._map is not None

    def known_ids(self) -> set[str]:
        return {name for pairs in (self._direct, *self._mapped) for _, name in pairs}

    def drop(self, samples: set[str], reason: str) -> None:
        self._log.dropped_samples |= dict.fromkeys(samples & self._kept, reason)
        self._kept -= samples

    def link(
        self, path: str, spellings: list[list[str]], prefer_map: bool
    ) -> tuple[int, dict[str, int]]:
        """The spelling that matches best, and the place in it of each expression sample.

        With `prefer_map` the sample map is followed even where the IDs would match without it, as
        it may be there to correct a mix-up.
        """
        routes = [self._direct, *self._mapped]
        trials = [
            (route, spelling, match_samples({name for _, name in pairs}, ids))
            for route, pairs in enumerate(routes)
            for spelling, ids in enumerate(spellings)
        ]
        most = max(len(matched) for _, _, matched in trials)
        if not most:
            raise _nothing_shared(self._expression, path, spellings[0], self._map)
        mapped = [
            trial
            for trial in trials
            if trial[0] and 2 * len(trial[2]) >= min(most, len(self._kept))
        ]
        route, spelling, matched = max(
            mapped if prefer_map and mapped else trials, key=lambda trial: len(trial[2])
        )
        ids, used = spellings[spelling], set(matched.values())
        refuse_repeats((name for name in ids if name in used), path, "sample")
        pairs = [(sample, matched[name]) for sample, name in routes[route] if name in matched]
        self._refuse_replicates([pair for pair in pairs if pair[0] in self._kept])
        note_inexact(matched, path, "sample", self._log)

        self.drop(self._kept - {sample for sample, _ in pairs}, f"not in {path}")
        known = self.known_ids()
        for name in set(ids) - used - known:
            self._log.dropped_samples.setdefault(name, "no expression")
        place = {name: index for index, name in enumerate(ids)}
        return spelling, {sample: place[name] for sample, name in pairs}

    def _refuse_replicates(self, pairs: list[tuple[str, str]]) -> None:
        for side in (0, 1):
            uses = Counter(pair[side] for pair in pairs)
            if self._map and (repeated := sorted(name for name in uses if uses[name] > 1)):
                raise InputError(
                    f"{self._map.path} pairs {counted(len(repeated), 'ID')} with several others: "
                    f"{examples(repeated)}. Samples must be independent, so keep one row for each "
                    "donor; the samples that it omits are left out."
                )


def _nothing_shared(
    expression: Expression, path: str, ids: list[str], sample_map: SampleMap | None = None
) -> InputError:
    remedy = (
        f"Check the IDs in {sample_map.path}"
        if sample_map
        else "cohort.sample_map pairs different IDs"
    )
    return InputError(
        f"No sample is in both {expression.path} ({examples(expression.samples, 3)}) and {path} "
        f"({examples(ids, 3)}). {remedy}."
    )
