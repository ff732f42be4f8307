"""A small run's folder for the report to read, and a headless browser to open the page in."""

import html
import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from lassodag.storage import FORMAT_VERSION
from lassodag.tables import write_table

AWKWARD_NAMES = ["<b>&", "$x$", "=A1", "</script>", "MF(ALPHA)1", "NA", "001", "<!--", '{{7*7}}"']


def edge_table(genes, count, seed=0):
    """`count` edges that run forwards through `genes`, with hubs near the top, by rising p."""
    rng = np.random.default_rng(seed)
    regulator, target = np.triu_indices(len(genes), 1)
    chosen = np.argsort(rng.exponential(size=len(target)) * (regulator + 1))[:count]
    chosen = rng.permutation(chosen)
    log10_p = np.sort(-4 - rng.exponential(6, count))
    return pd.DataFrame(
        {
            "regulator": np.array(genes)[regulator[chosen]],
            "target": np.array(genes)[target[chosen]],
            "p": 10**log10_p,
            "q": 10 ** (log10_p + 2),
            "coefficient": rng.normal(0.1, 0.3, count),
            "log10_p": log10_p,
            "p_direct": 10 ** (log10_p / 4),
            "q_direct": 10 ** (log10_p / 4 + 1),
            "direction_support": rng.uniform(size=count),
            "shared_anchor": np.arange(count) == 1,
        }
    )


def write_run(root, edges, name="demo", warnings=(), evidence="lasso"):
    """The files that the `network` target leaves."""
    write_table(edges, root / "network" / "edges.tsv")
    tables = {
        "summary": {"item": ["genes kept", "samples kept"], "value": [60, 2]},
        "notes": {"level": ["info", "warning"], "message": ["Matched by ID.", "Heavy ties."]},
        "genes": {
            "gene": ["G1", "G2", "<i>", "=B2"],
            "status": ["kept", "kept", "dropped", "dropped"],
            "reason": ["", "", "no anchor (p = 0.2)", "no anchor"],
        },
        "samples": {"sample": ["01", "02"], "status": ["kept", "kept"], "reason": ["", ""]},
    }
    for table, columns in tables.items():
        write_table(pd.DataFrame(columns), root / "cohort" / f"{table}.tsv")
    provenance = {
        "format": "lassodag/provenance",
        "format_version": FORMAT_VERSION,
        "versions": {"lassodag": "1.0.0"},
        "config": {"fdr": 0.05, "cohort": {"expression": "<u>.tsv"}},
        "inputs": {"<u>.tsv": "ab" * 32},
        "cohort": {
            "name": name,
            "source": "files",
            "description": "A made-up cohort.",
            "genes": 60,
            "samples": 2,
        },
        "network": {
            "order": "findr",
            "evidence": evidence,
            "fdr": 0.05,
            "candidates": 1770,
            "edges": len(edges),
            "bonferroni_edges": len(edges) // 2,
            "max_p": 0.05,
            "warnings": list(warnings),
        },
    }
    (root / "network" / "provenance.json").write_text(json.dumps(provenance), encoding="utf-8")


def in_browser(page: Path, script: str, scratch: Path):
    """What `script`, the body of a JavaScript function, returns when run on a copy of the page."""
    browser = next(filter(None, map(shutil.which, ("chromium", "chromium-browser"))), None)
    if browser is None:
        pytest.skip("needs Chromium on PATH")
    driver = f"""<script>
        addEventListener("load", () => {{
          let result;
          try {{ result = (() => {{ {script} }})(); }} catch (error) {{ result = error.stack; }}
          document.body.innerHTML = "<output></output>";
          document.body.firstChild.textContent = JSON.stringify(result);
        }});</script></body>"""
    copy = scratch / "driven.html"
    copy.write_text(page.read_text(encoding="utf-8").replace("</body>", driver), encoding="utf-8")
    command = [
        browser,
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
        f"--user-data-dir={scratch / 'browser'}",
        *(["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []),
        "--dump-dom",
        copy.as_uri(),
    ]
    dom = subprocess.run(command, capture_output=True, check=True, timeout=120).stdout.decode()
    result = json.loads(html.unescape(re.search("<output>(.*)</output>", dom, re.DOTALL)[1]))
    assert not isinstance(result, str), result
    return result
