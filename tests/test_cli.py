import subprocess
import sys

import pytest
from support.projects import CHECKOUT, Project

import lassodag
from lassodag import cli


@pytest.fixture(autouse=True)
def _in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def command_for(monkeypatch):
    def leave(_, command):
        raise SystemExit(command)

    def command(*arguments):
        with pytest.raises(SystemExit) as left:
            cli.main(["run", *arguments])
        return left.value.code

    monkeypatch.setattr("os.execv", leave)
    monkeypatch.setenv("LASSODAG_RUN_COMMAND", "")
    yield command
    monkeypatch.delenv("LASSODAG_RUN_COMMAND")


def test_version(capsys):
    with pytest.raises(SystemExit, match="0"):
        cli.main(["--version"])
    assert capsys.readouterr().out == f"lassodag {lassodag.__version__}\n"


def test_help_and_import_load_no_heavy_library():
    code = "import sys, lassodag.cli; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"numba", "numpy", "pandas", "sklearn", "snakemake"} & set(loaded)


def test_init_overwrites_nothing(tmp_path, capsys):
    assert cli.main(["init"]) == 0
    assert (tmp_path / "config.yaml").read_text() == (CHECKOUT / "config.yaml").read_text()
    (tmp_path / "config.yaml").write_text("mine")
    assert cli.main(["init"]) == 2
    assert (tmp_path / "config.yaml").read_text() == "mine"
    assert "exists already" in capsys.readouterr().err


def test_check_gives_the_account_and_the_estimate_and_writes_nothing(tmp_path, capsys):
    Project(tmp_path)
    assert cli.main(["check"]) == 0
    printed = capsys.readouterr().out
    assert "60 genes and 150 samples" in printed
    assert "Estimate for `network`" in printed
    assert not (tmp_path / "results").exists()


def test_check_names_every_missing_file(tmp_path, capsys):
    (tmp_path / "config.yaml").write_text("libfindr: no.so\ncohort: {expression: a.tsv, genes: b}")
    assert cli.main(["check"]) == 2
    printed = capsys.readouterr().err
    assert all(f"{name} is not a file" in printed for name in ("a.tsv", "b", "libfindr: no.so"))


def test_run_passes_arguments_on_in_their_order(command_for):
    arguments = ["network", "--cores", "3", "-p", "--config", "fdr=0.1", "seed=2"]
    command = command_for(*arguments)
    assert command[-len(arguments) :] == arguments
    assert f"--workflow-profile={CHECKOUT / 'profiles' / 'default'}" in command


def test_run_offers_the_slurm_profile_by_name(command_for):
    command = command_for("network", "--profile", "slurm", "--partition", "short")
    assert f"--workflow-profile={CHECKOUT / 'profiles' / 'slurm'}" in command
    assert "slurm_partition='short'" in command
    assert "--cores=all" not in command
    assert cli.main(["run", "--partition", "short"]) == 2
