"""Calls written as numbers."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from lassodag.errors import InputError
from lassodag.io.genotypes import numeric_codes
from lassodag.io.genotypes.calls import MAX_DOSAGE, MISSING_CODES, impossible
from lassodag.io.genotypes.table.coding import SET_CODES, Coding, NotACallError
from lassodag.io.genotypes.table.letters import is_no_call
from lassodag.io.tables.numbers import NotANumberError, looks_numeric
from lassodag.io.tables.table import Table
from lassodag.phrases import examples

_DIPLOID = {0, 1, 2}
_LIST_IT = "If it marks a missing call, list it in cohort.missing_call_codes."


class Numbers(Coding):
    """Once the user has listed the missing codes, any other number that can be a dosage is one."""

    def __init__(self, table: Table, survey: list[list[str]]) -> None:
        codes = table.options.missing_call_codes
        self._decimals, self._settled = table.decimals, codes is not None
        listed: Sequence[float | str] = MISSING_CODES if codes is None else codes
        self._missing = [code for code in listed if not isinstance(code, str)]
        self._words = {code for code in listed if isinstance(code, str)}
        values = self._plausible(survey)
        self.plausible_variants = len(values)
        self._surveyed = values.copy()
        values[np.isin(values, self._missing)] = np.nan
        self._scale = numeric_codes.scale_of(values)
        # TASSEL gives the chance of the major allele.
        self._reversed = self._scale > 1 and any(row[0] == "<Numeric>" for row in table.preamble)
        self._levels = numeric_codes.levels_of(self._scaled(values))
        self._is_diploid = self._levels <= _DIPLOID
        self._whole = not (values % 1 > 0).any()
        meaning = {
            1: f"{'calls' if self._whole else 'dosages, rounded to'} "
            + examples(sorted(self._levels), 9),
            2: "halves, with 0.5 for a heterozygote",
            4: "quarters, of a tetraploid",
        }
        self.description = f"{meaning[self._scale]}; missing: {examples(['NA', *listed], 9)}"

    def question(self, table: Table) -> None:
        """Stop, or warn, if one of the surveyed calls could as well mark a missing one."""
        if self._settled:
            return
        if numeric_codes.minus_one_may_be_a_call(self._surveyed):
            raise InputError(
                f"{table.path} holds -1, 0 and 1, so -1 may be a genotype or a missing call. Set "
                "cohort.missing_call_codes to [] for the first, or to [-1] for the second."
            )
        for code in (0, 2) if self._whole and self._is_diploid else ():
            if numeric_codes.too_rare(self._surveyed, code, 1, 2 - code):
                oddity = "is far rarer than the other two imply for a homozygote"
            elif numeric_codes.fills_a_sample(self._surveyed, code):
                oddity = "is rare, and yet some sample has no other"
            else:
                continue
            table.options.log.warn(f"{table.path}: the call {code} {oddity}. {_LIST_IT}")

    def decode(self, cells: list[str], alleles: tuple[str, str] = ("", "")) -> np.ndarray:
        try:
            values = self._parsed(cells)
        except NotANumberError as error:
            remedy = f" {_LIST_IT}" if "cohort." not in str(error) else ""
            cell = examples([cells[error.index]])
            raise NotACallError(error.index, f"{cell!r} {error}.{remedy}") from None
        for code in self._missing:
            values[values == code] = np.nan
        low, high = np.fmin.reduce(values), np.fmax.reduce(values)
        if low < -1 or high > MAX_DOSAGE or (self._scale > 1 and high > 1):
            wrong = int((impossible(values) | (values == high) & (low >= -1)).argmax())
            raise NotACallError(
                wrong, f"{values[wrong]:g} is not a dosage. {_LIST_IT} If not: {SET_CODES}."
            )
        usual = self._is_diploid and low >= -0.5 and high <= 2.5
        if not (usual or self._settled or self._scale > 1):
            self._admit(values)
        return self._scaled(values)

    def _admit(self, values: np.ndarray) -> None:
        levels = numeric_codes.levels_of(values)
        doubtful = (levels - _DIPLOID) or (levels - self._levels)
        self._levels |= levels
        if doubtful and not numeric_codes.is_one_coding(self._levels):
            raise NotACallError(
                int((np.rint(values) == max(doubtful)).argmax()),
                f"the table has the calls {examples(sorted(self._levels), 10)}, which is not one "
                "coding of diploids. Set cohort.missing_call_codes to those that mark a missing "
                f"call, such as [{max(self._levels)}], or [0] beside R/qtl's 1, 2 and 3; or to [] "
                "if all are genotypes.",
            )

    def _scaled(self, values: np.ndarray) -> np.ndarray:
        if self._scale == 1:
            return values
        return self._scale * (1 - values if self._reversed else values)

    def _parsed(self, cells: list[str]) -> np.ndarray:
        with suppress(NotANumberError):
            if not self._words:
                return self._decimals.parse(cells)
        words = {cell for cell in set(cells) if is_no_call(cell) and not looks_numeric(cell)}
        words |= self._words
        return self._decimals.parse(["NA" if cell in words else cell for cell in cells])

    def _plausible(self, survey: list[list[str]]) -> np.ndarray:
        """Without the rows that cannot be genotypes, such as an age. They matter only if read."""
        rows = []
        for cells in survey:
            try:
                values = self._parsed(cells)
            except NotANumberError:
                continue
            if not (impossible(values) & ~np.isin(values, self._missing)).any():
                rows.append(values)
        return np.array(rows) if rows else np.empty((0, 1))
