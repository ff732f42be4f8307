import pytest

from lassodag.datasets.linear import simulate_cohort
from lassodag.tables import read_table
from lassodag.validation.error_rates import simulated_errors
from lassodag.validation.figures import draw_validation
from lassodag.validation.replication import replication_counts


@pytest.mark.parametrize(
    ("setting", "samples", "rows", "remark"),
    [("medium", 200, 4, "q ≤ 0.01"), ("no_edges", 30, 0, "not halved")],
)
def test_every_exhibit_is_written_even_with_nothing_to_show(
    tmp_path, setting, samples, rows, remark
):
    errors, directions = simulated_errors(setting, 20, samples, [0])
    halves = replication_counts(simulate_cohort(setting, 20, samples, 0).cohort, 0.01, 0)
    draw_validation(
        tmp_path, errors, directions, halves, genes=20, samples=samples, fdr=0.01, source="Mine."
    )
    assert {path.stem for path in tmp_path.glob("*.png")} == {
        "false_edges",
        "recall",
        "replication",
    }
    assert list(read_table(tmp_path / "error_rates.tsv", ["order"])["order"]) == [
        "true",
        "findr",
        "refined",
    ]
    assert len(read_table(tmp_path / "halves.tsv")) == rows
    assert f"20 genes and {samples} samples" in (tmp_path / "recall.caption.txt").read_text()
    assert remark in (tmp_path / "replication.caption.txt").read_text()
