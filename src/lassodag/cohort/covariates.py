"""The table of covariates: read either way round, and encoded as numbers."""

import unicodedata
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Sequence

import numpy as np
import scipy.linalg

from lassodag.cohort.residuals import Covariates
from lassodag.cohort.samples import SampleJoin
from lassodag.errors import InputError
from lassodag.io import columns, limits
from lassodag.io.identifiers import match_samples
from lassodag.io.log import ReadLog
from lassodag.io.options import ReadOptions
from lassodag.io.tables.numbers import Decimals, NotANumberError, is_missing, looks_numeric
from lassodag.io.tables.table import Table, simplified
from lassodag.phrases import counted, examples

_ID_COLUMNS = (*columns.SAMPLE, "fid", "")
_RANK_TOLERANCE = 1e-6  # proportions that sum to 1 do so only to the digits written


class CovariateSource(ABC):
    """Each covariate's cell for each sample, wherever they come from."""

    def __init__(self, path: str, options: ReadOptions) -> None:
        self.path, self._options = path, options
        self._values: list[tuple[str, dict[str, str]]] = []

    @abstractmethod
    def join(self, samples: SampleJoin, names: Sequence[str] | None) -> None:
        """Find each sample's values. A sample that lacks one is dropped."""

    def encode(self, samples: list[str]) -> Covariates:
        path, log = self.path, self._options.log
        named = [(name, [values[sample] for sample in samples]) for name, values in self._values]
        sample = (cell for _, cells in named for cell in cells[:50])
        decimals = Decimals(sample, self._options.decimal)
        columns, encoded = [np.empty((len(samples), 0))], {}
        for name, cells in named:
            with log.collecting():
                encoded[name] = _encode(f"{path}: {name}", cells, samples, decimals, log)
                columns.append(encoded[name])
        design = np.hstack(columns)
        design -= design.mean(axis=0)
        design /= np.linalg.norm(design, axis=0)
        basis = scipy.linalg.orth(design, rcond=_RANK_TOLERANCE) if design.size else design
        if redundant := design.shape[1] - basis.shape[1]:
            log.info(
                f"{path}: {counted(redundant, 'column')} determined by the others, and not counted."
            )
        if len(samples) - basis.shape[1] < limits.MIN_SAMPLES:
            raise InputError(
                f"{path}: the covariates take {basis.shape[1]} degrees of freedom from "
                f"{len(samples)} samples, and {limits.MIN_SAMPLES} must remain. List fewer in "
                "cohort.covariate_names."
            )
        log.counts["covariates read"] = len(named)
        return Covariates(basis, encoded)

    def _keep(
        self, named: list[tuple[str, list[str]]], places: dict[str, int], samples: SampleJoin
    ) -> None:
        before = len(samples.kept)
        for name, cells in sorted(named):
            values = {sample: cells[place] for sample, place in places.items()}
            lacking = {sample for sample, cell in values.items() if _absent(cell)}
            if 2 * len(lacking) > len(values):
                raise InputError(
                    f"{self.path}: {name} is missing for most samples. List the covariates to "
                    "use in cohort.covariate_names."
                )
            samples.drop(lacking, f"a covariate is missing ({name})")
            self._values.append((name, values))
        if lost := before - len(samples.kept):
            self._options.log.warn(
                f"{self.path}: {counted(lost, 'sample')} dropped for a missing covariate. Fill it "
                "in, or leave the covariate out of cohort.covariate_names."
            )


