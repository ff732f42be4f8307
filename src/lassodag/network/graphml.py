"""GraphML, written line by line: a graph object of a million edges would take gigabytes."""

import math
import re
import sys
from collections.abc import Iterator
from pathlib import Path
from xml.sax.saxutils import escape, quoteattr

import pandas as pd

from lassodag.errors import UnreadableResultError
from lassodag.storage import FORMAT_VERSION, atomic_path

_TYPES = {"b": "boolean", "i": "int", "f": "double"}
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def write_graphml(genes: pd.DataFrame, edges: pd.DataFrame, path: str | Path) -> None:
    """Every column of the two tables becomes an attribute."""
    with atomic_path(path) as scratch, scratch.open("w", encoding="utf-8") as file:
        file.writelines(line + "\n" for line in _lines(genes, edges))


def require_whole_graphml(path: str | Path) -> None:
    with Path(path).open("rb") as file:
        file.seek(max(Path(path).stat().st_size - 20, 0))
        if not file.read().rstrip().endswith(b"</graphml>"):
            raise UnreadableResultError(path, "is truncated, or not GraphML")


def _lines(genes: pd.DataFrame, edges: pd.DataFrame) -> Iterator[str]:
    nodes = genes.rename(columns={"gene": "name"})  # the label in Cytoscape and igraph
    values = edges.drop(columns=["regulator", "target"])
    yield '<?xml version="1.0" encoding="UTF-8"?>'
    yield '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">'
    yield '<key id="format_version" for="graph" attr.name="format_version" attr.type="int"/>'
    for owner, table in (("node", nodes), ("edge", values)):
        for name, dtype in table.dtypes.items():
            kind = _TYPES.get(dtype.kind, "string")
            yield f'<key id="{name}" for="{owner}" attr.name="{name}" attr.type="{kind}"/>'
    yield '<graph edgedefault="directed">'
    yield f'<data key="format_version">{FORMAT_VERSION}</data>'
    ids = {gene: quoteattr(_text(gene)) for gene in nodes["name"]}
    for gene, data in zip(nodes["name"], _data(nodes), strict=True):
        yield f"<node id={ids[gene]}>{data}</node>"
    for regulator, target, data in zip(edges.regulator, edges.target, _data(values), strict=True):
        yield f"<edge source={ids[regulator]} target={ids[target]}>{data}</edge>"
    yield "</graph>\n</graphml>"


def _data(table: pd.DataFrame) -> Iterator[str]:
    names = list(table.columns)
    for row in table.itertuples(index=False):
        cells = zip(names, map(_cell, row), strict=True)
        yield "".join(f'<data key="{name}">{cell}</data>' for name, cell in cells if cell)


def _cell(value: object) -> str:
    if isinstance(value, str):
        return escape(_text(value))
    if isinstance(value, float):
        return "" if math.isnan(value) else _number(value)
    return str(value).lower()


def _number(value: float) -> str:
    """igraph refuses a whole file for one subnormal number, so those are written as 0."""
    text = f"{value:.10g}"
    return "0" if abs(float(text)) < sys.float_info.min else text.replace("inf", "Infinity")


def _text(text: str) -> str:
    return _NOT_IN_XML.sub(lambda match: f"\\u{ord(match[0]):04x}", text)
