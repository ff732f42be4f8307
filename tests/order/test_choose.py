from dataclasses import replace

import numpy as np
import pytest
from support.order import anchored_pairs, cohort_of

from lassodag.errors import InputError
from lassodag.order.choose import choose_candidates
from lassodag.order.findr.greedy import greedy_order
from lassodag.order.findr.pairwise import pij_gassist


def five_genes(**fields):
    return cohort_of(None, anchored_pairs(5)[1], **fields)


def mask(genes, size=5):
    return np.isin(np.arange(size), genes)


def regulators_of(candidates):
    order = candidates.order
    return {gene: order[candidates.of(j)].tolist() for j, gene in enumerate(order.tolist())}


def test_anchors_put_regulators_before_their_targets():
    candidates = choose_candidates(cohort_of(*anchored_pairs(100, 400)))
    position = np.argsort(candidates.order)
    assert np.mean(position[::2] < position[1::2]) > 0.9
    assert candidates.counts.tolist() == list(range(100))


def test_unanchored_genes_come_last_as_targets_only():
    genotypes, expression = anchored_pairs(62)
    genotypes[:, :2] = 0
    candidates = choose_candidates(cohort_of(genotypes, expression))
    anchored = 2 + greedy_order(pij_gassist(genotypes[:, 2:], expression[:, 2:]))
    assert candidates.order.tolist() == [*anchored, 0, 1]
    assert candidates.counts.tolist() == [*range(60), 60, 60]


def test_one_anchored_gene_may_regulate_the_rest():
    genotypes, expression = anchored_pairs(3)
    genotypes[:, :2] = 0
    assert regulators_of(choose_candidates(cohort_of(genotypes, expression))) == {
        2: [],
        0: [2],
        1: [2],
    }


def test_lost_degrees_of_freedom_reach_the_tests():
    with pytest.raises(InputError, match="118 covariates"):
        choose_candidates(cohort_of(*anchored_pairs(), covariates=np.eye(120, 118)))


def test_a_supplied_order_beats_anchors():
    order = np.array([3, 0, 4, 1, 2])
    candidates = choose_candidates(cohort_of(*anchored_pairs(5), gene_order=order))
    assert candidates.order.tolist() == order.tolist()
    assert candidates.total == 10


def test_a_prior_gives_exactly_its_edges():
    edges = np.array([[4, 0], [2, 0], [4, 2], [0, 3], [4, 0]])
    candidates = choose_candidates(five_genes(prior_edges=edges))
    assert regulators_of(candidates) == {1: [], 4: [], 2: [4], 0: [4, 2], 3: [0]}
    assert all((candidates.of(j) < j).all() for j in range(5))
    assert choose_candidates(five_genes(prior_edges=edges, regulators=mask([4]))).total == 2
    assert choose_candidates(five_genes(prior_edges=edges[:0])).total == 0


def test_regulators_alone_have_no_edges_among_them():
    candidates = choose_candidates(five_genes(regulators=mask([1, 3])))
    assert regulators_of(candidates) == {1: [], 3: [], 0: [1, 3], 2: [1, 3], 4: [1, 3]}


def test_regulators_follow_a_supplied_order():
    cohort = five_genes(regulators=mask([1, 3]), gene_order=np.arange(5)[::-1])
    expected = {3: [], 1: [3], 0: [3, 1], 2: [3, 1], 4: [3, 1]}
    assert regulators_of(choose_candidates(cohort)) == expected


def test_regulators_follow_their_anchors_and_unanchored_ones_still_regulate():
    genotypes, expression = anchored_pairs(64)
    genotypes[:, 2:4] = 0
    cohort = cohort_of(genotypes, expression, regulators=~mask([0, 1], 64))
    candidates = choose_candidates(cohort)
    anchored = 4 + greedy_order(pij_gassist(genotypes[:, 4:], expression[:, 4:]))
    assert candidates.order.tolist() == [*anchored, 2, 3, 0, 1]
    assert candidates.counts.tolist() == [*range(60), 60, 60, 62, 62]


@pytest.mark.parametrize("genotypes", [None, np.zeros((120, 5), np.int8)])
def test_no_source_of_order_is_refused(genotypes):
    with pytest.raises(InputError, match="Nothing gives the genes an order"):
        choose_candidates(replace(five_genes(), genotypes=genotypes))
