from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from scipy import stats

from lassodag.network.pvalues import PValues
from lassodag.paper import coexpression
from lassodag.paper.coexpression import coexpression_steps, enrichment_log10_p, overlap

GENES, SAMPLES = 30, 60
PAIRS = list(combinations(range(GENES), 2))


@pytest.fixture(scope="module")
def network():
    random = np.random.default_rng(0)
    expression = random.standard_normal((SAMPLES, GENES))
    found = []
    for target in range(1, GENES):
        parents = np.flatnonzero(random.random(target) < 1.5 / target)
        expression[:, target] += stats.zscore(expression[:, parents]).sum(axis=1)
        found.append((target, parents, -random.uniform(5, 40, len(parents))))
    return stats.zscore(expression), PValues.from_targets(found, np.arange(GENES))


def distances(graph, relation):
    paths = dict(nx.all_pairs_shortest_path_length(graph))
    origins = {"indirect": lambda a: [a], "confounded": lambda _: graph}[relation]
    return np.array(
        [min(paths[top].get(a, 99) + paths[top].get(b, 99) for top in origins(a)) for a, b in PAIRS]
    )


def test_steps_match_shortest_paths_and_pearson_tests(network, monkeypatch):
    monkeypatch.setattr(coexpression, "_BLOCK", 11)
    expression, pvalues = network
    first, second = np.transpose(PAIRS)
    pearson = stats.pearsonr(expression[:, first], expression[:, second]).pvalue * len(PAIRS)
    steps = coexpression_steps(expression, pvalues)
    assert steps.query("steps == 4")["coexpressed"].any()
    for (relation, threshold), rows in steps.groupby(["relation", "threshold"]):
        kept = np.exp(pvalues.log_p) * len(PAIRS) <= threshold
        graph = nx.empty_graph(GENES, nx.DiGraph)
        graph.add_edges_from(zip(pvalues.regulator[kept], pvalues.target[kept], strict=True))
        apart, marked = distances(graph, relation), pearson <= threshold
        for row in rows.itertuples():
            assert row.pairs == (apart == row.steps).sum()
            assert row.coexpressed == (marked & (apart == row.steps)).sum()
            assert row.covered == (marked & (apart <= row.steps)).sum()
            assert row.all_coexpressed == marked.sum()


def test_covariates_make_coexpression_harder_to_claim(network):
    assert (
        overlap(coexpression_steps(*network, lost_dof=25))[1]
        < (overlap(coexpression_steps(*network))[1])
    )


@pytest.mark.parametrize(
    ("hits", "drawn", "marked", "population"),
    [(3, 10, 20, 100), (0, 10, 20, 100), (8000, 8091, 25088, 5029206), (900, 30000, 9000, 60000)],
)
def test_enrichment_matches_the_whole_tail(hits, drawn, marked, population):
    expected = stats.hypergeom.logsf(hits - 1, population, marked, drawn) / np.log(10)
    assert enrichment_log10_p(hits, drawn, marked, population) == pytest.approx(expected, abs=1e-8)
