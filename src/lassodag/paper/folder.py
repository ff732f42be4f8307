"""The folder of tables that the figures and the scoreboard are made from."""

from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from lassodag.tables import read_table, write_table


def write_tables(folder: str | Path, subject: str, tables: Mapping[str, pd.DataFrame]) -> None:
    for kind, table in tables.items():
        write_table(table, Path(folder) / f"{subject}.{kind}.tsv")


def read_tables(paths: list[str]) -> dict[str, pd.DataFrame]:
    """The tables by `subject.kind`."""
    return {Path(path).stem: read_table(path) for path in paths}
