from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from scipy import stats
from support.report import made_up_cohort

import lassodag
from lassodag.report.evidence import BIN_EDGES, PER_UNIT, evidence_records

COHORT = made_up_cohort(["A", "B", "C"])


def record_of(cohort):
    record = evidence_records(cohort, np.array([2]), np.array([0]))[0]
    return record[:49].reshape(7, 7), record[49:].reshape(-1, 5)


def test_a_record_holds_binned_counts_and_each_genotypes_summary():
    counts, groups = record_of(COHORT)
    levels = pd.DataFrame(COHORT.expression[:, [2, 0]])
    assert np.array_equal(counts, np.histogram2d(levels[0], levels[1], [-9, *BIN_EDGES, 9])[0])
    by_call = levels.groupby(COHORT.genotypes[:, 2])
    assert groups[:, 0].tolist() == by_call.size().tolist()
    expected = by_call.agg(["mean", "std"]).to_numpy()
    assert groups[:, 1:] / PER_UNIT == pytest.approx(expected, abs=0.011)


@pytest.mark.parametrize(("carriers", "shown"), [(4, False), (5, True)])
def test_a_genotype_of_few_people_is_left_out(carriers, shown):
    genotypes = COHORT.genotypes.clip(max=1)
    genotypes[:carriers, 2] = 2
    assert record_of(replace(COHORT, genotypes=genotypes))[1][2].any() == shown


def test_the_plot_shows_both_genes_by_the_regulators_anchor():
    expression = pd.DataFrame(COHORT.expression, columns=["A", "B", "$C$"])
    genotypes = pd.DataFrame(COHORT.genotypes, columns=expression.columns)
    figure = lassodag.plot_evidence(expression, genotypes[["$C$", "B", "A"]], "$C$", "A")
    pyplot.close(figure)
    for axes, gene in zip(figure.axes, ["$C$", "A"], strict=False):
        scores = pd.Series(stats.zscore(stats.norm.ppf(expression[gene].rank() / 201)))
        means = scores.groupby(genotypes["$C$"]).mean()
        assert axes.lines[0].get_ydata().tolist() == pytest.approx(means.tolist(), abs=0.02)
        assert axes.get_ylabel() == gene
        assert not axes.yaxis.label.get_parse_math()


@pytest.mark.parametrize(
    ("regulator", "target", "message"),
    [("A", "Z", "Z is not a column"), ("A", "A", "both A"), ("C", "A", "C has no anchor")],
)
def test_the_plot_names_what_it_cannot_draw(regulator, target, message):
    expression = pd.DataFrame(COHORT.expression, columns=COHORT.genes)
    genotypes = pd.DataFrame(COHORT.genotypes[:, :2], columns=["A", "B"])
    with pytest.raises(lassodag.InputError, match=message):
        lassodag.plot_evidence(expression, genotypes, regulator, target)
