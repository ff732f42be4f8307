"""The wheel, away from the checkout and with its environment not activated."""

import os
import re
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

from support.projects import CHECKOUT

from lassodag.storage import load_record


def test_the_wheel_runs_the_main_job(tmp_path):
    def run(*command, **options):
        done = subprocess.run(command, capture_output=True, text=True, **options)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout + done.stderr

    run(sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path, cwd=CHECKOUT)
    environment = tmp_path / "environment"
    venv.create(environment)
    python = environment / "bin" / "python"
    wheel = next(tmp_path.glob("*.whl"))
    run(
        sys.executable, "-m", "pip", "--python", python, "install", "--no-deps", "--no-index", wheel
    )
    packages = next(environment.glob("lib/*/site-packages"))
    # The dependencies are borrowed. Their folder's .pth files, and so the checkout, are not.
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    assert (packages / "lassodag" / "py.typed").exists()

    folder = tmp_path / "elsewhere"
    folder.mkdir()
    user = {"cwd": folder, "env": os.environ | {"PATH": os.defpath}}
    lassodag = environment / "bin" / "lassodag"
    run(lassodag, "init", **user)
    terminal = run(lassodag, "run", "network", "--config", "geuvadis=bundled", **user)

    assert str(CHECKOUT / "Snakefile") not in terminal
    assert "bundled Geuvadis subset" in terminal
    network = Path(folder, "results", "geuvadis", "network")
    record = load_record(network / "provenance.json", "provenance")["network"]
    assert record["candidates"] == 1000 * 999 // 2
    # libfindr's order gives 1,707; the orders differ in their tails.
    assert abs(record["bonferroni_edges"] - 1707) < 0.03 * 1707
    edges = len((network / "edges.tsv").read_text().splitlines()) - 1
    assert re.search(f"{edges:,} edges at FDR 0.05", terminal)
