import numpy as np
import pytest
from support.scores import as_pvalues, ragged_pvalues

from lassodag.paper.protocol import ks_shares, method_tables, paper_scores

ROWS = ragged_pvalues(101, seed=1, ones=0.5)
RISING = np.sort(np.concatenate(ROWS))  # 5,050 of them


def summary(dataset, method, rows=ROWS, samples=360):
    return method_tables(dataset, method, as_pvalues(rows), samples)["summary"].iloc[0]


def test_only_covtest_is_rounded():
    pvalues = as_pvalues([np.array([]), np.array([1e-9]), np.array([0.12344, 0.99996])])
    assert np.exp(paper_scores(pvalues, "covtest").value) == pytest.approx([0, 0.1234])
    assert np.exp(paper_scores(pvalues, "lassopv").value) == pytest.approx([1e-9, 0.12344, 0.99996])


@pytest.mark.parametrize(
    ("dataset", "method", "above", "up_to"),
    [
        ("null_low", "lassopv", np.nan, 1),
        ("real_low", "selective_0.02", 0.01, 1),
        ("real_low", "covtest", RISING[50].round(4), 1),
        ("null_high", "lassopv", np.nan, RISING[252]),
        ("real_high", "lassopv", RISING[151], RISING[252]),
    ],
)
def test_each_dataset_has_the_papers_ks_window(dataset, method, above, up_to):
    row = summary(dataset, method)
    assert [row["ks_above_p"], row["ks_up_to_p"]] == pytest.approx([above, up_to], nan_ok=True)


def test_saturated_paths_stay_out_of_the_ks_test():
    rows = [np.where(row < 0.02, row, 1) for row in ragged_pvalues(101, seed=2)]
    row = summary("null_high", "lassopv", rows)
    assert row["ks_pvalues"] == (np.concatenate(rows) < 1).sum() - 1  # the last sets the bound
    assert row["ks_failures"] == 0


def test_the_window_shrinks_only_for_data_wider_than_the_papers():
    assert ks_shares(360, 3171) == (0.03, 0.05)
    saturated = [
        np.where(row.argsort().argsort() < 10, row, 1) for row in ragged_pvalues(400, seed=3)
    ]
    assert summary("null_high", "lassopv", saturated)["ks_failures"] > 100
    assert summary("null_high", "lassopv", saturated, samples=10)["ks_failures"] == 0


def test_uniform_pvalues_rarely_fail_however_few_are_tested():
    rows = [summary("null_high", "lassopv", ragged_pvalues(18, seed)) for seed in range(40)]
    assert np.mean([row["ks_failures"] > 0 for row in rows]) < 0.15


def test_the_summary_describes_the_distribution():
    row = summary("null_high", "lassopv")
    assert row["share_of_ones"] == pytest.approx(np.mean(RISING == 1))
    assert row["density_above_0.9"] == pytest.approx(10 * np.mean(RISING > 0.9))
    assert row["density_0.1_to_0.2"] == pytest.approx(10 * np.mean(abs(RISING - 0.15) < 0.05))
    assert row["largest_gap"] == pytest.approx(0.5, abs=0.02)
    assert row["widest_quarter_rate_0.2"] == pytest.approx(1, abs=0.1)
