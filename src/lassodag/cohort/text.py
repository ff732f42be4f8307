"""A whole table as text, however it was saved."""

from pathlib import Path

import numpy as np
import pandas as pd

from lassodag.cohort.files.numbers import Decimals, NotANumberError
from lassodag.cohort.files.options import ReadOptions
from lassodag.cohort.files.table import Table
from lassodag.errors import InputError
from lassodag.tables import unguard_text


def read_text_table(
    path: str | Path, *, header: bool = True, options: ReadOptions | None = None
) -> pd.DataFrame:
    """Every cell as trimmed text (`NA` and `001` stay so), indexed by line number.

    The file may be xlsx, Parquet or text: compressed, in any usual encoding, and split by tabs,
    commas, semicolons or spaces. Titles, comments and empty rows are skipped. A column of row
    names that has no name, as R writes it, is named "". With `header=False` the first row is data
    too, and the columns are numbered from 0. Use `column_numbers` for the numeric columns.
    """
    table = Table(str(path), options or ReadOptions())
    rows = dict(table.rows(with_first=not header))
    return pd.DataFrame(
        [
            [unguard_text(cell) if "'" in cell else cell for cell in cells]
            for cells in rows.values()
        ],
        index=list(rows),
        columns=table.header if header else range(table.width),
        dtype=object,
    )


def column_numbers(column: pd.Series, path: str | Path, decimal: str = "auto") -> np.ndarray:
    """A column of `read_text_table` as floats, decimal commas too, with NaN for missing values."""
    cells = column.tolist()
    try:
        return Decimals(cells[:1000], decimal).parse(cells)
    except NotANumberError as error:
        raise InputError(
            f"{path}, line {column.index[error.index]}, column {column.name}: "
            f"{cells[error.index][:60]!r} {error}."
        ) from None
