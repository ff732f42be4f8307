"""Files that are not tables, told by their first bytes, so that a message can say what to do."""

import re

from lassodag.errors import InputError

SUM_CELLS = (
    "Sum the counts of each donor's cells, one cell type at a time, for example with "
    'scanpy.get.aggregate(adata, by="donor", func="sum"), and normalise the sums.'
)
_AS_TEXT = "Save the table in it as tab-separated text"
_FORMATS = (  # the start of the file, what it is, and the remedy
    (
        rb"(\xef\xbb\xbf)?%%MatrixMarket",
        "a Matrix Market file, which holds no IDs of genes or samples",
        "Save it with its IDs, as a table or as .h5ad. If it holds single cells: " + SUM_CELLS,
    ),
    (rb"X\n\x00\x00\x00|RD[ABX]\d\n", "saved by R (.rds or .RData)", _AS_TEXT + " (write.table)."),
    (rb"\x89HDF", "an HDF5 file, which is read only as expression in .h5ad", _AS_TEXT + "."),
    (rb"\xd0\xcf\x11\xe0", "an old or encrypted Excel workbook", "Save it as .xlsx or as text."),
    (rb"ARROW1|FEA1\x00", "a Feather file", "Save it as Parquet or as text."),
    (rb"\x93NUMPY", "a NumPy array, which holds no IDs", "Save it with its IDs, as text."),
    (rb"\x80[\x02-\x05]", "a Python pickle", _AS_TEXT + "."),
    (rb"MATLAB \d", "a MATLAB file", _AS_TEXT + "."),
    (rb"\$FL[23]@|<stata_dta>", "an SPSS or Stata file", _AS_TEXT + "."),
    (rb"(?s).{257}ustar|7z\xbc\xaf|Rar!\x1a", "an archive", "Unpack it, and name the table in it."),
    (rb"%PDF-", "a PDF", _AS_TEXT + "."),
    (rb"(?i)\s*<(!doctype html|html[ >])", "a web page", "Download the file itself."),
    (rb"version https://git-lfs", "a Git LFS pointer", "Fetch the file itself: git lfs pull."),
)


def refuse_foreign(path: str, start: bytes) -> None:
    for signature, what, remedy in _FORMATS:
        if re.match(signature, start):
            raise InputError(f"{path} is not a table: it is {what}. {remedy}")
