"""The captioned figures and tables in a folder of results."""

import base64
import re
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

from lassodag.report.cells import Table, read_result

_CAPTION = ".caption.txt"


@dataclass(frozen=True)
class Exhibit:
    file: str  # relative to the run's folder
    title: str = ""
    paragraphs: list[str] = field(default_factory=list)
    png: str | None = None  # base64
    table: Table | None = None


@dataclass(frozen=True)
class Part:
    scoreboard: Exhibit | None
    verdicts: list[tuple[str, int]]
    figures: list[Exhibit]
    tables: list[Exhibit]


def read_part(folder: Path) -> Part | None:
    """What the folder holds, in natural order of file names; None if it holds nothing to show."""
    names = {path.name.removesuffix(_CAPTION) for path in folder.glob(f"[!.]*{_CAPTION}")}
    figures, tables = [], []
    for name in sorted(names - {"scoreboard"}, key=_natural_key):
        png, tsv = folder / f"{name}.png", folder / f"{name}.tsv"
        if png.exists():
            figures.append(_exhibit(png, png=base64.b64encode(png.read_bytes()).decode()))
        elif tsv.exists():
            tables.append(_exhibit(tsv, table=Table.of(read_result(tsv), rounded=True)))
    scoreboard, verdicts = None, []
    if (path := folder / "scoreboard.tsv").exists():
        rows = read_result(path, ["verdict"])
        scoreboard = _exhibit(path, table=Table.of(rows, rounded=True))
        verdicts = Counter(rows["verdict"]).most_common()
    return Part(scoreboard, verdicts, figures, tables) if scoreboard or figures or tables else None


def _exhibit(path: Path, png: str | None = None, table: Table | None = None) -> Exhibit:
    caption = path.with_name(path.stem + _CAPTION)
    text = caption.read_text(encoding="utf-8") if caption.exists() else ""
    title, _, body = text.strip().partition("\n")
    paragraphs = [block for block in re.split(r"\n\s*\n", body.strip()) if block]
    return Exhibit(f"{path.parent.name}/{path.name}", title, paragraphs, png, table)


def _natural_key(name: str) -> list[str]:
    return [piece.zfill(9) if piece.isdigit() else piece for piece in re.split(r"(\d+)", name)]