class CovariateTable(CovariateSource):
    def __init__(self, path: str, options: ReadOptions) -> None:
        super().__init__(path, options)
        self._table = table = Table(path, options)
        self._rows = []
        for _, cells in table.rows():
            self._rows.append(cells)
            if len(self._rows) % 512 == 1:
                limits.check_matrix_size(path, len(self._rows), table.width)
        if not self._rows or table.width < 2:
            raise InputError(f"{path} has no covariates. It needs sample IDs, names and values.")

    def labels(self) -> set[str]:
        """IDs among which are those of the samples."""
        return {
            *self._table.header,
            *(cells[i] for cells in self._rows for i in self._id_columns()),
        }

    def join(self, samples: SampleJoin, names: Sequence[str] | None) -> None:
        table = self._table
        id_columns, known = self._id_columns(), samples.known_ids()
        in_rows = [[cells[column] for cells in self._rows] for column in id_columns]
        found_in_rows = max(len(match_samples(ids, known)) for ids in in_rows)
        if found_in_rows > len(match_samples(table.header, known)):
            spelling, places = samples.link(table.path, in_rows, prefer_map=False)
            named = [
                (table.header[column], [cells[column] for cells in self._rows])
                for column in range(table.width)
                if column != id_columns[spelling] and table.names[column] not in _ID_COLUMNS
            ]
        else:
            label = next((i for i in id_columns if not match_samples([table.header[i]], known)), 0)
            others = [column for column in range(table.width) if column != label]
            ids = [table.header[column] for column in others]
            _, places = samples.link(table.path, [ids], prefer_map=False)
            named = [(cells[label], [cells[i] for i in others]) for cells in self._rows]

        self._keep(self._chosen(named, names), places, samples)

    def _id_columns(self) -> list[int]:
        """Those that may hold the IDs of samples, or the names of covariates."""
        table = self._table
        named = [i for i, name in enumerate(table.names) if name in (*columns.SAMPLE, "id", "")]
        distinct = [
            column
            for column in range(table.width)
            if len({row[column] for row in table.sample}) == len(table.sample)
            if table.holds_text(column)
        ]
        return list(dict.fromkeys([*named, *distinct[:10], 0]))

    def _chosen(
        self, named: list[tuple[str, list[str]]], names: Sequence[str] | None
    ) -> list[tuple[str, list[str]]]:
        if names is None:
            return [(name, cells) for name, cells in named if any(cells)]
        present = {simplified(name) for name, _ in named}
        if unknown := [name for name in names if simplified(name) not in present]:
            raise InputError(
                f"cohort.covariate_names has {examples(unknown)}, but {self._table.path} has "
                f"{examples([name for name, _ in named], 10)}."
            )
        wanted = set(map(simplified, names))
        return [(name, cells) for name, cells in named if simplified(name) in wanted]


def _absent(cell: str) -> bool:
    return is_missing(cell) and cell.lower() not in ("none", "-")  # those two may be categories


def _is_numeric(cells: list[str]) -> bool:
    """Batches 1, 2 and 2b are categories, but a lone word among numbers is a mistake to report."""
    numbers = [cell for cell in cells if looks_numeric(cell)]
    words = Counter(cell for cell in cells if not looks_numeric(cell))
    if not all(number.lstrip("-").isdecimal() for number in numbers):
        return 10 * len(numbers) > len(cells)
    return 2 * len(numbers) > len(cells) and min(words.values(), default=1) == 1


def _encode(
    source: str, cells: list[str], samples: list[str], decimals: Decimals, log: ReadLog
) -> np.ndarray:
    """One column for a number; for text, an indicator of each level but the first."""
    words = [unicodedata.normalize("NFKC", cell).casefold() for cell in cells]
    levels, codes = np.unique(words, return_inverse=True)
    if _is_numeric(words):
        try:
            values = decimals.parse(cells)
            if not np.isfinite(values).all():
                raise NotANumberError(int(np.isfinite(values).argmin()), "is not a finite number")
        except NotANumberError as error:
            raise InputError(
                f"{source} of sample {samples[error.index]}: "
                f"{examples([cells[error.index]])!r} {error}."
            ) from None
        if np.ptp(values) > 0:
            return values[:, None]
    elif len(levels) == len(cells):
        log.info(f"{source} is different text for every sample, so it is taken for an ID.")
        return np.empty((len(cells), 0))
    elif len(levels) > 1:
        log.info(f"{source} is text, with {len(levels)} categories ({examples(levels, 4)}).")
        if len(lone := levels[np.bincount(codes) == 1]):
            log.warn(f"{source} has categories with one sample ({examples(lone)}). Are they typos?")
        return (codes[:, None] == np.arange(1, len(levels))).astype(float)
    log.info(f"{source} is constant, and not used.")
    return np.empty((len(cells), 0))
