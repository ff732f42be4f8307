import os
import sys
from types import SimpleNamespace

import pytest

from lassodag.pipeline.shortcuts import scripts
from lassodag.pipeline.shortcuts.scheduling import lighten_scheduling

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="scripts fork only on Linux")


@pytest.fixture
def server():
    server = scripts.ScriptServer()
    yield server
    server.stop()


@pytest.fixture
def run(server, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(code):
        (tmp_path / "script.py").write_text(code)
        return server.run("script.py", "step.log", {"GIVEN": "yes"})

    return run


def test_each_script_has_a_process_of_its_own(run, tmp_path):
    code = (
        "import os, pathlib, sys\n"
        "with open('seen', 'a') as file:\n"
        "    print(os.getpid(), os.environ['GIVEN'], hasattr(sys, 'mark'), file=file)\n"
        "sys.mark = 1\n"
    )
    assert run(code)
    assert run(code)
    first, second = (line.split() for line in (tmp_path / "seen").read_text().splitlines())
    assert len({first[0], second[0], str(os.getpid())}) == 3
    assert first[1:] == second[1:] == ["yes", "False"]


def test_a_failed_import_is_named_in_the_log(run, tmp_path):
    with pytest.raises(ChildProcessError, match=r"step\.log"):
        run("from json import later_addition")
    last = (tmp_path / "step.log").read_text().splitlines()[-1]
    assert last.startswith("Error: cannot import name 'later_addition'")
    assert "missing or too old" in last


@pytest.mark.parametrize(
    "code", ["raise SystemExit('Error: no')", "import os; os.kill(os.getpid(), 9)"]
)
def test_a_script_that_fails_or_is_killed_fails_alone(run, code):
    with pytest.raises(ChildProcessError):
        run(code)
    assert run("pass")


def test_without_a_server_the_script_is_left_to_snakemake(run, monkeypatch):
    monkeypatch.setattr(scripts, "_SERVE", "pass")
    assert not run("pass")


def test_a_snakemake_with_other_internals_loses_only_the_shortcuts():
    assert len(lighten_scheduling(SimpleNamespace())) == 5
