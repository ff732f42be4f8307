from dataclasses import replace

import pytest

from lassodag.datasets.linear import simulate_cohort
from lassodag.tables import read_table
from lassodag.validation.counts import setting_counts
from lassodag.validation.exhibits.figures import draw_validation
from lassodag.validation.replication import replication_counts

FIGURES = {"edge_kinds", "precision_recall", "calibration", "false_edges", "recall", "replication"}


def draw(folder, setting, cohort):
    sizes = {"genes": 20, "samples": len(cohort.samples)}
    counts = setting_counts(setting, [0], **sizes, real=cohort)
    config = sizes | {"settings": [setting], "background_genes": 20}
    halves = replication_counts(cohort, 0.01, 0)
    draw_validation(folder, counts, halves, settings=config, fdr=0.01, source="Mine.")
    assert {path.stem for path in folder.glob("*.png")} == FIGURES


@pytest.mark.parametrize(
    ("setting", "samples", "rows", "remark"),
    [("medium", 200, 4, "q ≤ 0.01"), ("no_edges", 30, 0, "not halved")],
)
def test_every_exhibit_is_written_even_with_nothing_to_show(
    tmp_path, setting, samples, rows, remark
):
    draw(tmp_path, setting, simulate_cohort(setting, 20, samples, 0).cohort)
    released = read_table(tmp_path / "error_rates.tsv", ["order"])
    assert list(released["order"]) == ["true", "findr", "refined"]
    assert list(released.columns) == [
        *("setting", "order", "runs", "right_way", "pearson_fdr", "pearson_recall"),
        *("lasso_fdr", "lasso_recall", "direct_fdr", "direct_recall"),
    ]
    kinds = read_table(tmp_path / "edge_kinds.tsv").set_index("kind")["false_share"]
    assert list(kinds.index) == ["related", "direct", "causal", "pairwise"]
    lines = read_table(tmp_path / "data" / "nominal_rates.tsv").query("nominal == 0.05")
    plotted = lines.set_index(["order", "evidence"])["fdr"]
    assert kinds["related"] == released["lasso_fdr"][1] == plotted["findr", "lasso"]
    assert kinds["direct"] == released["direct_fdr"][2]
    assert kinds["causal"] == plotted["none", "causal"]
    assert len(read_table(tmp_path / "halves.tsv")) == rows
    assert f"20 genes and {samples} samples" in (tmp_path / "recall.caption.txt").read_text()
    assert remark in (tmp_path / "replication.caption.txt").read_text()


def test_a_cohort_without_anchors_has_no_background_and_is_told_so(tmp_path):
    cohort = replace(simulate_cohort("medium", 20, 30, 0).cohort, genotypes=None)
    draw(tmp_path, "background", cohort)
    assert read_table(tmp_path / "edge_kinds.tsv").empty
    assert "need a cohort with anchors" in (tmp_path / "edge_kinds.caption.txt").read_text()
