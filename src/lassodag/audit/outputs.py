"""What an audit leaves: a summary in words, tables and a figure."""

import textwrap
from collections.abc import Iterable, Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from lassodag.audit.edges import RankedEdges
from lassodag.audit.figure import draw_audit
from lassodag.audit.verdicts import RULES, Finding, Verdict, overall
from lassodag.audit.window import Window
from lassodag.calibration.linearity import perfect_band, r2_curve, thin_curve
from lassodag.calibration.uniformity import histogram
from lassodag.errors import InputError
from lassodag.storage import write_text
from lassodag.tables import write_table

_TABLES = ("verdicts", "histogram", "ks", "linearity", "r2", "r2_band")
_FILES = (
    "summary.txt",
    *(f"figure.{suffix}" for suffix in ("png", "pdf", "caption.txt")),
    *(f"{name}.tsv" for name in _TABLES),
)
_CONCLUSIONS = {
    Verdict.FAIL: "At least one test found a bias that chance does not explain.",
    Verdict.INCONCLUSIVE: "Audit the scores of all candidates, or run the tool on shuffled data "
    "and audit that with --null-data.",
    Verdict.PASS: "The tests that apply found no large bias. This does not show that the edges are "
    "real.",
    Verdict.NOT_APPLICABLE: "No test applies, so nothing was checked.",
}


def protect_inputs(folder: Path, inputs: Iterable[str]) -> None:
    for path in map(Path, inputs):
        for output in (folder / name for name in _FILES):
            if output.exists() and path.exists() and output.samefile(path):
                raise InputError(f"The audit would overwrite {path}. Choose another --out folder.")


def summary(notes: list[tuple[str, str]], window: Window, findings: Mapping[str, Finding]) -> str:
    lines = [message if level == "info" else f"Warning: {message}" for level, message in notes]
    lines += [f"The window that is tested: {window.description}.", ""]
    for test, finding in findings.items():
        lines += [f"{test}: {finding.verdict}", *_wrapped(finding.text)]
        if finding.verdict in (Verdict.PASS, Verdict.FAIL):
            lines += _wrapped(f"({RULES[test]})")
    verdict = overall(findings.values())
    return "\n".join([*lines, "", f"Verdict: {verdict}", *_wrapped(_CONCLUSIONS[verdict])])


def write_audit(
    folder: Path, edges: RankedEdges, window: Window, findings: Mapping[str, Finding], text: str
) -> None:
    tables = _tables(edges, findings)
    for name in _TABLES:
        if name in tables:
            write_table(tables[name], folder / f"{name}.tsv")
        else:
            (folder / f"{name}.tsv").unlink(missing_ok=True)  # it would describe an earlier audit
    draw_audit(folder / "figure", tables, window.description)
    write_text(folder / "summary.txt", text + "\n")


def _wrapped(text: str) -> list[str]:
    return textwrap.wrap(text, 96, initial_indent="  ", subsequent_indent="  ")


def _tables(edges: RankedEdges, findings: Mapping[str, Finding]) -> dict[str, pd.DataFrame]:
    rows = [(test, str(f.verdict), f.text, RULES[test]) for test, f in findings.items()]
    tables = {"verdicts": pd.DataFrame(rows, columns=["test", "verdict", "finding", "rule"])}
    if findings["histogram"].applies:
        tables["histogram"] = histogram(edges.scores, drop_ones=True)
    for name, test in (("ks", "KS"), ("linearity", "linearity")):
        if (targets := findings[test].targets) is not None:
            tables[name] = targets.assign(target=np.array(edges.genes)[targets["target"]])
    if findings["R2"].applies:
        curve = thin_curve(r2_curve(edges.scores))
        tables["r2"] = curve[curve["proportion"] <= edges.listed / edges.scores.total]
        tables["r2_band"] = perfect_band(edges.scores.n_candidates)
    return tables
