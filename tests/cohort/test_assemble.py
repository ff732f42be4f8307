import jsonschema
import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support.cohort_files import SCHEMA, assert_same, notes

from lassodag.cohort.account import Account
from lassodag.cohort.reading.inputs import FILE_KEYS
from lassodag.errors import InputError
from lassodag.tables import read_table


def test_plain_files_give_normal_scores_and_their_anchors(toy, clean):
    scores = stats.norm.ppf(toy.expression.T.rank() / 41)
    np.testing.assert_allclose(clean.expression, stats.zscore(scores), atol=1e-12)
    np.testing.assert_array_equal(clean.genotypes, toy.genotypes.T)
    assert list(clean.anchors) == list(toy.genotypes.index)


@pytest.mark.parametrize("seed", range(5))
def test_shuffling_the_rows_and_columns_of_every_file_changes_nothing(toy, seed):
    rng = np.random.default_rng(9)
    toy.expression.iloc[0, :12] = 0
    toy.genotypes.iloc[1, :3] = -1
    tables = {
        "expression": toy.expression.reset_index(),
        "genotypes": toy.genotypes.add_prefix("d").reset_index(),
        "eqtls": pd.concat([toy.eqtls, toy.eqtls.assign(snp="rs3")], ignore_index=True),
        "sample_map": pd.DataFrame({"run": toy.samples, "who": ["d" + s for s in toy.samples]}),
        "covariates": pd.DataFrame(
            {"sample": toy.samples, "x": rng.normal(size=40), "lab": rng.choice(list("abc"), 40)}
        ),
    }
    expected = toy.cohort(**tables)
    for key, table in tables.items():
        tables[key] = table.sample(frac=1, random_state=seed).sample(
            frac=1, axis=1, random_state=seed
        )
    assert_same(toy.cohort(**tables), expected)


def test_the_problems_of_all_files_come_together(toy):
    toy.expression.iloc[2, 3] = np.nan
    with pytest.raises(InputError, match="has 5 problems") as error:
        toy.read(
            genotypes=toy.genotypes.add_prefix("x"),
            eqtls=toy.eqtls.assign(gene=list("uvwxyz")),
            covariates=str(toy.folder / "absent.tsv"),
            prior=toy.save("prior", "G0 G1\nG1 G0\n"),
        )
    for part in ("G2 in S03", "No sample is in", "No gene is in", "does not exist", "cycle"):
        assert part in str(error.value)


def test_something_must_give_an_order(toy):
    with pytest.raises(InputError, match="Nothing gives the genes an order"):
        toy.read(genotypes=None, eqtls=None)


def test_the_account_is_written_with_names_intact(toy):
    toy.expression = toy.expression.rename({"G0": "=A1", "G1": "NA"})
    toy.eqtls["gene"] = toy.expression.index
    toy.genotypes.loc["rs1"] = 2 - toy.genotypes.loc["rs0"]
    cohort, account = toy.read()
    assert "2 genes share their anchor" in notes(account, "warning")
    assert "genes that share an anchor" in account.text()

    folder = toy.folder / "cohort"
    account.write(folder)
    assert "\t=A1" not in (folder / "genes.tsv").read_text()
    genes = read_table(folder / "genes.tsv", text=["gene", "shares_anchor_with"])
    partners = dict(zip(genes["gene"], genes["shares_anchor_with"], strict=True))
    assert (partners["=A1"], partners["NA"], partners["G2"]) == ("NA", "=A1", "")
    assert (folder / "eqtls.tsv").exists()
    Account.of(cohort).write(folder)
    assert not (folder / "eqtls.tsv").exists()


@pytest.mark.parametrize("name", ["..", "../x", "/tmp/x", "a/b", "a\\b", ".x", "", "x\n", "{x}"])
def test_a_name_cannot_leave_the_results_folder(name):
    jsonschema.validate({"name": "GTEx_v8.liver-1"}, SCHEMA)
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate({"name": name}, SCHEMA)


def test_every_file_key_is_in_the_schema():
    assert set(FILE_KEYS) <= set(SCHEMA["properties"])
