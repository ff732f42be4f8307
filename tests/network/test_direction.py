import numpy as np
import pytest
from support.least_squares import Regressions
from support.truth import as_listed, cohort_of, direct_test, edges_at, rss

from lassodag.datasets.linear import simulate_cohort
from lassodag.network.direction import direction_support
from lassodag.order.choose import choose_candidates
from lassodag.validation.networks import Edges


def support_of(cohort, regulator, target):
    candidates = as_listed(cohort)
    direct = direct_test(cohort, candidates)
    return direction_support(cohort, candidates, direct, np.array(regulator), np.array(target))


def test_it_is_the_likelihood_ratio_with_both_anchors():
    rng = np.random.default_rng(0)
    first, second = rng.binomial(2, 0.4, (2, 300))
    cause = first + rng.normal(size=300)
    effect = 0.6 * cause + second + rng.normal(size=300)
    forward = rss(cause, first) * rss(effect, second, cause)
    backward = rss(effect, second) * rss(cause, first, effect)
    expected = 299 / 2 * np.log10(backward / forward)
    assert expected > 2
    cohort = cohort_of([cause, effect], [first, second])
    assert support_of(cohort, [0, 1], [1, 0]) == pytest.approx([expected, -expected])


def test_a_hidden_factor_is_in_both_models():
    rng = np.random.default_rng(0)
    anchors, factor = rng.binomial(2, 0.4, (150, 400)), rng.normal(size=400)
    levels = anchors + 0.8 * factor + rng.normal(size=anchors.shape)
    levels[1] += 0.6 * levels[0] - 2 * factor
    cohort = cohort_of(levels, anchors)
    known, ignored = (
        Regressions(cohort.expression, cohort.genotypes, given).direction_support(0, 1, [])
        for given in (factor[:, None], cohort.basis)
    )
    assert ignored < known / 2
    assert support_of(cohort, [0], [1])[0] == pytest.approx(known, rel=0.05)


def test_a_shared_anchor_or_none_gives_no_preference():
    rng = np.random.default_rng(0)
    anchor = rng.binomial(2, 0.4, 300)
    cause = anchor + rng.normal(size=300)
    columns = [cause, cause + rng.normal(size=300)]
    for genotypes in (None, [anchor, anchor]):
        assert support_of(cohort_of(columns, genotypes), [0], [1])[0] == 0


def test_a_second_regulator_sets_the_direction_without_anchors():
    first, second, noise = np.random.default_rng(0).normal(size=(3, 300))
    cohort = cohort_of([first, second, first + second + noise])
    assert (support_of(cohort, [0, 1], [2, 2]) > 1).all()
    assert support_of(cohort, [], []).shape == (0,)


def test_its_sign_exposes_findrs_backward_edges():
    simulation = simulate_cohort("medium", 100, 360, 0)
    cohort, truth = simulation.cohort, Edges(*simulation.edges.T)
    candidates = choose_candidates(cohort)
    direct = direct_test(cohort, candidates)
    support = direction_support(cohort, candidates, direct, *direct.discoveries(0.05))
    found = edges_at(direct, candidates, 0.05)
    assert np.mean(support[found.among(truth)] > 0) > 0.9
    assert np.mean(support[found.reversed().among(truth)] < 0) > 0.85
