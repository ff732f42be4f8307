"""Tables as the page shows them: text cells, rounded numbers and a bounded number of rows."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from lassodag.errors import UnreadableResultError
from lassodag.tables import read_table

MAX_ROWS = 500

_NUMBER = re.compile(r"-?\d+(\.\d*)?(e[+-]?\d+)?")


@dataclass(frozen=True)
class Table:
    columns: list[str]
    numeric: list[bool]
    rows: list[list[str]]
    total_rows: int

    @classmethod
    def of(cls, text: pd.DataFrame, *, rounded: bool = False) -> "Table":
        """From text cells. Leave `rounded` off where a name could look like a number."""
        shown = text.head(MAX_ROWS)
        numeric = [
            all(_NUMBER.fullmatch(cell) for cell in shown[name] if cell) and any(shown[name])
            for name in shown
        ]
        rows = [[_round(cell) if rounded else cell for cell in row] for row in shown.to_numpy()]
        return cls([name.replace("_", " ") for name in text], numeric, rows, len(text))


def read_result(
    path: Path, needed: Sequence[str] = (), numbers: Sequence[str] = ()
) -> pd.DataFrame:
    """A result table that has the `needed` columns. All but `numbers` stay as written."""
    try:
        with path.open(encoding="utf-8", errors="replace") as file:
            header = file.readline().rstrip("\n").split("\t")
    except FileNotFoundError:
        raise UnreadableResultError(path, "is missing") from None
    table = read_table(path, [name for name in header if name not in numbers])
    if absent := [name for name in (*needed, *numbers) if name not in header]:
        raise UnreadableResultError(path, f"has no column {absent[0]}")
    return table


def _number(value: float) -> str:
    """Three significant digits, or the nearest whole number from 100 up."""
    if math.isnan(value):
        return ""
    return f"{value:.0f}" if 100 <= abs(value) < 1e9 else f"{value:.3g}"


def fixed(value: float, decimals: int) -> str:
    return "" if math.isnan(value) else f"{value:z.{decimals}f}"


def probability(value: float) -> str:
    return "<1e-300" if value < 1e-300 else _number(value)


def power_of_ten(exponent: float) -> str:
    """10 ** exponent, also where that underflows."""
    if exponent > -300 or not math.isfinite(exponent):
        return probability(10**exponent)
    mantissa, shift = f"{10 ** (exponent % 1):.2e}".split("e")
    return f"{float(mantissa):g}e{math.floor(exponent) + int(shift)}"


def _round(cell: str) -> str:
    """Short numbers stay as written, so that a published 0.90 keeps its last digit."""
    is_long = len(cell) > 5 and "." in cell and _NUMBER.fullmatch(cell)
    return _number(float(cell)) if is_long else cell
