"""Another tool's edge list, read and matched to its candidates."""

from array import array
from dataclasses import dataclass

import numpy as np
import pandas as pd

from lassodag.audit.candidates import CandidateEdges, pair_codes
from lassodag.audit.layouts import Kind, Layout, Named, find_layout
from lassodag.calibration.scores import Scores
from lassodag.errors import InputError
from lassodag.io.options import ReadOptions
from lassodag.io.tables.table import Table
from lassodag.phrases import counted, examples
from lassodag.tables import unguard_text


@dataclass(frozen=True)
class RankedEdges:
    genes: list[str]  # what `scores.target` points into
    scores: Scores
    listed: int  # how many candidates the file names


def read_edges(
    path: str, candidates: CandidateEdges, named: Named, options: ReadOptions
) -> RankedEdges:
    """How the file was read, and what was left out, go to the log of `options`."""
    table = Table(path, options)
    layout = find_layout(table, named, set(candidates.genes))
    rows = _read_rows(table, layout)
    kind = layout.kind
    if kind == Kind.STRENGTH:
        kind = Kind.PVALUE if rows["score"].dropna().between(0, 1).all() else Kind.LOW
    if kind == Kind.PVALUE and len(wrong := rows[(rows["score"] < 0) | (rows["score"] > 1)]):
        raise table.error(
            wrong["line"].iloc[0],
            layout.factors[0],
            f"{wrong['score'].iloc[0]:g} is not a p-value. For other scores use --score-column.",
        )
    options.log.info(f"{path} was read as {_description(table, layout, kind)}.")

    candidates = candidates.with_targets(rows["regulator"].unique(), rows["target"].unique())
    rows = _among_candidates(rows, candidates, table)
    rows = _without_repeats(rows, table)
    scores = _ranked(rows["target_index"].to_numpy(), rows["score"].to_numpy(), kind, candidates)
    options.log.info(f"It lists {len(rows):,} of {counted(scores.total, 'candidate edge')}.")
    return RankedEdges(candidates.genes, scores, len(rows))


def _description(table: Table, layout: Layout, kind: Kind) -> str:
    def name(column: int) -> str:
        return table.header[column] if layout.has_header else f"column {column + 1}"

    source = f" ({' × '.join(map(name, layout.factors))})" if layout.factors else ""
    return f"{name(layout.regulator)} -> {name(layout.target)}, with {kind}{source}"


def _read_rows(table: Table, layout: Layout) -> pd.DataFrame:
    """Columns `line`, `regulator`, `target` and `score`, in 24 bytes a row."""
    codes: dict[str, int] = {}
    lines, ends, scores = array("q"), array("i"), array("d")
    for row in table.rows(with_first=not layout.has_header):
        line, cells = row
        lines.append(line)
        for column in (layout.regulator, layout.target):
            if not cells[column]:
                raise table.error(line, column, "a gene is missing. Fill it in, or remove the row.")
            ends.append(codes.setdefault(cells[column], len(codes)))
        score = 1.0
        for column in layout.factors:
            score *= table.number(row, column)
        scores.append(score)
    if not lines:
        raise InputError(f"{table.path} lists no edges, so there is nothing to audit.")
    genes = pd.Categorical([unguard_text(gene) for gene in codes])[np.array(ends)]
    return pd.DataFrame(
        {
            "line": np.array(lines),
            "regulator": genes[::2],
            "target": genes[1::2],
            "score": np.array(scores),
        }
    )


def _among_candidates(rows: pd.DataFrame, candidates: CandidateEdges, table: Table) -> pd.DataFrame:
    """The scored rows that are candidates, with a `target_index` and a `pair` code."""
    regulator, target = (
        rows[end].cat.set_categories(candidates.genes).cat.codes.to_numpy()
        for end in ("regulator", "target")
    )
    known = (regulator >= 0) & (target >= 0)
    is_candidate = known.copy()
    is_candidate[known] = candidates.holds(regulator[known], target[known])
    faults = {
        f"with a gene that {candidates.path} lacks": ~known,
        f"that {candidates.path} does not allow": known & ~is_candidate,
        "without a score": is_candidate & rows["score"].isna().to_numpy(),
    }
    found = [
        f"{counted(mask.sum(), 'edge')} {fault}, such as {_edge(rows.iloc[mask.argmax()])}"
        for fault, mask in faults.items()
        if mask.any()
    ]
    kept = is_candidate & rows["score"].notna().to_numpy()
    if not kept.any():
        raise InputError(
            f"No edge of {table.path} can be tested: it has {'; and '.join(found)}. Check that "
            "both files use the same gene names, and that regulators come before their targets."
        )
    for fault in found:
        table.options.log.warn(f"Left out {fault}.")
    return rows.assign(target_index=target, pair=pair_codes(regulator, target))[kept]


def _edge(row: pd.Series) -> str:
    return f"{examples([row['regulator']])} -> {examples([row['target']])}"


def _without_repeats(rows: pd.DataFrame, table: Table) -> pd.DataFrame:
    repeats = rows[rows["pair"].duplicated(keep=False)].drop_duplicates(["pair", "score"])
    if len(clashes := repeats[repeats["pair"].duplicated()]):
        raise InputError(
            f"{table.path}, line {clashes['line'].iloc[0]}: {_edge(clashes.iloc[0])} is listed "
            "again with another score. Keep one row for each edge."
        )
    return rows.drop_duplicates("pair") if len(repeats) else rows


def _ranked(
    target: np.ndarray, score: np.ndarray, kind: Kind, candidates: CandidateEdges
) -> Scores:
    counts = candidates.counts
    if kind == Kind.PVALUE:
        with np.errstate(divide="ignore"):
            return Scores.from_log_pvalues(target, np.log(score), counts)
    value = np.nan_to_num(-score if kind == Kind.HIGH else score)
    # A full list marks its non-edges by the worst score, as with the zeros of a bootstrap.
    is_edge = value < value.max() if len(value) == counts.sum() and np.ptp(value) else slice(None)
    return Scores.from_ranking(target[is_edge], value[is_edge], counts)
