"""The rows of a workbook or a Parquet file, as text, so that one reader serves every format."""

import datetime
import warnings
import zipfile
from collections.abc import Generator
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from lassodag.errors import InputError
from lassodag.io import limits
from lassodag.io.options import ReadOptions
from lassodag.io.tables.layout import Row
from lassodag.phrases import examples

_BATCH_CELLS = 2**20


def workbook_rows(path: str, options: ReadOptions) -> Generator[Row, None, None]:
    import openpyxl  # slow to import, and seldom needed

    try:
        with zipfile.ZipFile(path) as archive:
            size = sum(member.file_size for member in archive.infolist())
        if size > limits.MAX_WORKBOOK_BYTES:
            raise InputError(
                f"{path} unpacks to more than {limits.MAX_WORKBOOK_BYTES // limits.GB} GB, the "
                "limit for a workbook. Save it as tab-separated text."
            )
        with Path(path).open("rb") as file:
            with warnings.catch_warnings(action="ignore"):  # about styles, which are not read
                workbook = openpyxl.load_workbook(file, read_only=True, data_only=True)
            sheet = _chosen_sheet(workbook, path, options)
            for line, values in enumerate(sheet.iter_rows(values_only=True), 1):
                yield line, [_cell_text(value, path, options) for value in values]
    except (InputError, MemoryError):
        raise
    except Exception:  # openpyxl has no error of its own for a damaged part
        raise InputError(
            f"{path} is a damaged workbook, or some other zip archive. Unpack it, or save the "
            "table as xlsx or as tab-separated text."
        ) from None


def _chosen_sheet(workbook: Any, path: str, options: ReadOptions) -> Any:
    """The named sheet, else the only one in use, else the only one with a table."""
    name, sheets, tables = options.sheet, {}, []
    for sheet in workbook.worksheets:
        sheet.reset_dimensions()  # some programs declare a wrong size
        rows = sheet.iter_rows(max_row=100, values_only=True)
        widths = [sum(value is not None for value in row) for row in rows]
        if any(widths) and (sheet.sheet_state == "visible" or sheet.title == name):
            sheets[sheet.title] = sheet
            if sum(width > 1 for width in widths) > 1:
                tables.append(sheet)
    if name in sheets:
        return sheets[name]
    if len(sheets) > 1 and len(tables) == 1 and name is None:
        options.log.info(f"{path}: read the sheet {tables[0].title}; cohort.sheet picks another.")
        return tables[0]
    if len(sheets) > 1:
        raise InputError(f"{path} has the sheets {examples(sheets)}. Set cohort.sheet to one.")
    return next(iter(sheets.values()), workbook.worksheets[0])


def _cell_text(value: object, path: str, options: ReadOptions) -> str:
    if isinstance(value, datetime.datetime):
        options.log.warn(
            f"{path} holds dates. If Excel made them from gene names such as SEPT2, restore those."
        )
        return value.isoformat().removesuffix("T00:00:00")
    return "" if value is None else " ".join(str(value).split())


def parquet_rows(path: str) -> Generator[Row, None, None]:
    """The column names, then the rows. An index saved by pandas comes first."""
    try:
        with pq.ParquetFile(path) as file:
            schema = file.schema_arrow
            saved = (schema.pandas_metadata or {}).get("index_columns", [])
            index = [name for name in saved if isinstance(name, str)]
            order = sorted(range(len(schema)), key=lambda column: schema[column].name not in index)
            names = [schema[column].name for column in order]
            yield 1, ["" if name.startswith("__index_level_") else name for name in names]
            line = 1
            for batch in file.iter_batches(batch_size=max(64, _BATCH_CELLS // max(1, len(names)))):
                columns = [
                    batch[column].cast(pa.string()).fill_null("").to_numpy(zero_copy_only=False)
                    for column in order
                ]
                for cells in np.column_stack(columns).tolist():
                    line += 1
                    yield line, cells
    except (pa.ArrowException, OSError, ValueError) as error:
        raise InputError(
            f"{path} is not a plain Parquet table ({error}). Export it again."
        ) from None
