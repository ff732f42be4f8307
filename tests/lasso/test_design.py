import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from support.lasso import problem, standardised

from lassodag.errors import InputError, UnreadableResultError
from lassodag.lasso.solver.design import Design
from lassodag.lasso.targets import target_log_pvalues
from lassodag.storage import FORMAT_VERSION, save_arrays


def test_gram_matrix_is_the_correlations_for_any_threads():
    X, _ = problem(21, 2100, seed=0)
    gram = Design.from_matrix(X).columns.gram
    assert np.abs(gram - np.corrcoef(X.T)).max() < 1e-13
    assert_array_equal(Design.from_matrix(X, threads=3).columns.gram, gram)


def test_many_columns_need_no_gram_matrix():
    X, _ = problem(20, 60_000, seed=1)
    design = Design.from_matrix(X)
    assert sum(array.nbytes for array in design.columns) < 3 * X.nbytes
    columns, log_p = target_log_pvalues(design, 59_999, 59_999, max_p=0.01)["lassopv"]
    assert columns[log_p.argmin()] == np.abs(standardised(X[:, :-1]).T @ X[:, -1]).argmax()


def test_coarse_copy_is_within_its_stated_error():
    columns = Design.from_matrix(np.random.default_rng(2).standard_cauchy((50, 500))).columns
    errors = np.linalg.norm(columns.coarse * columns.coarse_unit[:, None] - columns.values, axis=1)
    assert (errors < columns.coarse_error).all()
    assert columns.coarse_error.max() < 1e-4


def test_a_large_mean_costs_no_more_than_its_own_rounding():
    X = np.random.default_rng(3).integers(100, size=(1001, 3))
    assert_allclose(Design.from_matrix(X + 1e12).columns.gram, np.corrcoef(X.T), atol=1e-12)


@pytest.mark.parametrize("k", [5, 500, 6001])
def test_a_saved_design_gives_the_same_bits(tmp_path, k):
    design = Design.from_matrix(problem(30, k, seed=4)[0], lost_dof=2)
    design.save(tmp_path / "design")
    opened = Design.open(tmp_path / "design")
    assert (opened.n_samples, opened.n_columns, opened.lost_dof) == (30, k, 2)
    assert_array_equal(*(target_log_pvalues(d, k - 1, k - 1)["lassopv"] for d in (design, opened)))


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda path: path.unlink(), "is missing"),
        (lambda path: path.write_bytes(b""), "truncated"),
        (lambda path: path.write_bytes(path.read_bytes()[:-1]), "truncated"),
        (lambda path: path.write_bytes(path.read_bytes()[:5000]), "truncated"),
        (lambda path: save_arrays(path, "cohort", values=np.ones(3)), "not a lassodag result"),
        (lambda path: path.write_text("[1, 2]"), "not a lassodag result"),
        (
            lambda path: path.write_bytes(path.read_bytes().replace(b"/design", b"/cohort")),
            "not a lassodag design",
        ),
        (
            lambda path: path.write_bytes(
                path.read_bytes().replace(b'version": %d' % FORMAT_VERSION, b'version": 9')
            ),
            "version 9",
        ),
    ],
)
def test_a_damaged_file_is_named(tmp_path, damage, message):
    path = tmp_path / "design"
    Design.from_matrix(problem(10, 4, seed=6)[0]).save(path)
    damage(path)
    with pytest.raises(UnreadableResultError, match=message) as caught:
        Design.open(path)
    assert str(path) in str(caught.value)


def test_covariates_must_leave_enough_samples():
    with pytest.raises(InputError, match="with 8 covariates needs at least 11"):
        Design.from_matrix(problem(10, 4, seed=7)[0], lost_dof=8)
