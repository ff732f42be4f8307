"""Covariates: joined to the samples, told from the columns that only keep books, and encoded."""

import contextlib
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import scipy.linalg

from lassodag.cohort.matching.encoding import encode_covariate
from lassodag.cohort.matching.samples import SampleJoin
from lassodag.cohort.residuals import Covariates
from lassodag.errors import InputError
from lassodag.io import columns, limits
from lassodag.io.annotations.covariates import CovariateCells, CovariateFile
from lassodag.io.columns import simplified
from lassodag.io.identifiers import counts_rows, warn_of_repeated_donors
from lassodag.io.options import ReadOptions
from lassodag.io.tables.numbers import (
    PLINK_MISSING,
    Decimals,
    NotANumberError,
    is_missing,
    lone_codes,
)
from lassodag.phrases import counted, examples

_NEVER_COVARIATES = (*columns.SAMPLE, "fid", "")
_MANY_VALUES = 8
_RANK_TOLERANCE = 1e-6  # proportions that sum to 1 do so only to the digits written


@dataclass
class _Joined:
    table: CovariateCells
    decimals: Decimals
    values: list[tuple[str, dict[str, str]]] = field(default_factory=list)  # name, cell by sample
    ignored: list[str] = field(default_factory=list)
    donors: dict[str, dict[str, str]] = field(default_factory=dict)


