"""A disk that really fills. It is here because it needs a mount of its own."""

import os
import subprocess

import pandas as pd
import pytest
from support.projects import Project

import lassodag

pytestmark = pytest.mark.cluster


def test_a_full_disk_loses_nothing(tmp_path):
    assert os.environ.get("LASSODAG_PRIVATE_SLURM"), "run this through `make test-cluster`"
    subprocess.run(["mount", "-t", "tmpfs", "-o", "size=20m", "none", tmp_path], check=True)
    project = Project(tmp_path)
    project.run("results/study/store/order.base.npz")

    filler = tmp_path / "filler"
    for room in (0, 40_000, 150_000, 300_000):
        filler.unlink(missing_ok=True)
        disk = os.statvfs(tmp_path)
        filler.write_bytes(bytes(disk.f_bavail * disk.f_frsize - room))
        terminal = project.run("network", succeeds=False)
        assert "No space left" in terminal or "disk is full" in terminal
        filler.unlink()
        project.run("--unlock")

    project.run("network")
    expected = lassodag.infer_network(project.expression, project.genotypes)
    pd.testing.assert_frame_equal(expected, project.edges(), check_dtype=False, rtol=1e-6)
