import numpy as np
import pytest
from support.truth import share_in_order

from lassodag.datasets.linear import SETTINGS, simulate_cohort
from lassodag.errors import InputError


def test_an_unknown_setting_lists_the_known_ones():
    with pytest.raises(InputError, match="weak, medium"):
        simulate_cohort("easy", 10, 10, 0)


@pytest.mark.parametrize("setting", SETTINGS)
def test_the_seed_fixes_the_cohort(setting):
    first, again, other = (simulate_cohort(setting, 20, 30, seed).cohort for seed in (1, 1, 2))
    assert np.array_equal(first.expression, again.expression)
    assert not np.array_equal(first.expression, other.expression)
    assert np.allclose(first.expression.std(axis=0), 1)


def test_edges_follow_the_causal_order_and_not_the_gene_ids():
    simulation = simulate_cohort("medium", 500, 20, 0)
    assert share_in_order(simulation.edges, simulation.order) == 1
    assert share_in_order(simulation.edges, np.arange(500)) == pytest.approx(0.5, abs=0.06)
    assert len(simulation.edges) == pytest.approx(1000, rel=0.1)
    assert list(simulation.cohort.genes) == sorted(simulation.cohort.genes)


def test_least_squares_in_a_large_cohort_finds_the_listed_edges_and_no_others():
    simulation = simulate_cohort("medium", 15, 20_000, 0)
    cohort, found = simulation.cohort, set()
    for position, gene in enumerate(simulation.order):
        earlier = simulation.order[:position]
        design = np.c_[np.ones(20_000), cohort.genotypes[:, gene], cohort.expression[:, earlier]]
        slopes = np.linalg.lstsq(design, cohort.expression[:, gene])[0]
        assert abs(slopes[1]) > 0.1
        found |= {(parent, gene) for parent in earlier[np.abs(slopes[2:]) > 0.06]}
    assert found == set(map(tuple, simulation.edges))


def test_hubs_have_many_targets():
    plain, hubs = (simulate_cohort(name, 500, 10, 0).edges[:, 0] for name in ("medium", "hubs"))
    assert np.bincount(hubs).max() > 3 * np.bincount(plain).max()


def test_anchors_are_linked_or_shared_only_where_asked():
    def with_the_next(setting):
        return np.diag(np.corrcoef(simulate_cohort(setting, 100, 500, 0).cohort.genotypes.T), 1)

    assert np.abs(with_the_next("medium")).max() < 0.2
    assert 0.7 < np.median(with_the_next("linked_anchors")) < 0.9
    assert np.mean(with_the_next("shared_anchors") > 0.999) == pytest.approx(0.5, abs=0.15)
