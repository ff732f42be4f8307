import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support.cohort_files import Toy, assert_same, notes, reasons

from lassodag.errors import InputError


@pytest.fixture
def people(toy):
    rng = np.random.default_rng(5)
    male = rng.integers(0, 2, 40)
    columns = {"age": rng.integers(20, 80, 40), "male": male, "female": 1 - male, "study": 7}
    return pd.DataFrame(columns | {"site": rng.choice(["Leeds", "Oslo", "Pisa"], 40)}, toy.samples)


def test_residuals_and_lost_degrees_of_freedom(toy, clean, people):
    cohort, account = toy.read(covariates=people)
    X = pd.get_dummies(people, dtype=float).to_numpy()
    residuals = clean.expression - X @ np.linalg.lstsq(X, clean.expression)[0]
    np.testing.assert_allclose(cohort.expression, residuals / residuals.std(axis=0), atol=1e-10)
    assert cohort.lost_dof == np.linalg.matrix_rank(X) - 1 == 4
    for expected in ("study is constant", "site is text, with 3", "1 column determined by"):
        assert expected in notes(account)


def test_layout_does_not_matter(toy, people):
    expected = toy.cohort(covariates=people)
    plink = people.reset_index(names="IID").assign(FID="0")[["FID", "IID", *people]]
    with_other_ids = people.assign(barcode=[f"b{i}" for i in range(40)])
    for table in (people.T, people.iloc[::-1, ::-1], plink, with_other_ids):
        assert_same(toy.cohort(covariates=table), expected)


def test_a_stated_decimal_comma_makes_points_group_thousands(toy):
    reads = pd.DataFrame({"reads": np.arange(40) ** 2 + 501}, toy.samples)
    grouped = reads.map(lambda count: f"{count:,}".replace(",", "."))
    assert_same(toy.cohort(covariates=grouped, decimal="comma"), toy.cohort(covariates=reads))


def test_covariates_can_be_chosen(toy, people):
    chosen = toy.cohort(covariates=people, covariate_names=["Age"])
    assert_same(chosen, toy.cohort(covariates=people[["age"]]))
    with pytest.raises(InputError, match="covariate_names has height"):
        toy.read(covariates=people, covariate_names=["height"])


def test_a_missing_value_drops_its_sample_and_a_typo_is_named(toy, people):
    people = people.astype(object)
    people.loc["S03", "age"] = "NA"
    _, account = toy.read(covariates=people)
    assert reasons(account.samples) == {"S03": "a covariate is missing (age)"}
    people.loc["S03", "age"] = "4o"
    with pytest.raises(InputError, match="age of sample S03: '4o' is not a number"):
        toy.read(covariates=people)


def test_too_many_covariates_are_refused(toy):
    table = pd.DataFrame(np.random.default_rng(0).normal(size=(40, 31)), toy.samples)
    with pytest.raises(InputError, match="take 31 degrees of freedom from 40 samples"):
        toy.read(covariates=table.add_prefix("PC"))


def test_a_gene_that_is_a_covariate_is_dropped(toy, clean):
    table = pd.DataFrame({"same": clean.expression[:, 0]}, toy.samples)
    assert reasons(toy.read(covariates=table)[1].genes) == {"G0": "determined by the covariates"}


def test_a_curved_effect_is_warned_of_until_the_covariate_is_logged(tmp_path):
    toy, rng = Toy.make(tmp_path, genes=100, samples=100), np.random.default_rng(4)
    depth = pd.DataFrame({"depth": rng.lognormal(0, 1.5, 100)}, toy.samples)
    effects = np.outer(rng.normal(size=100), np.log(depth["depth"]))
    toy.expression[:] = effects + rng.normal(size=(100, 100))
    assert "follows depth along a curve" in notes(toy.read(covariates=depth)[1], "warning")
    assert "curve" not in notes(toy.read(covariates=np.log(depth))[1])


@pytest.mark.parametrize("zeros", [0, 0.45])
def test_unrelated_genes_keep_uniform_p_values(tmp_path, zeros):
    toy, rng = Toy.make(tmp_path, genes=150, samples=60), np.random.default_rng(2)
    covariates = rng.normal(size=(15, 60))
    latent = rng.normal(size=(150, 60)) + rng.normal(0, 0.25, (150, 15)) @ covariates
    floor = np.quantile(latent, zeros, axis=1, keepdims=True)
    toy.expression[:] = np.where(latent < floor, 0, np.exp(latent))
    cohort = toy.cohort(covariates=pd.DataFrame(covariates.T, toy.samples).add_prefix("PC"))
    r = np.corrcoef(cohort.expression.T)[np.triu_indices(150, 1)]

    def share_significant(dof):
        return np.mean(2 * stats.t.sf(np.abs(r) * np.sqrt(dof / (1 - r**2)), dof) < 0.05)

    assert share_significant(58 - cohort.lost_dof) == pytest.approx(0.05, abs=0.01)
    assert share_significant(58) > 0.08


def test_the_cost_of_a_date_is_stated(toy):
    dates = pd.DataFrame({"date": [f"{1 + i // 2:02}/07/2020" for i in range(40)]}, toy.samples)
    assert "cost 19 of the 40 degrees" in notes(toy.read(covariates=dates)[1], "warning")
