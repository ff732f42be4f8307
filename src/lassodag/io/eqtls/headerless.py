"""The tables of FastQTL and QTLtools, which are told by their shape."""

import numpy as np

from lassodag.io.eqtls.layout import Layout
from lassodag.io.tables.numbers import is_missing, looks_numeric
from lassodag.io.tables.table import Table

_FASTQTL = {  # width: the columns of the variant, the most corrected p and the nominal p
    4: (1, 3, 3),
    5: (1, 3, 3),
    9: (1, 6, 6),  # GTEx's nominal pass
    10: (5, 9, 7),
    11: (5, 10, 7),
    12: (5, 11, 7),  # with q-values added
    17: (6, 16, 12),
    18: (6, 17, 12),
    19: (6, 17, 12),  # and the threshold for nominal p
}
_PERMUTE_COLUMNS = 8  # from the degrees of freedom on; r squared and --std-err each add one


def layout_by_shape(table: Table) -> Layout | None:
    rows = [row for row in (table.header, *table.sample) if not is_missing(row[-1])]
    if not rows:
        return None
    if table.width >= 14 and all(row[4] in ("+", "-", ".") for row in rows):
        return _qtltools(rows)
    if table.width in _FASTQTL:
        variant, significance, nominal = _FASTQTL[table.width]
        if all(
            row[variant + 1].lstrip("-").isdecimal()  # the distance
            and not looks_numeric(row[variant])
            and (looks_numeric(row[significance]) or is_missing(row[significance]))
            and (table.width != 9 or (row[3] + row[4]).isdecimal())  # counts of the minor allele
            for row in rows
        ):
            return Layout(0, variant, significance, nominal, False, distance=variant + 1)
    return None


def _qtltools(rows: list[list[str]]) -> Layout | None:
    """Groups add columns before the variant; newer versions and --std-err add some after it."""
    width = len(rows[0])
    for variant in (7, 8, 9):
        if all(row[variant + 1] == row[1] and row[variant + 3].isdecimal() for row in rows):
            break
    else:
        return None
    tests = variant + 4
    if width - tests <= 5:  # --nominal
        significance = nominal = tests
    elif all(set(row[-2:]) <= {"0", "1"} for row in rows):  # --mapping: a rank, then two passes
        significance = nominal = tests + 1 + (width - tests) // 2
    else:  # --permute
        significance, nominal = width - 1 - _has_q_values(rows, width - tests), tests + 4
    best_of_group = variant == 9 and not looks_numeric(rows[0][5])
    return Layout(
        5 if best_of_group else 0,
        variant,
        significance,
        nominal,
        has_header=False,
        chromosome=variant + 1,
        position=variant + 2,
    )


def _has_q_values(rows: list[list[str]], columns: int) -> bool:
    """Whether runFDR_cis.R has added two columns: q, and a threshold for nominal p."""
    if columns != _PERMUTE_COLUMNS + 2:
        return columns > _PERMUTE_COLUMNS + 2
    # The last five are slope, two gene-level p, q and the threshold; or r squared, slope,
    # its error and two gene-level p.
    complete = [row[-5:] for row in rows if not any(map(is_missing, row[-5:]))]
    try:
        last = np.array(complete, dtype=float).reshape(-1, 5)
    except ValueError:
        return False
    probable = [((column >= 0) & (column <= 1)).all() for column in last.T]
    q = last[np.lexsort((last[:, 3], last[:, 2])), 3]
    follows_p = len(set(last[:, 2])) > 4 and len(set(q)) > 1 and (np.diff(q) >= 0).all()
    return bool(all(probable[1:]) and (not probable[0] or follows_p))
