"""The tables of a network: its genes in order, and its significant edges."""

from functools import partial

import numpy as np
import pandas as pd

from lassodag.cohort.model import Cohort
from lassodag.network.bound import far_enough
from lassodag.network.coefficients import joint_coefficients
from lassodag.network.direction import direction_support
from lassodag.network.multiple_testing import log_qvalues
from lassodag.network.pvalues import PValues
from lassodag.network.regressions import lasso_pvalues
from lassodag.order.candidates import Candidates


def order_table(cohort: Cohort, candidates: Candidates) -> pd.DataFrame:
    order = candidates.order
    table = pd.DataFrame(
        {
            "gene": cohort.genes[order],
            "position": np.arange(1, len(order) + 1),
            "candidates": candidates.counts,
            "anchor": "" if cohort.anchors is None else cohort.anchors[order],
        }
    )
    return table if cohort.symbols is None else table.assign(symbol=cohort.symbols[order])


def edge_table(
    cohort: Cohort,
    candidates: Candidates,
    lasso: PValues,
    direct: PValues,
    *,
    evidence: str,
    fdr: float,
    threads: int = 1,
) -> pd.DataFrame:
    """The edges whose q-value under `evidence` is at most `fdr`, strongest first."""
    lasso = far_enough(
        lasso, fdr, lambda bound: lasso_pvalues(cohort, candidates, max_p=bound, threads=threads)
    )
    tests = {"lasso": lasso, "direct": direct}
    log_q = {name: log_qvalues(test.log_p, test.total) for name, test in tests.items()}
    chosen = tests[evidence]
    kept = np.flatnonzero(log_q[evidence] <= np.log(fdr))
    kept = kept[np.argsort(chosen.log_p[kept], kind="stable")]
    regulator, target = chosen.regulator[kept], chosen.target[kept]
    source, sink = candidates.order[regulator], candidates.order[target]
    look_up = partial(_values_at, regulator, target)

    log_p = look_up(lasso, lasso.log_p)
    if (beyond := log_p == 0).any():  # direct edges that the bounded paths did not reach
        targets = np.unique(target[beyond]).tolist()
        whole = lasso_pvalues(cohort, candidates, targets=targets, threads=threads)
        log_p[beyond] = look_up(whole, whole.log_p)[beyond]
    groups = cohort.anchor_groups()
    table = pd.DataFrame(
        {
            "regulator": cohort.genes[source],
            "target": cohort.genes[sink],
            "p": np.exp(log_p),
            "q": np.exp(look_up(lasso, log_q["lasso"])),
            "coefficient": joint_coefficients(cohort.expression, source, sink),
            "log10_p": log_p / np.log(10),
            "p_direct": np.exp(look_up(direct, direct.log_p)),
            "q_direct": np.exp(look_up(direct, log_q["direct"])),
            "direction_support": direction_support(
                cohort, candidates, direct, regulator, target, threads=threads
            ),
            "shared_anchor": (groups[source] == groups[sink]) & (groups[source] >= 0),
        }
    )
    if cohort.symbols is None:
        return table
    return table.assign(regulator_symbol=cohort.symbols[source], target_symbol=cohort.symbols[sink])


def network_summary(
    cohort: Cohort, lasso: PValues, edges: pd.DataFrame, *, order: str, evidence: str, fdr: float
) -> dict[str, object]:
    """The counts and settings that the report and the terminal state."""
    supplied = cohort.gene_order is not None or not cohort.anchored.any()
    kept_as_given = cohort.prior_edges is not None or (supplied and order == "findr")
    return {
        "order": "supplied" if kept_as_given else order,
        "evidence": evidence,
        "fdr": fdr,
        "candidates": lasso.total,
        "edges": len(edges),
        "bonferroni_edges": int(np.sum(lasso.log_p <= np.log(0.05 / max(lasso.total, 1)))),
        "max_p": lasso.max_p,
    }


def _values_at(
    regulator: np.ndarray, target: np.ndarray, listed: PValues, log_values: np.ndarray
) -> np.ndarray:
    """For each edge its entry of `log_values`, or log 1 if it is not listed."""
    genes = np.int64(len(listed.n_candidates))
    keys = np.append(listed.target * genes + listed.regulator, genes * genes)
    wanted = target * genes + regulator
    places = np.searchsorted(keys, wanted)
    return np.where(keys[places] == wanted, np.append(log_values, 0)[places], 0)
