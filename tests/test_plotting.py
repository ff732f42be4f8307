import matplotlib
import pytest

from lassodag.plotting import label_powers_of_ten, saved_figure


def draw(stem, title="plain"):
    with saved_figure(stem, "Title\nBody", height=1, width=2, dpi=50) as figure:
        axes = figure.subplots()
        axes.set(title=title, xscale="log", xlim=(1e-3, 1e2), xticks=[1e-3, 0.1, 100])
        label_powers_of_ten(axes.xaxis)
    return axes


def test_saving_is_repeatable_whatever_the_users_settings(tmp_path):
    draw(tmp_path / "a.1")
    with matplotlib.rc_context({"font.size": 30, "savefig.bbox": "tight"}):
        draw(tmp_path / "b")
        assert matplotlib.rcParams["font.size"] == 30
    for suffix in (".png", ".pdf", ".caption.txt"):
        assert (tmp_path / f"a.1{suffix}").read_bytes() == (tmp_path / f"b{suffix}").read_bytes()


def test_text_is_never_mathtext(tmp_path):
    axes = draw(tmp_path / "figure", title=r"$\not{valid$")
    assert [label.get_text() for label in axes.get_xticklabels()] == ["10⁻³", "0.1", "10²"]


def test_a_failed_drawing_leaves_no_file(tmp_path):
    with pytest.raises(ZeroDivisionError), saved_figure(tmp_path / "x", "Title", height=1):
        raise ZeroDivisionError
    assert not list(tmp_path.iterdir())
