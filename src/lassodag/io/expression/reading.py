"""From a file to the expression of genes in samples, with a record of how it was understood."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from lassodag.errors import InputError
from lassodag.io import columns
from lassodag.io.annotations.dates import dates_among
from lassodag.io.columns import simplified
from lassodag.io.expression import orientation
from lassodag.io.expression.h5ad import read_h5ad
from lassodag.io.expression.matrix import Expression, Matrix
from lassodag.io.expression.measures import one_measure
from lassodag.io.expression.names import describes_genes, describes_samples
from lassodag.io.expression.orientation import KnownIds, is_whole
from lassodag.io.expression.table import read_table
from lassodag.io.identifiers import are_cell_barcodes, refuse_repeats, restored_genes
from lassodag.io.log import ReadLog
from lassodag.io.options import ReadOptions
from lassodag.io.tables.foreign import SUM_CELLS
from lassodag.io.tables.lines import first_bytes
from lassodag.io.tables.numbers import PLINK_MISSING, is_missing, lone_codes
from lassodag.phrases import counted, examples

_VALUES_JUDGED = 200  # of each sample or gene
_FEW = 0.2  # of the genes, which may then be something else


def read_matrix(path: str, options: ReadOptions) -> Matrix:
    reader = read_h5ad if first_bytes(path, 4) == b"\x89HDF" else read_table
    return reader(path, options)


def interpret(matrix: Matrix, known: KnownIds, options: ReadOptions) -> Expression:
    """Turn the matrix the right way, and leave out what is not expression."""
    path, log = matrix.path, options.log
    matrix = orientation.with_first_column(matrix, known, log)
    side, is_table = options.samples_in, not matrix.format.startswith("AnnData")
    if side == "auto":
        side = orientation.samples_side(matrix, known) if is_table else "rows"
    if side == "rows":
        numbers = orientation.numeric_id_columns(matrix, known) if is_table else {}
        samples = replace(matrix.rows, others=matrix.rows.others | numbers)
        genes, values = matrix.columns, matrix.values
    else:
        samples, genes, values, numbers = matrix.columns, matrix.rows, matrix.values.T, {}
    if genes.title == orientation.NO_IDS:
        raise InputError(f"{path} has no column of gene IDs. Add one, before the samples.")
    genes = orientation.gene_ids(genes, matrix.symbols, known)

    rows, columns_kept, measure = np.arange(len(samples.ids)), np.arange(len(genes.ids)), ""
    not_values: list[str] = []
    if is_table:
        kept = _data(samples.ids, describes_genes, known.samples_among(samples.ids), not_values)
        samples, chosen, measure = one_measure(
            path, samples.keeping(kept), options.expression_values, known
        )
        not_values += _others(matrix, side, kept, chosen)
        rows = rows[kept][chosen]
        kept = _data(genes.ids, describes_samples, set(known.genes), not_values)
        kept = [place for place in kept if genes.ids[place] not in numbers]
        genes, columns_kept = genes.keeping(kept), columns_kept[kept]
        if (len(rows), len(columns_kept)) != values.shape:
            values = values[np.ix_(rows, columns_kept)]
    if not values.size:
        raise InputError(f"{path} has no expression values. Export it again.")
    samples = orientation.sample_ids(samples, known)
    refuse_repeats(genes.ids, path, "gene")
    refuse_repeats(samples.ids, path, "sample")
    _refuse_cells(path, samples.ids, values, known)
    _warn_of_counts(path, genes.ids, values[:_VALUES_JUDGED], known, log)
    codes = _mark_missing(matrix, values, samples.ids, genes.ids, options)

    names = _true_names(path, genes.ids, known, log)
    symbols = zip(names, genes.others.get(matrix.symbols or "", ()), strict=False)
    spans = {gene: span for gene, span in zip(names, genes.spans, strict=False) if span}
    donors = {
        title: dict(zip(samples.ids, cells, strict=True))
        for title, cells in samples.others.items()
        if columns.is_donor_name(simplified(title))
    }
    used = {"symbols": [matrix.symbols] if matrix.symbols in genes.others else []}
    used |= {"positions": list(dict.fromkeys(matrix.places)) if spans else []}
    described = [*genes.others, *samples.others, *not_values]
    if described and is_table:
        log.info(f"{path}: these are not expression: {examples(sorted(set(described)), 8)}.")
    log.understood(
        "expression",
        path,
        layout=f"{matrix.format}; {counted(len(names), 'gene')}, and "
        f"{counted(len(samples.ids), 'sample')} in {side}",
        ids=f"genes: {genes.title}; samples: {samples.title}",
        coding=_coding(values, measure, codes),
        used={purpose: ", ".join(titles) for purpose, titles in used.items() if titles},
        ignored=(
            name for name in dict.fromkeys(described) if not any(name in u for u in used.values())
        ),
        first=(names[0], zip(samples.ids, values[:, 0].tolist(), strict=True)),
    )
    named = {gene: symbol for gene, symbol in symbols if not is_missing(symbol)}
    return Expression(path, names, samples.ids, values, named, spans, donors)


def _others(matrix: Matrix, side: str, kept: list[int], chosen: list[int]) -> list[str]:
    """The headings of the measures that were not chosen."""
    ids = (matrix.rows if side == "rows" else matrix.columns).ids
    return [ids[kept[place]] for place in sorted(set(range(len(kept))) - set(chosen))]


def _data(
    ids: list[str], describes: Callable[[str], bool], known: set[str], left_out: list[str]
) -> list[int]:
    """The places of the IDs that do not name an annotation, whose names join `left_out`."""
    named = {place for place, name in enumerate(ids) if name not in known and describes(name)}
    if 2 * len(named) > len(ids) and all(any(map(str.isdecimal, ids[place])) for place in named):
        named = set()  # as when every sample is called mean_1, mean_2 and so on
    left_out += [ids[place] for place in sorted(named)]
    return [place for place in range(len(ids)) if place not in named]


def _refuse_cells(path: str, samples: list[str], values: np.ndarray, known: KnownIds) -> None:
    mostly_zero = 2 * np.count_nonzero(values[:_VALUES_JUDGED]) < values[:_VALUES_JUDGED].size
    if are_cell_barcodes(samples) and mostly_zero and not known.samples_among(samples):
        raise InputError(
            f"{path} looks like single cells ({examples(samples, 2)}), and one profile per donor "
            f"is needed. {SUM_CELLS}"
        )


def _warn_of_counts(
    path: str, genes: list[str], values: np.ndarray, known: KnownIds, log: ReadLog
) -> None:
    """A count of cells or reads, under a name that is not known, would pass for a gene."""
    whole = (values == np.rint(values)).all(axis=0)
    varied = whole & (values != 0).all(axis=0) & (values != values[0]).any(axis=0)
    odd = [genes[place] for place in np.flatnonzero(varied) if genes[place] not in known.genes]
    if odd and whole.mean() <= _FEW:
        log.warn(
            f"{path} has whole numbers, unlike those of the other genes, for {examples(odd)}. "
            "Remove whatever is not a gene, such as a count of cells."
        )


def _mark_missing(
    matrix: Matrix, values: np.ndarray, samples: list[str], genes: list[str], options: ReadOptions
) -> list[float]:
    """In place. Returns the numbers that were taken for missing values."""
    codes = options.missing_numbers
    if options.missing_value_codes is None:
        doubtful = lone_codes(values)
        if matrix.format == "PLINK" and PLINK_MISSING in doubtful:
            codes = [doubtful.pop(doubtful.index(PLINK_MISSING))]
        if doubtful:
            found = np.isin(values, doubtful)
            sample, gene = np.unravel_index(found.argmax(), values.shape)
            message = (
                f"{matrix.path} has {values[sample, gene]:g}, far from all other values, as for "
                f"{genes[gene]} in {samples[sample]}. If it means missing, write NA, or set "
                f"cohort.missing_value_codes to {[*codes, *doubtful]}; if it is real, to []."
            )
            if found.sum() > 1:
                raise InputError(message)
            options.log.warn(message)  # one value moves one rank
    for code in codes:
        values[values == code] = np.nan
    return codes


def _true_names(path: str, genes: list[str], known: KnownIds, log: ReadLog) -> list[str]:
    restored = restored_genes(genes, known.genes)
    changes = [f"{gene} = {name}" for gene, name in sorted(restored.items())]
    dates = dates_among(genes).keys() - set(known.genes)
    if changes:
        (log.warn if dates & restored.keys() else log.info)(
            f"{path}: {counted(len(changes), 'gene')} that R or a spreadsheet renamed, or turned "
            f"into dates, got their names back from the other files ({examples(changes, 3)})."
        )
    if left := sorted(dates - restored.keys()):
        log.warn(
            f"{path} has dates among its gene IDs ({examples(left)}). A spreadsheet does that to "
            "symbols such as SEPT2 and MARCH1: restore them."
        )
    return [restored.get(gene, gene) for gene in genes]


def _coding(values: np.ndarray, measure: str, codes: list[float]) -> str:
    kind = (
        "whole numbers" if is_whole(values[:_VALUES_JUDGED, :_VALUES_JUDGED]).all() else "numbers"
    )
    low, high = np.fmin.reduce(values, axis=None), np.fmax.reduce(values, axis=None)
    missing = f"; missing: {examples(f'{code:g}' for code in codes)}" if codes else ""
    return f"{measure + ', ' if measure else ''}{kind} from {low:.4g} to {high:.4g}{missing}"
