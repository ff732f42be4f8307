from dataclasses import replace

import numpy as np
import pytest

from lassodag.cohort.model import places_array
from lassodag.cohort.neighbors import are_neighbors, neighbor_distance
from lassodag.datasets.geuvadis import bundled_cohort
from lassodag.datasets.linear import simulate_cohort

MB = 1_000_000
PLACES = [("1", 1, 500), ("1", MB + 500, 2 * MB), ("1", 3 * MB + 1, 4 * MB), ("2", 1, 500), None]


@pytest.fixture
def cohort():
    """The first and the last gene have one anchor, with its alleles exchanged."""
    drawn = simulate_cohort("no_edges", 5, 100, 0).cohort
    drawn.genotypes[:, 4] = 2 - drawn.genotypes[:, 0]
    return replace(drawn, positions=places_array(PLACES))


def neighbors(cohort):
    first, second = np.triu_indices(len(cohort.genes), 1)
    near = are_neighbors(cohort, first, second)
    np.testing.assert_array_equal(near, are_neighbors(cohort, second, first))
    return set(zip(first[near].tolist(), second[near].tolist(), strict=True))


def test_the_gap_between_genes_counts_and_linkage_stands_in_for_a_position(cohort):
    assert neighbors(cohort) == {(0, 1), (0, 4)}
    assert neighbors(replace(cohort, neighbor_distance=MB + 1)) == {(0, 1), (1, 2), (0, 4)}
    assert neighbors(replace(cohort, positions=None)) == {(0, 4)}


def test_a_gene_without_a_position_has_its_anchors(cohort):
    anchors = places_array([("2", 7, 7)] * 5)
    assert neighbors(replace(cohort, anchor_positions=anchors)) == {(0, 1), (3, 4)}


def test_in_a_cross_linked_genes_of_one_chromosome_are_neighbors(cohort):
    cohort.genotypes[:, [2, 3]] = cohort.genotypes[:, [0]]
    added = neighbors(replace(cohort, cross=True)) - neighbors(cohort)
    assert added == {(0, 2)}
    assert neighbors(replace(cohort, cross=True, neighbor_distance=MB)) == neighbors(cohort)


def test_distrusted_pairs_count_in_either_order(cohort):
    listed = replace(cohort, distrusted_pairs=np.array([[3, 1]]))
    assert neighbors(listed) - neighbors(cohort) == {(1, 3)}


def test_a_compact_genome_has_a_shorter_distance():
    human = bundled_cohort()
    assert neighbor_distance(human) == MB
    small = [(name, start // 200, end // 200) for name, start, end in human.positions.tolist()]
    assert neighbor_distance(replace(human, positions=places_array(small))) == 10_000
