import argparse
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support.audit import null_pvalues

from lassodag.audit import command
from lassodag.errors import InputError
from lassodag.tables import read_table

GENES = np.array([f"G{number}" for number in range(98)] + ["=A1", "$x$"])
REGULATOR, TARGET, P = null_pvalues(len(GENES), seed=0)


@pytest.fixture(autouse=True)
def _in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("genes.txt").write_text("\n".join(GENES))


def audit(*arguments):
    parser = argparse.ArgumentParser()
    command.add_arguments(parser)
    return command.run(parser.parse_args(arguments))


def write_edges(path, **scores):
    table = pd.DataFrame({"from": GENES[REGULATOR], "to": GENES[TARGET], **scores})
    table.to_csv(path, index=False)


def test_null_pvalues_pass_and_biased_scores_fail(capsys):
    write_edges("null.csv", p=P)
    assert audit("null.csv", "--order", "genes.txt") == 0
    assert read_table("audit/verdicts.tsv")["verdict"].tolist() == ["pass"] * 4
    assert Path("audit/summary.txt").read_text() in capsys.readouterr().out
    assert Path("audit/figure.png").read_bytes().startswith(b"\x89PNG")
    assert read_table("audit/histogram.tsv")["count"].sum() == len(P)
    counts = read_table("audit/linearity.tsv", ["target"]).set_index("target")
    assert counts.loc["=A1", "significant"] == np.sum((TARGET == 98) & (P > 0.1) & (P <= 0.2))

    # Importances that add up to 1 for each target are larger where there are fewer.
    write_edges("biased.csv", importance=-np.log(P) / np.bincount(TARGET, -np.log(P))[TARGET])
    assert audit("biased.csv", "--order", "genes.txt") == 1
    assert "Targets with few are favoured" in " ".join(capsys.readouterr().out.split())
    assert not Path("audit/histogram.tsv").exists()


def test_when_no_test_applies_it_says_why(capsys):
    Path("edges.txt").write_text("G1 G2\nG2 G1\n")
    assert audit("edges.txt", "--regulators", "genes.txt", "--out", "a/b") == 0
    assert "nothing was checked" in capsys.readouterr().out
    reasons = read_table("a/b/verdicts.tsv").set_index("test")["finding"]
    assert reasons["linearity"] == "Every target has the same number of candidates."


def test_no_input_is_overwritten():
    write_edges("ks.tsv", p=P)
    before = Path("ks.tsv").read_bytes()
    Path("link.csv").symlink_to("ks.tsv")
    for name in ("ks.tsv", "link.csv"):
        with pytest.raises(InputError, match=f"would overwrite {name}"):
            audit(name, "--order", "genes.txt", "--out", ".")
    assert Path("ks.tsv").read_bytes() == before


def test_a_file_is_no_folder():
    write_edges("edges.csv", p=P)
    with pytest.raises(InputError, match="Choose another --out"):
        audit("edges.csv", "--order", "genes.txt", "--out", "edges.csv")


def test_messages_name_flags_and_not_config_keys():
    Path("edges.csv").write_text("from;to;weight\nG1;G2;1,234\n")
    with pytest.raises(InputError, match="Set --decimal to point or comma"):
        audit("edges.csv", "--order", "genes.txt")


def test_help_needs_no_heavy_import():
    code = "import sys, lassodag.audit.command; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
