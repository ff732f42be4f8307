"""The data behind the page's search, graph, evidence and map."""

import base64
import gzip
import json
import re
from collections.abc import Callable, Mapping
from functools import partial
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pandas as pd

from lassodag.cohort.model import Cohort
from lassodag.errors import InputError
from lassodag.report import evidence
from lassodag.report.cells import fixed, power_of_ten, probability

MAX_LINKS = 60_000  # with their evidence, about 7 MB of page

_NUMBERS: dict[str, Callable[[float], str]] = {
    "log10_p": power_of_ten,
    **dict.fromkeys(["q", "q_direct"], probability),
    **dict.fromkeys(["probability", "probability_reverse"], partial(fixed, decimals=3)),
    **dict.fromkeys(["effect", "effect_se", "coefficient"], partial(fixed, decimals=2)),
    **dict.fromkeys(["direction_support", "anchor_z", "cis_z"], partial(fixed, decimals=1)),
}


def fairly_shortened(links: pd.DataFrame, most: int) -> pd.DataFrame:
    """All causal edges, then every gene's best regulator before any gene's second best."""
    turn = links.groupby("target").cumcount().where(links["kind"] != "causal", -1)
    return links.loc[turn.sort_values(kind="stable").index[:most].sort_values()]


def packed_data(links: pd.DataFrame, cohort: Cohort, dropped: Mapping[str, str]) -> dict[str, str]:
    """Compressed, and in base64, so that no name can be taken for markup."""
    genes = pd.Index(cohort.genes)
    regulator, target = (genes.get_indexer(links[end]) for end in ("regulator", "target"))
    if min(regulator.min(initial=0), target.min(initial=0)) < 0:
        raise InputError(
            "The edges name genes that the cohort lacks. Run your usual command again."
        )
    records = evidence.evidence_records(cohort, regulator, target)
    columns = {"regulator": regulator.tolist(), "target": target.tolist()}
    columns |= {name: list(map(show, links[name].astype(float))) for name, show in _NUMBERS.items()}
    for name in ("kind", "verdict", "locus", "candidates", "neighbors", "shared_anchor"):
        columns[name] = links[name].tolist()
    content = {
        "genes": _genes(cohort),
        "dropped": dropped,
        "links": columns,
        "evidence": {
            "width": records.shape[1],
            "binEdges": evidence.BIN_EDGES,
            "perUnit": evidence.PER_UNIT,
            "smallestGroup": evidence.SMALLEST_GROUP,
        },
    }
    # Like bytes side by side compress best: every record's first byte, then every second one.
    planes = records.view(np.uint8).T.tobytes()
    return {"links": _packed(json.dumps(content).encode()), "evidence": _packed(planes)}


def graph_library() -> str:
    """vis-network, with its licence notice, as pyvis ships it. Importing pyvis takes seconds."""
    package = find_spec("pyvis")
    files = (
        Path(package.origin).parent.glob("lib/vis-9*/*.min.js")
        if package and package.origin
        else ()
    )
    newest = max(files, default=None)
    if newest is None:
        raise InputError("The report needs pyvis 0.3, for its graph. Install it with pip.")
    code = re.sub(r"//# sourceMappingURL=.*", "", newest.read_text(encoding="utf-8"))
    return code.replace("</script", "<\\/script")


def gene_places(cohort: Cohort) -> np.ndarray | None:
    """Where each gene is, or failing that its anchor. None if nothing has a place."""
    places = cohort.anchor_positions if cohort.positions is None else cohort.positions
    if places is not None and cohort.anchor_positions is not None:
        return np.where(places["chromosome"] == "", cohort.anchor_positions, places)
    return places


def _genes(cohort: Cohort) -> dict[str, list]:
    empty = [""] * len(cohort.genes)
    places = gene_places(cohort)
    return {
        "id": cohort.genes.tolist(),
        "symbol": empty if cohort.symbols is None else cohort.symbols.tolist(),
        "anchor": empty if cohort.anchors is None else cohort.anchors.tolist(),
        "chromosome": empty if places is None else places["chromosome"].tolist(),
        "position": [] if places is None else places["start"].tolist(),
    }


def _packed(content: bytes) -> str:
    return base64.b64encode(gzip.compress(content, compresslevel=4, mtime=0)).decode()
