import pandas as pd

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
