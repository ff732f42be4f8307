"""One offline HTML page, made from the files of a run."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import jinja2
import yaml

from lassodag.errors import UnreadableResultError
from lassodag.report.account import read_account
from lassodag.report.exhibits import read_part
from lassodag.report.network import read_network
from lassodag.storage import check_stamp, write_text


def write_report(
    root: str | Path, path: str | Path, parts: Sequence[str] = ("paper", "validation")
) -> None:
    """Write the page for the run in `root`. Of `parts`, it shows those that have been built."""
    root = Path(root)
    provenance = _read_provenance(root / "network" / "provenance.json")
    account = read_account(root / "cohort")
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader("lassodag.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters["count"] = "{:,}".format
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    page = templates.get_template("page.html").render(
        run=provenance,
        config=yaml.safe_dump(provenance["config"], sort_keys=False, allow_unicode=True),
        warnings=list(dict.fromkeys([*provenance["network"]["warnings"], *account.warnings])),
        network=read_network(root / "network" / "edges.tsv", provenance["network"]["fdr"]),
        account=account,
        parts={name: read_part(root / name) for name in parts},
    )
    write_text(path, page)


def _read_provenance(path: Path) -> dict[str, Any]:
    try:
        provenance = dict(json.loads(path.read_text(encoding="utf-8")))
    except FileNotFoundError:
        raise UnreadableResultError(path, "is missing") from None
    except (ValueError, TypeError):
        raise UnreadableResultError(path, "is truncated, or not a lassodag result") from None
    stamp = provenance.get("format", ""), str(provenance.get("format_version", ""))
    check_stamp(path, "provenance", *stamp)
    return provenance
