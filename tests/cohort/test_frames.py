import numpy as np
import pytest
from support.cohort_files import assert_same

from lassodag.cohort.frames import cohort_from_frames
from lassodag.errors import InputError


def test_frames_give_the_cohort_that_files_do(toy, clean):
    expression, genotypes = toy.expression.T.iloc[::-1, ::-1], toy.genotypes.T.iloc[:, ::-1]
    assert_same(cohort_from_frames(expression, genotypes + 0.1), clean)


def test_unusable_genes_and_anchors_shift_no_label(toy):
    toy.expression.loc["G1"] = 0
    toy.genotypes.loc["rs3"] = 2
    with pytest.warns(UserWarning, match="1 gene") as caught:
        cohort = cohort_from_frames(toy.expression.T, toy.genotypes.T, toy.expression.index[::-1])
    assert [str(warning.message)[-4:] for warning in caught] == ["(G3)", "(G1)"]
    assert list(cohort.anchors) == ["rs0", "rs2", "", "rs4", "rs5"]
    assert list(cohort.genes[cohort.gene_order]) == ["G5", "G4", "G3", "G2", "G0"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (lambda e, g: (e, g.iloc[:, :5]), "genotype column i is the anchor of gene i"),
        (lambda e, g: (e, g.reset_index(drop=True)), "No sample is in both"),
        (lambda e, g: (e, g * 50), "not dosages"),
        (lambda e, g: (e, g - 1), "coded -1, 0, 1"),
        (lambda e, g: (e.T,), "Samples go in rows"),
        (lambda e, g: (e.reset_index(),), "not numbers: index"),
        (lambda e, g: (e.replace(e.iloc[3, 2], np.inf),), "G2 in S03"),
        (lambda e, g: (e.rename(columns={"G1": "G0"}),), "more than once: G0"),
        (lambda e, g: (e, None, ["G0", "G9"]), "not columns of expression: G9"),
    ],
)
def test_bad_frames_are_explained(toy, arguments, message):
    with pytest.raises(InputError, match=message):
        cohort_from_frames(*arguments(toy.expression.T, toy.genotypes.T))
