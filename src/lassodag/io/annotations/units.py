"""Positions in base pairs, from columns that may be in bp, kb or Mbp."""

import math
import re
from collections.abc import Sequence

from lassodag.errors import InputError
from lassodag.io.tables.numbers import Decimals, NotANumberError, is_missing, whole_number

BASE_PAIRS = {"bp": 1, "kb": 10**3, "Mbp": 10**6}
UNIT_SUFFIXES = {"mbp": "Mbp", "mb": "Mbp", "kbp": "kb", "kb": "kb", "bp": "bp", "cm": "cM"}
_PHYSICAL = ("bp", "kb", "kbp", "mb", "mbp")
_LONGEST_MBP = 6000  # of any sequenced chromosome
_ONE_GROUP = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")  # thousands, or three decimals


def split_unit(name: str) -> tuple[str, str | None]:
    """A simplified column name, as `startmbp`, without its unit, and the unit."""
    for suffix, unit in UNIT_SUFFIXES.items():
        if name.endswith(suffix):
            return name.removesuffix(suffix), unit
    return name, None


def find_position(names: Sequence[str], wanted: Sequence[str]) -> int | None:
    """The column with the first `wanted` name, then with a physical unit added, or that alone."""
    spellings = [*wanted, *(name + unit for name in wanted for unit in _PHYSICAL)]
    spellings += _PHYSICAL if "pos" in wanted else ()
    return next((names.index(name) for name in spellings if name in names), None)


def unit_of(source: str, name: str, cells: Sequence[str], decimals: Decimals) -> str:
    """The unit that a column's simplified name gives; else Mbp if it holds small fractions."""
    named = split_unit(name)[1]
    if named == "cM":
        raise InputError(f"{source} gives positions in cM. They must be in base pairs or Mbp.")
    if named in ("kb", "Mbp"):
        return named
    fractions = False
    for cell in cells:
        try:
            value = decimals.parse_one(cell)
        except NotANumberError as error:
            if "." in cell and all(_ONE_GROUP.fullmatch(other) for other in cells) and not named:
                raise InputError(f"{source}: the position {cell!r} {error}.") from None
            continue
        if value > _LONGEST_MBP:
            return "bp"
        fractions = fractions or value % 1 > 0
    return "Mbp" if fractions else "bp"


def base_pairs(cell: str, unit: str, decimals: Decimals) -> int | None:
    """None unless the cell holds a position."""
    if unit == "bp" or is_missing(cell):
        return whole_number(cell)
    try:
        value = decimals.parse_one(cell) * BASE_PAIRS[unit]
    except NotANumberError:
        return None
    return whole_number(str(round(value))) if math.isfinite(value) else None
