import numpy as np
import pandas as pd
import pytest
from support.cohort_files import assert_same

from lassodag.cohort.frames import cohort_from_frames
from lassodag.errors import InputError


def test_frames_give_the_cohort_that_files_do(toy, clean):
    expression, genotypes = toy.expression.T.iloc[::-1, ::-1], toy.genotypes.T.iloc[:, ::-1]
    assert_same(cohort_from_frames(expression, genotypes + 0.1), clean)


@pytest.mark.parametrize("kind", ["category", str])
def test_covariates_and_positions_are_those_of_files(toy, kind):
    rng = np.random.default_rng(0)
    covariates = pd.DataFrame({"age": rng.normal(size=40), "batch": [1, 2, 3, 4] * 10}, toy.samples)
    positions = toy.to_map()["gene_positions"]
    from_files = toy.cohort(
        covariates=covariates.assign(batch="b" + covariates["batch"].astype(str)),
        gene_positions=positions,
    )
    cohort = cohort_from_frames(
        toy.expression.T,
        toy.genotypes.T,
        covariates=covariates.astype({"batch": kind}).iloc[::-1],
        positions=positions.set_index("gene"),
    )
    assert_same(cohort, from_files)
    assert cohort.lost_dof == 4
    assert cohort.positions[1].tolist() == ("1", 19_999_500, 20_000_500)


def test_frames_get_the_checks_that_files_do(toy):
    counts = np.random.default_rng(0).poisson(np.linspace(20, 200, 40)[:, None], (40, 30))
    with pytest.warns(UserWarning, match="raw counts"):
        cohort_from_frames(pd.DataFrame(counts))


@pytest.mark.parametrize(
    ("names", "columns"),
    [
        (["G5", "G4", "G3", "G2", "g1", "G0"], [5, 4, 3, 2, 1, 0]),
        (["G0", "G1", "G2", "G3", "G4", "misspelt"], [0, 1, 2, 3, 4, 5]),
    ],
)
def test_anchors_follow_their_names_or_a_position_that_names_confirm(toy, clean, names, columns):
    genotypes = toy.genotypes.T.iloc[:, columns].set_axis(names, axis=1)
    assert_same(cohort_from_frames(toy.expression.T, genotypes), clean, but=["anchors"])


def test_unusable_genes_and_anchors_shift_no_label(toy):
    toy.expression.loc["G1"] = 0
    toy.genotypes.loc["rs3"] = 2
    with pytest.warns(UserWarning, match="1 gene") as caught:
        cohort = cohort_from_frames(toy.expression.T, toy.genotypes.T, toy.expression.index[::-1])
    assert [str(warning.message)[-5:] for warning in caught] == ["(G1).", "(G3)."]
    assert list(cohort.anchors) == ["rs0", "rs2", "", "rs4", "rs5"]
    assert list(cohort.genes[cohort.gene_order]) == ["G5", "G4", "G3", "G2", "G0"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (lambda e, g: (e, g.iloc[:, :5]), "genotype column i is the anchor of gene i"),
        (lambda e, g: (e, g.reset_index(drop=True)), "No sample is in both"),
        (lambda e, g: (e, g.set_axis(["G4", "G3", "G2", "G1", "G0", "g_5"], axis=1)), "not g_5"),
        (lambda e, g: (e, g.set_axis(["G4", "G3", "G2", "G1", "G0", "G0"], axis=1)), "column: G5"),
        (lambda e, g: (e, g * 50), "not dosages"),
        (lambda e, g: (e, g - 1), "coded -1, 0, 1"),
        (lambda e, g: (e.T,), "Samples go in rows"),
        (lambda e, g: (e.reset_index(),), "not numbers: index"),
        (lambda e, g: (e.replace(e.iloc[3, 2], np.inf),), r"G2 in S03. Fill them in\.$"),
        (lambda e, g: (e.rename(columns={"G1": "G0"}),), "more than once: G0"),
        (lambda e, g: (e, None, ["G0", "G9"]), "not columns of expression: G9"),
    ],
)
def test_bad_frames_are_explained(toy, arguments, message):
    with pytest.raises(InputError, match=message):
        cohort_from_frames(*arguments(toy.expression.T, toy.genotypes.T))


@pytest.mark.parametrize("form", ["{}_rs1", "rs1 ({})", "1:100:A:G|{}", "{}.7"])
def test_anchors_follow_the_genes_within_their_names(toy, clean, form):
    genotypes = toy.genotypes.T.set_axis(map(form.format, toy.expression.index), axis=1)
    shifted = genotypes.iloc[:, [0, 1, 2, 4, 5, 3]]
    assert_same(cohort_from_frames(toy.expression.T, shifted), clean, but=["anchors"])
    with pytest.raises(InputError, match="in another order"):
        cohort_from_frames(toy.expression.T, shifted.rename(columns={form.format("G0"): "rs0"}))


def test_remedies_are_whole_sentences_without_config_keys(toy):
    ages = pd.DataFrame({"age": ["90+", *map(str, range(30, 69))]}, toy.samples)
    for covariates, ending in [
        (ages, "is not a number. Write a number or NA in its place."),
        (ages.reset_index(drop=True), "with the same IDs in the index of every table."),
        (ages.iloc[:, :0].assign(age=[1, 2, *[None] * 38]), "samples. Leave that column out."),
    ]:
        with pytest.raises(InputError) as error:
            cohort_from_frames(toy.expression.T, covariates=covariates)
        assert str(error.value).endswith(ending)
