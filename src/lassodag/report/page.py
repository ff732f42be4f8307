"""One offline HTML page, made from the files of a run."""

from collections.abc import Sequence
from pathlib import Path

import jinja2
import yaml

from lassodag.report.account import read_account
from lassodag.report.exhibits import read_part
from lassodag.report.network import read_network
from lassodag.storage import load_record, write_text


def write_report(
    root: str | Path, path: str | Path, parts: Sequence[str] = ("paper", "validation")
) -> None:
    """Write the page for the run in `root`. Of `parts`, it shows those that have been built."""
    root = Path(root)
    provenance = load_record(root / "network" / "provenance.json", "provenance")
    summary = provenance["network"]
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
        warnings=list(dict.fromkeys([*summary["warnings"], *account.warnings])),
        network=read_network(root / "network" / "edges.tsv", summary["fdr"], summary["edges"]),
        account=account,
        parts={name: read_part(root / name) for name in parts},
    )
    write_text(path, page)
