"""What must not change a network: the names of genes and samples, and covariates of noise."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from support.truth import cohort_of, direct_test

from lassodag import infer_network
from lassodag.datasets.linear import simulate_cohort
from lassodag.order.choose import choose_candidates
from lassodag.regression.canonical import canonical_order

COHORT = simulate_cohort("faint_factors", 60, 120, 0).cohort
EXPRESSION = pd.DataFrame(COHORT.expression, COHORT.samples, COHORT.genes)
GENOTYPES = pd.DataFrame(COHORT.genotypes, COHORT.samples, COHORT.genes)


def shuffled_names(names):
    return dict(zip(names, np.random.default_rng(0).permutation(names), strict=True))


@pytest.mark.filterwarnings("ignore:Without genotypes")
@pytest.mark.parametrize("frames", [(EXPRESSION, GENOTYPES), (EXPRESSION,)])
def test_the_seed_changes_the_refined_network_and_names_do_not(frames):
    options = {"order": "refined", "evidence": "direct"}
    genes, samples = shuffled_names(COHORT.genes), shuffled_names(COHORT.samples)
    edges = infer_network(*frames, **options)
    renamed = infer_network(*(f.rename(index=samples, columns=genes) for f in frames), **options)
    expected = edges.assign(regulator=edges.regulator.map(genes), target=edges.target.map(genes))
    assert len(edges) > 20
    pd.testing.assert_frame_equal(renamed, expected)
    assert not infer_network(*frames, **options, seed=1).equals(edges)


def test_names_do_not_choose_the_sample_for_genomic_control(monkeypatch):
    """Genes that are only targets are listed by name."""
    monkeypatch.setattr("lassodag.network.direct._CALIBRATION_GENES", 45)
    rng = np.random.default_rng(0)
    levels, listed = rng.normal(size=(120, 200)) * np.repeat([1, 2], 100), np.arange(120) < 60
    found = []
    for genes in (np.arange(120), rng.permutation(120)):
        cohort = cohort_of(levels[genes], regulators=listed[genes])
        found.append(np.sort(direct_test(cohort, choose_candidates(cohort)).log_p))
    np.testing.assert_allclose(*found)


@pytest.mark.parametrize("genes", [2, 3, 60])
def test_the_canonical_order_follows_the_data(genes):
    cohort = COHORT.keeping(np.arange(60) < genes)
    flipped = replace(cohort, expression=cohort.expression[::-1, ::-1])
    assert np.array_equal(canonical_order(flipped), genes - 1 - canonical_order(cohort))


def test_covariates_make_no_edge_between_genes_that_share_an_eqtl():
    rng = np.random.default_rng(0)
    genotypes = pd.DataFrame(np.repeat(rng.binomial(2, 0.4, (300, 50)), 2, axis=1))
    expression = 3 * genotypes + rng.normal(size=genotypes.shape)
    covariates = pd.DataFrame(rng.normal(size=(300, 50))).add_prefix("noise")
    options = {"covariates": covariates, "order": "refined"}
    assert infer_network(expression, genotypes, evidence="direct", **options).empty
