import datetime

import pandas as pd
import pytest
from support.cohort_files import Toy, reading

from lassodag.cli import main


def test_each_file_is_described_but_its_values_stay_out_of_the_log(toy):
    table = toy.expression.T.assign(n_cells=range(40))
    _, account = toy.read(expression=table.rename_axis("donor"))
    account.write(toy.folder / "cohort")
    files = pd.read_csv(toy.folder / "cohort" / "files.tsv", sep="\t").set_index("role")
    found, first = files.loc["expression"], f"S00 = {toy.expression.iloc[0, 0]:g}"
    assert found["layout"] == "table; 6 genes, and 40 samples in rows"
    assert (found["ids"], found["ignored"]) == ("genes: the header; samples: donor", "n_cells")
    assert found["first_values"].startswith(f"G0: {first}, S01 = ")
    assert first not in account.text()


def test_check_shows_how_each_file_was_understood(toy, capsys, monkeypatch):
    toy.settings()
    files = "expression: expression.tsv, genotypes: genotypes.tsv, eqtls: eqtls.tsv"
    toy.save("config.yaml", f"cohort: {{name: toy, {files}}}")
    monkeypatch.chdir(toy.folder)
    assert main(["check"]) == 0
    shown = capsys.readouterr().out
    assert (
        "expression: expression.tsv\n  layout   table; 6 genes, and 40 samples in columns" in shown
    )
    assert f"  starts   G0: S00 = {toy.expression.iloc[0, 0]:g}," in shown


@pytest.mark.parametrize("turned", [False, True])
def test_a_large_table_of_genotypes_is_shown_by_its_first_samples(tmp_path, turned):
    toy = Toy.make(tmp_path, samples=420)
    account = toy.read(genotypes=toy.genotypes.T if turned else toy.genotypes)[1]
    calls = ", ".join(f"{name} = {call}" for name, call in toy.genotypes.iloc[0, :4].items())
    assert reading(account, "genotypes")["first_values"] == f"rs0: {calls}"


def test_date_cells_of_a_workbook_get_their_names_back(toy, clean):
    symbols = ["G0", "G1", "G2", "G3", "MARCH1", "SEPT2"]
    dates = [datetime.datetime(2020, 3, 1), datetime.datetime(2020, 9, 2)]
    path = toy.folder / "expression.xlsx"
    toy.expression.set_axis([*symbols[:4], *dates]).to_excel(path, index_label="gene")
    toy.expression.index = toy.eqtls["gene"] = symbols
    for settings in ({}, toy.to_map()):
        cohort = toy.cohort(expression=str(path), **settings)
        assert cohort.genes.tolist() == symbols
        assert (cohort.expression == clean.expression).all()
