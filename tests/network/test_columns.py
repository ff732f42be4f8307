"""Every column of a network's tables, against a calculation that shares no code with it."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support.least_squares import Regressions, lasso_p, residual

from lassodag import infer_network
from lassodag.cohort.frames import cohort_from_frames
from lassodag.network.chain import all_pvalues, first_order, first_paths
from lassodag.network.pvalues import PValues
from lassodag.network.selection import select_edges
from lassodag.network.tables import edge_table, network_summary, order_table

SAMPLES, FDR = 150, 0.2
ORDER = list("hcfagbed")  # first to last, and unlike the order of the names
PAIRS = [(early, late) for late in range(8) for early in range(late)]
STARTS = [1e6, 1.5e6, 9e6, 1e6, 20e6, 30e6, 40e6, 50e6]


@pytest.fixture(scope="module")
def data():
    rng = np.random.default_rng(0)
    anchors, covariates = rng.binomial(2, 0.3, (SAMPLES, 8)), rng.normal(size=(SAMPLES, 20))
    anchors[:, 5] = 2 - anchors[:, 4]
    x = 0.7 * anchors + rng.normal(size=anchors.shape) + covariates[:, :8]
    x[:, 1] += 0.7 * x[:, 0]
    x[:, 3] += 0.9 * x[:, 1] - 0.6 * x[:, 2] + 0.5 * x[:, 0]
    x[:, 4] += 0.25 * x[:, 2]
    x[:, 5] += 0.6 * x[:, 4]
    x[:, 6] += 0.5 * x[:, 7] - 0.5 * x[:, 3]  # the order has 6 and 7 backwards
    positions = {"chr": list("11122222"), "start": np.int64(STARTS), "end": np.int64(STARTS) + 900}
    return {
        "expression": pd.DataFrame(np.exp(x), columns=ORDER),
        "genotypes": pd.DataFrame(anchors, columns=ORDER),
        "covariates": pd.DataFrame(covariates).add_prefix("pc"),
        "positions": pd.DataFrame(positions, index=ORDER),
        "order": ORDER,
    }


@pytest.fixture(scope="module")
def by_hand(data):
    """A row for each candidate edge, with the genes' levels and their regressions."""
    covariates, anchors = data["covariates"].to_numpy(), data["genotypes"].to_numpy()
    scores = stats.norm.ppf(data["expression"].rank() / (SAMPLES + 1))
    levels = stats.zscore(residual(scores, covariates))
    fits = Regressions(levels, anchors, covariates)
    table = pd.DataFrame(PAIRS, columns=["first", "second"]).assign(
        regulator=[ORDER[first] for first, _ in PAIRS],
        target=[ORDER[second] for _, second in PAIRS],
        p=np.concatenate([lasso_p(levels[:, :j], levels[:, j], 20) for j in range(1, 8)]),
        p_direct=np.concatenate([fits.direct_p(j, range(j)) for j in range(1, 8)]),
        q=lambda table: stats.false_discovery_control(table["p"]),
        q_direct=lambda table: stats.false_discovery_control(table["p_direct"]),
        log10_p=lambda table: np.log10(table["p"]),
        shared_anchor=[pair == (4, 5) for pair in PAIRS],
        neighbors=[pair == (0, 1) for pair in PAIRS],
    )
    return SimpleNamespace(table=table, levels=levels, fits=fits)


@pytest.mark.parametrize(("evidence", "suffix"), [("lasso", ""), ("direct", "_direct")])
def test_every_column_of_the_edge_table(data, by_hand, evidence, suffix):
    table, levels = by_hand.table, by_hand.levels
    expected = table[table[f"q{suffix}"] <= FDR].sort_values(f"p{suffix}", ignore_index=True)
    parents = table[table["q_direct"] <= 0.05]
    for row, first, second in expected[["first", "second"]].itertuples():
        fellows = expected.loc[expected["second"] == second, "first"].tolist()
        slopes = np.linalg.lstsq(levels[:, fellows], levels[:, second])[0]
        expected.loc[row, "coefficient"] = slopes[fellows.index(first)]
        pool = set(parents.loc[parents["second"].isin([first, second]), "first"]) - {first, second}
        expected.loc[row, "direction_support"] = by_hand.fits.direction_support(first, second, pool)

    found = infer_network(**data, evidence=evidence, fdr=FDR)
    assert list(found.columns) == [
        *("regulator", "target", "p", "q", "coefficient", "log10_p", "p_direct", "q_direct"),
        *("direction_support", "shared_anchor", "neighbors"),
    ]
    support = found.pop("direction_support")
    np.testing.assert_allclose(support, expected["direction_support"], atol=2e-6)
    pd.testing.assert_frame_equal(found, expected[found.columns], rtol=1e-6, atol=0)
    for both_ways in (support > 0, found["coefficient"] > 0, found.neighbors, found.shared_anchor):
        assert both_ways.nunique() == 2


def test_an_edge_beyond_the_bound_has_the_p_of_the_whole_path(data, by_hand):
    cohort = cohort_from_frames(**data)
    candidates = first_order(cohort)
    weak = by_hand.table.query("0.2 < p < 0.9").iloc[:1]
    edge = weak["first"].to_numpy(), weak["second"].to_numpy()
    direct = PValues.from_edges(*edge, np.array([-50.0]), candidates.counts)
    pvalues = {"lasso": first_paths(cohort, candidates), "direct": direct}
    selection = select_edges(cohort, candidates, pvalues, evidence="direct", fdr=0.05)
    assert np.exp(selection.lasso_log_p) == pytest.approx(weak["p"].tolist())


def test_genes_without_anchors_share_none(data):
    edges = infer_network(data["expression"], order=ORDER)
    assert len(edges)
    assert not edges["shared_anchor"].any()


def test_the_symbols_the_gene_table_and_the_summary(data, by_hand):
    cohort = cohort_from_frames(**data | {"genotypes": data["genotypes"].add_prefix("rs")})
    cohort = replace(cohort, symbols=np.char.upper(cohort.genes))
    candidates = first_order(cohort)
    pvalues = all_pvalues(cohort, candidates)
    selection = select_edges(cohort, candidates, pvalues, evidence="direct", fdr=1e-6)
    edges = edge_table(cohort, candidates, pvalues, selection)
    for end in ("regulator", "target"):
        assert list(edges[f"{end}_symbol"]) == list(edges[end].str.upper())
    assert order_table(cohort, candidates).to_dict("list") == {
        "gene": ORDER,
        "position": list(range(1, 9)),
        "candidates": list(range(8)),
        "anchor": [f"rs{gene}" for gene in ORDER],
        "symbol": [gene.upper() for gene in ORDER],
    }
    assert network_summary(cohort, selection, order="findr") == {
        "order": "supplied",
        "evidence": "direct",
        "fdr": 1e-6,
        "candidates": 28,
        "edges": (by_hand.table["q_direct"] <= 1e-6).sum(),
        "bonferroni_edges": (by_hand.table["p"] <= 0.05 / 28).sum(),
        "max_p": 0.1,
    }
