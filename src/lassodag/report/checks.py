"""The checks of the cohort, each with its picture."""

import base64
import io
from dataclasses import dataclass
from pathlib import Path

from lassodag.cohort.quality.pictures import check_picture
from lassodag.plotting import figure_style
from lassodag.report.cells import read_result


@dataclass(frozen=True)
class CheckView:
    title: str
    status: str
    message: str
    png: str | None  # base64


def read_checks(folder: Path) -> list[CheckView]:
    rows = read_result(folder / "checks.tsv", ["check", "title", "status", "message"])
    return [
        CheckView(row.title, row.status, row.message, _png(folder, row.check))
        for row in rows.itertuples()
    ]


def _png(folder: Path, check: str) -> str | None:
    figure = check_picture(folder, check)
    if figure is None:
        return None
    picture = io.BytesIO()
    with figure_style():
        figure.savefig(picture, format="png", dpi=180)
    return base64.b64encode(picture.getvalue()).decode()