class CovariateSource:
    """Each covariate's cell for each sample, from files or from a DataFrame."""

    def __init__(self, tables: Sequence[CovariateFile | CovariateCells], options: ReadOptions):
        self._tables, self._options = tables, options
        self._joined: list[_Joined] = []

    def labels(self) -> set[str]:
        """IDs among which are those of the samples."""
        files = (table for table in self._tables if isinstance(table, CovariateFile))
        return {label for file in files for label in file.labels()}

    def join(self, samples: SampleJoin, names: Sequence[str] | None) -> None:
        """Find each sample's values. A sample that lacks one is dropped."""
        tables = [
            table.laid_out(samples.pairing, samples.total)
            if isinstance(table, CovariateFile)
            else table
            for table in self._tables
        ]
        links = [samples.link(t.path, [t.ids], prefer_map=False, title=t.id_title) for t in tables]
        self._require(tables, "covariate_names", names)
        self._require(tables, "covariate_categories", self._options.covariate_categories)
        for table, (_, places) in zip(tables, links, strict=True):
            self._joined.append(self._with_values(table, places, names, samples))

    def encode(self, samples: list[str]) -> Covariates:
        log = self._options.log
        encoded: dict[str, np.ndarray] = {}
        for joined in sorted(self._joined, key=lambda joined: [name for name, _ in joined.values]):
            for name, values in self._encoded(joined, samples):
                encoded[f"{name} ({len(encoded) + 1})" if name in encoded else name] = values
        design = np.hstack([np.empty((len(samples), 0)), *(encoded[n] for n in sorted(encoded))])
        design -= design.mean(axis=0)
        design /= np.linalg.norm(design, axis=0)
        basis = scipy.linalg.orth(design, rcond=_RANK_TOLERANCE) if design.size else design
        paths = ", ".join(table.path for table in self._tables)
        if redundant := design.shape[1] - basis.shape[1]:
            log.info(
                f"{paths}: {counted(redundant, 'column')} determined by the others, and not "
                "counted."
            )
        if len(samples) - basis.shape[1] < limits.MIN_SAMPLES:
            raise InputError(
                f"{paths}: the covariates take {basis.shape[1]} degrees of freedom from "
                f"{len(samples)} samples, and {limits.MIN_SAMPLES} must remain. List fewer in "
                "cohort.covariate_names."
            )
        log.counts["covariates read"] = sum(len(joined.values) for joined in self._joined)
        return Covariates(basis, encoded)

    @staticmethod
    def _require(tables: list[CovariateCells], key: str, names: Sequence[str] | None) -> None:
        present = [name for table in tables for name, _ in table.covariates]
        if unknown := [n for n in names or () if simplified(n) not in map(simplified, present)]:
            raise InputError(
                f"cohort.{key} has {examples(unknown)}, but the covariates in "
                f"{examples(table.path for table in tables)} are {examples(present, 10)}."
            )

    def _with_values(
        self,
        table: CovariateCells,
        places: dict[str, int],
        names: Sequence[str] | None,
        samples: SampleJoin,
    ) -> _Joined:
        some = (
            cells[at].rstrip("% ")
            for _, cells in table.covariates
            for at in sorted(places.values())[:50]
        )
        joined = _Joined(table, Decimals(some, self._options.decimal, table.points_group))
        wanted, before = set(map(simplified, names or ())), len(samples.kept)
        for name, cells in sorted(table.covariates):
            values, plain = {sample: cells[at] for sample, at in places.items()}, simplified(name)
            if columns.is_donor_name(plain) and plain not in wanted:
                joined.donors[name] = values
            if not (plain in wanted if names else self._is_covariate(table, name, cells)):
                joined.ignored.append(name or "an unnamed column")
                continue
            lacking = self._lacking(joined, name, values)
            if 2 * len(lacking) > len(values):
                raise InputError(
                    f"{table.path}: {name} is missing for most samples. List the covariates to "
                    "use in cohort.covariate_names."
                )
            samples.drop(lacking, f"a covariate is missing ({name})")
            joined.values.append((name, values))
        if lost := before - len(samples.kept):
            self._options.log.warn(
                f"{table.path}: {counted(lost, 'sample')} dropped for a missing covariate. Fill it "
                "in, or leave the covariate out of cohort.covariate_names."
            )
        return joined

    def _is_covariate(self, table: CovariateCells, name: str, cells: list[str]) -> bool:
        if simplified(name) in _NEVER_COVARIATES or not any(cells) or cells == table.ids:
            return False
        if len(set(cells)) < len(cells) or not all(map(str.isdecimal, cells)):
            return True
        if columns.is_row_number_name(name) or (columns.is_index_name(name) and counts_rows(cells)):
            return False
        if columns.is_id_name(name) and simplified(name) != "run":
            self._options.log.warn(
                f"{table.path}: {name} has a different whole number for every sample, so it is "
                "taken for an ID. To fit it, rename it, or list it in cohort.covariate_names."
            )
            return False
        if counts_rows(cells):
            self._options.log.warn(
                f"{table.path}: {name} runs {examples(cells, 3)}, and is fitted as a covariate. If "
                "it only numbers the rows, remove it, or leave it out of cohort.covariate_names."
            )
        return True

    def _lacking(self, joined: _Joined, name: str, values: dict[str, str]) -> set[str]:
        """The samples with no value: a word for that, or a code such as -9."""
        options, words = self._options, self._options.missing_words
        numbers = np.full(len(values), np.nan)
        for place, cell in enumerate(values.values()):
            with contextlib.suppress(NotANumberError):
                numbers[place] = joined.decimals.parse_one(cell)
        codes = options.missing_numbers
        if options.missing_value_codes is None:
            if joined.table.is_plink and np.fmin.reduce(numbers) == PLINK_MISSING:
                codes = [PLINK_MISSING]
            is_group = simplified(name) in map(simplified, options.covariate_categories or ())
            if not is_group and (doubtful := [c for c in _codes(numbers) if c not in codes]):
                raise InputError(
                    f"{joined.table.path}: {name} has {doubtful[0]}, far from its other values, as "
                    f"in sample {list(values)[int((numbers == doubtful[0]).argmax())]}. If it "
                    f"means missing, write NA, or set cohort.missing_value_codes to {doubtful} (to "
                    "[] if it is a true value)."
                )
        coded = np.isin(numbers, codes).tolist()
        return {
            sample
            for (sample, cell), is_code in zip(values.items(), coded, strict=True)
            if is_code or _absent(cell) or cell.casefold() in words
        }

    def _encoded(self, joined: _Joined, samples: list[str]) -> list[tuple[str, np.ndarray]]:
        table, log = joined.table, self._options.log
        encoded, kinds = [], defaultdict(list)
        for name, values in joined.values:
            with log.collecting():
                cells = {sample: values[sample] for sample in samples}
                design, kind = encode_covariate(
                    table.path, name, cells, joined.decimals, self._options
                )
                encoded.append((name, design))
                kinds[kind].append(name)
        for name, donors in joined.donors.items():
            warn_of_repeated_donors(f"{table.path}: {name}", {s: donors[s] for s in samples}, log)
        ignored = [*joined.ignored, *kinds.pop("", ())]
        log.understood(
            "covariates",
            table.path,
            layout=table.layout,
            ids=table.id_title,
            coding=f"{PLINK_MISSING} is missing, as in PLINK" if table.is_plink else "",
            used={f"as {kind}": examples(names, 12) for kind, names in kinds.items()},
            ignored=ignored,
            first=(samples[0], ((name, values[samples[0]]) for name, values in joined.values)),
        )
        return encoded


def _codes(numbers: np.ndarray) -> list[float]:
    """An age of -1 is no age, but -1 and 1 may be two groups."""
    others = np.unique(numbers[np.isfinite(numbers) & (numbers != -1)])
    stands_apart = -1 in numbers and len(others) > _MANY_VALUES and others[0] > _MANY_VALUES
    return [*lone_codes(numbers), *[-1] * bool(stands_apart)]


def _absent(cell: str) -> bool:
    return is_missing(cell) and cell.lower() not in ("none", "-")  # those two may be categories
