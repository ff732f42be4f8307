"""What the rows of an eQTL table say, a block at a time."""

import re
from collections.abc import Callable, Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from lassodag.io.annotations.positions import chromosome_name
from lassodag.io.annotations.units import base_pairs
from lassodag.io.eqtls import names
from lassodag.io.eqtls.blocks import Block
from lassodag.io.eqtls.layout import Layout
from lassodag.io.eqtls.ranking import Eqtl
from lassodag.io.genotypes.chromosomes import kin_of
from lassodag.io.genotypes.variant import make_variant
from lassodag.io.tables.numbers import is_missing
from lassodag.tables import unguard_text

_CHROMOSOME_IN_ID = r"^(?i:chr)?(?P<name>\d{1,2}|[XY])[_:]\d"
_WHOLE = re.compile(r"-?\d{1,12}")
_NO_ID = pa.array(["", ".", "-", "?", "NA", "N/A", "nan", "NaN", "None", "NULL", "null"])
_YES, _NO = ("true", "t", "yes", "y", "1"), ("false", "f", "no", "n", "0")


def probabilities(block: Block, layout: Layout, column: int | None) -> np.ndarray:
    if column is None:
        return np.zeros(len(block))
    values = block.numbers(column)
    if column in layout.logged:
        return 10 ** -np.abs(values)
    if (wrong := (values < 0) | (values > 1)).any():
        raise block.error(
            int(wrong.argmax()),
            column,
            f"{values[wrong][0]:g} is not a p-value. Set cohort.eqtl_columns.p to their column, "
            "and cohort.eqtl_columns.score to one in which larger is stronger.",
        )
    return values


def ranks_of(block: Block, layout: Layout) -> np.ndarray:
    """A row for each of the block's, as `Eqtl.rank`."""
    scores = np.zeros(len(block))
    if layout.nominal is not None and layout.nominal in layout.logged:  # p itself may underflow
        scores = np.abs(block.numbers(layout.nominal))
    elif layout.score is not None:
        numbers = block.numbers if layout.significance is None else block.numbers_or_nan
        scores = numbers(layout.score)
        if layout.standard_error is not None:
            with np.errstate(all="ignore"):
                scores = scores / numbers(layout.standard_error)
        scores = np.abs(scores) if layout.by_size else scores
    significance = probabilities(block, layout, layout.significance)
    nominal = np.nan_to_num(probabilities(block, layout, layout.nominal), nan=1)
    return np.column_stack([significance, nominal, np.nan_to_num(-scores, nan=np.inf)])


def nameless(block: Block, layout: Layout) -> np.ndarray:
    """Mask of the rows that give neither their variant's ID nor its place."""
    mask = np.ones(len(block), dtype=bool)
    for column in (layout.variant, layout.other_id, layout.position):
        if column is not None:
            mask &= pc.is_in(block.text(column), _NO_ID).to_numpy(zero_copy_only=False)
    return mask


def in_trans(block: Block, layout: Layout) -> np.ndarray:
    """Mask of the rows that say so, or that put gene and variant on two chromosomes."""
    mask = np.zeros(len(block), dtype=bool)
    if (column := layout.cis_or_trans) is not None:
        name = block.table.names[column]
        flags = _NO if name in names.IS_CIS else _YES if name in names.IS_TRANS else ()
        mask |= _mapped(
            block.text(column), lambda w: w.lower() in flags or bool(names.TRANS_WORD.match(w))
        ).astype(bool)
    if layout.gene_chromosome is not None:
        if layout.chromosome in (None, layout.gene_chromosome):
            found = pc.extract_regex(block.text(layout.variant), _CHROMOSOME_IN_ID)
            theirs = pc.struct_field(found, [0]).fill_null("")
        else:
            theirs = block.text(layout.chromosome)
        genes, variants = (_mapped(t, _kin) for t in (block.text(layout.gene_chromosome), theirs))
        mask |= (genes != variants) & (genes != "") & (variants != "")
    return mask


def eqtls_of(block: Block, layout: Layout, ranks: np.ndarray, unit: str) -> Iterator[Eqtl]:
    columns = (layout.variant, layout.other_id, layout.chromosome, layout.position)
    cells = [
        ["" if is_missing(cell) else unguard_text(cell) for cell in block.text(column).to_pylist()]
        if column is not None
        else [""] * len(block)
        for column in (*columns, layout.ref, layout.alt, layout.distance)
    ]
    for rank, name, other, chromosome, position, ref, alt, distance in zip(
        ranks.tolist(), *cells, strict=True
    ):
        variant = make_variant(name or other)
        if not variant.position and chromosome and position:
            place = base_pairs(position, unit, block.table.decimals) or 0
            alleles = ("", "") if variant.id else (ref, alt)  # an ID knows better than a strand
            variant = make_variant(variant.id, chromosome, place, *alleles)
        gap = int(distance) if _WHOLE.fullmatch(distance) else None
        yield Eqtl(rank[0], rank[1], variant, other, -rank[2], gap)


def _kin(name: str) -> str:
    return "" if is_missing(name) else kin_of(chromosome_name(name))[0]


def _mapped(text: pa.StringArray, function: Callable[[str], object]) -> np.ndarray:
    coded = text.dictionary_encode()
    return np.array([*map(function, coded.dictionary.to_pylist())])[coded.indices.to_numpy()]
