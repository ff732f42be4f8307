"""What the whole chain says of cohorts whose causes are known."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from support.causal import Bench, false_share_and_recall, pairs_of

import lassodag
from lassodag.causal.chain import causal_network, prepare
from lassodag.causal.pilot import _free_of_loci
from lassodag.cohort.model import places_array
from lassodag.datasets.background import real_background
from lassodag.datasets.geuvadis import bundled_cohort
from lassodag.datasets.kinetic import simulate_cross
from lassodag.datasets.linear import simulate_cohort


def found(cohort, fdr=0.05):
    return causal_network(cohort, fdr=fdr)


def row(table, regulator, target):
    return table.set_index(["regulator", "target"]).loc[regulator, target]


@pytest.fixture(scope="module")
def bench():
    bench = Bench()
    bench.regulate(0, 1)
    bench.regulate(1, 2, weight=-0.7)
    bench.levels[:, [3, 4]] += 1.5 * bench.noise()[:, None]
    bench.levels[:, 5] = bench.noise()  # its variant changes what it does, and not its level
    bench.levels[:, 6] += bench.levels[:, 5] + 1.5 * bench.calls[:, 5]
    bench.calls[:, [8, 9]] = bench.calls[:, [7]]  # a locus of three genes, none of which it moves
    bench.levels[:, 7:10] = bench.rng.standard_normal((400, 3))
    bench.levels[:, 10] += 1.5 * bench.calls[:, 7]
    return bench


def test_each_kind_of_link_gets_its_verdict(bench):
    pairs, edges, summary = found(bench.cohort())
    assert pairs_of(edges) == {("g0", "g1"), ("g1", "g2"), ("g5", "g6")}
    [shared] = pairs_of(pairs[pairs.verdict == "shared cause"])
    assert set(shared) == {"g3", "g4"}
    locus = pairs[pairs.locus != ""]
    assert set(locus.target) == {"g10"}
    assert set(locus.verdict) == {"undecided"}
    assert set(locus.locus) <= {"v7", "v8", "v9"}
    assert set(locus.candidates.iloc[0].split(", ")) == {"g7", "g8", "g9"}
    assert summary["verdicts"]["causal"] == summary["edges"] == 3
    assert summary["estimated_fdr"] <= 0.05


def test_the_effect_is_that_of_a_regression_whichever_allele_is_counted(bench):
    cohort = bench.cohort()
    design = np.column_stack([cohort.expression[:, 1], cohort.genotypes[:, 1:3], np.ones(400)])
    slopes, left, *_ = np.linalg.lstsq(design, cohort.expression[:, 2])
    error = np.sqrt(left[0] / 396 * np.linalg.inv(design.T @ design)[0, 0])
    for calls in (cohort.genotypes, 2 - cohort.genotypes):
        edge = row(found(replace(cohort, genotypes=calls)).edges, "g1", "g2")
        assert edge.effect == pytest.approx(slopes[0], abs=0.02)
        assert edge.effect_se == pytest.approx(error, rel=0.1)
        assert edge.anchor_z < -4 < 4 < edge.cis_z
        assert edge.probability_reverse < 0.01


def test_neighbours_are_never_causal(bench):
    places = [("1", 10**7 * k + 1, 10**7 * k + 9) for k in range(30)]
    places[1] = ("1", 5000, 6000)
    pairs, edges, _ = found(bench.cohort(positions=places_array(places)), fdr=0.9)
    assert row(pairs, "g0", "g1").verdict == "neighbours"
    assert ("g1", "g2") in pairs_of(edges)


def test_regulators_and_a_prior_limit_the_candidates(bench):
    pairs, edges, _ = found(bench.cohort(regulators=np.arange(30) != 1))
    assert pairs_of(edges) == {("g0", "g1"), ("g5", "g6")}
    assert "g1" not in set(pairs.regulator)
    pairs, edges, _ = found(bench.cohort(prior_edges=np.array([[1, 2], [5, 20], [3, 4]])))
    assert pairs_of(edges) == {("g1", "g2")}
    assert pairs_of(pairs) == {("g1", "g2"), ("g3", "g4")}


@pytest.mark.parametrize("anchored", [True, False])
def test_no_edge_is_a_result(anchored):
    cohort = Bench().cohort()
    pairs, edges, summary = found(replace(cohort, genotypes=cohort.genotypes * anchored))
    assert edges.empty
    assert list(edges) == list(pairs)
    assert (summary["estimated_fdr"], summary["strong_anchors"]) == (None, 30 * anchored)
    assert "That is a result" in summary["statement"][0]


def test_an_anchor_of_a_few_odd_samples_supports_no_edge():
    bench = Bench()
    bench.calls[:, 0] = np.arange(400) < 5
    bench.levels[:5, :2] += 6
    bench.regulate(0, 1)
    assert found(bench.cohort()).edges.empty


def test_a_cohort_without_genotypes_is_refused():
    with pytest.raises(lassodag.InputError, match="Give genotypes"):
        found(replace(Bench().cohort(), genotypes=None))


def test_a_covariate_leaves_anchors_too():
    bench = Bench()
    covariate = bench.calls[:, [0]] + 0.5 * bench.noise()[:, None]
    bench.regulate(0, 1)
    bench.levels += covariate
    cohort = bench.cohort().adjusted_for(covariate)
    assert np.abs(prepare(cohort).variables.vectors @ cohort.basis).max() < 1e-4
    assert pairs_of(found(cohort).edges) == {("g0", "g1")}


def test_names_rows_and_threads_change_nothing_and_a_seed_little():
    cohort = simulate_cohort("medium", 60, 300, seed=7).cohort
    frames = [
        pd.DataFrame(m, cohort.samples, cohort.genes) for m in (cohort.expression, cohort.genotypes)
    ]
    first = lassodag.infer_causal(*frames)
    names = dict(zip(cohort.genes, cohort.genes[::-1], strict=True))
    changed = [f.sample(frac=1, random_state=k).rename(columns=names) for k, f in enumerate(frames)]
    second = lassodag.infer_causal(*changed, threads=2)
    second[["regulator", "target"]] = second[["regulator", "target"]].map(names.get)
    pd.testing.assert_frame_equal(first.iloc[:, :12], second.iloc[:, :12], check_exact=True)
    other = lassodag.infer_causal(*frames, seed=1)
    assert not first.equals(other)
    kept, again = (pairs_of(pairs[pairs.verdict == "causal"]) for pairs in (first, other))
    assert len(kept & again) >= 0.9 * len(kept) > 60


def test_the_error_rate_holds_in_a_kinetic_cross():
    simulation = simulate_cross(310, 300, seed=7)
    false, recall = false_share_and_recall(simulation, found(simulation.cohort).edges)
    assert false <= 0.05
    assert recall >= 0.4


@pytest.fixture(scope="module")
def real():
    cohort = bundled_cohort()
    return cohort.keeping(np.arange(len(cohort.genes)) < 400)


def test_the_error_rate_holds_on_a_real_background(real):
    simulation = real_background(real, 240, seed=7)
    false, recall = false_share_and_recall(simulation, found(simulation.cohort).edges)
    assert false <= 0.05
    assert recall >= 0.7


def test_populations_and_chosen_anchors_make_no_edges(real):
    mixed = found(real_background(real, 0, seed=7, fst=0.1).cohort)
    chosen = found(real_background(real, 0, seed=7, best_of=60).cohort)
    assert "1 ancestry component" in mixed.summary["statement"][-1]
    assert len(mixed.edges) + len(chosen.edges) <= 1


def test_hidden_factors_go_and_the_locus_that_moves_one_stays():
    bench = Bench(genes=300, samples=200)
    bench.levels += np.outer(bench.noise() + bench.calls[:, 0], bench.rng.normal(0, 0.7, 300))
    prepared = prepare(bench.cohort())
    assert prepared.factors == 1
    assert abs(np.corrcoef(prepared.removed[0], bench.calls[:, 0])[0, 1]) < 0.1
    moved = prepared.removed + prepared.variables.vectors[5, 1]
    freed = _free_of_loci(moved / np.linalg.norm(moved), prepared.variables)
    assert abs(freed[0] @ prepared.removed[0]) > 0.99
    assert prepare(simulate_cross(300, 200, seed=7).cohort).removed.size == 0
