import math

import pandas as pd
import pytest

from lassodag.report.cells import MAX_ROWS, Table, power_of_ten


@pytest.mark.parametrize(
    ("exponent", "text"),
    [
        (-2, "0.01"),
        (math.log10(2.5e-9), "2.5e-09"),
        (-400 + math.log10(3.14), "3.14e-400"),
        (-400.0001, "1e-400"),
        (-math.inf, "<1e-300"),
    ],
)
def test_power_of_ten(exponent, text):
    assert power_of_ten(exponent) == text


def test_only_long_decimals_are_rounded():
    cells = ["0.90", "25088", "0.10649", "1707.25", "1.23456e-07", "v1.23456", ""]
    table = Table.of(pd.DataFrame({"value": cells}), rounded=True)
    expected = ["0.90", "25088", "0.106", "1707", "1.23e-07", "v1.23456", ""]
    assert [row[0] for row in table.rows] == expected


def test_a_long_table_is_cut():
    table = Table.of(pd.DataFrame({"value": ["1"] * (MAX_ROWS + 7), "name": "x"}))
    assert (len(table.rows), table.total_rows) == (MAX_ROWS, MAX_ROWS + 7)
    assert table.numeric == [True, False]
