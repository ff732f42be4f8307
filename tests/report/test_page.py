import base64
import json
from html.parser import HTMLParser

import pandas as pd
import pytest
from support.report import AWKWARD_NAMES, edge_table, write_run

from lassodag.errors import UnreadableResultError
from lassodag.report import network
from lassodag.report.page import write_report
from lassodag.tables import write_table

GENES = [f"G{number}" for number in range(60)]


class Page(HTMLParser):
    """The report of a run, as a flat list of (tag, attributes, the text that follows)."""

    def __init__(self, root, **options):
        super().__init__()
        write_report(root, root / "report.html", **options)
        self.elements = []
        self.feed((root / "report.html").read_text(encoding="utf-8"))
        visible = (text for tag, _, text in self.elements if tag not in ("script", "style"))
        self.text = " ".join(" ".join(visible).split())

    def handle_starttag(self, tag, attrs):
        self.elements.append([tag, dict(attrs), ""])

    def handle_endtag(self, tag):
        self.elements.append([f"/{tag}", {}, ""])

    def handle_data(self, data):
        if self.elements:
            self.elements[-1][2] += data

    def texts(self, tag):
        return [text.strip() for name, _, text in self.elements if name == tag]

    def values(self, attribute):
        return [attrs[attribute] for _, attrs, _ in self.elements if attribute in attrs]

    def edge_rows(self):
        return json.loads(self.texts("script")[0])


def add_exhibit(folder, name, content):
    if isinstance(content, dict):
        write_table(pd.DataFrame(content), folder / f"{name}.tsv")
    else:
        (folder / f"{name}.png").write_bytes(content)
    (folder / f"{name}.caption.txt").write_text(f"Title of {name}\nAt p < 0.01 & <em>.\n")


def test_counts_and_hubs_are_those_of_the_edges(tmp_path):
    edges = edge_table(GENES, 5)
    edges["regulator"], edges["target"] = list("BABBC"), list("CBDEE")
    edges["q_direct"] = [0.01, 0.05, 0.2, 0.03, 1]
    write_run(tmp_path, edges, warnings=["Few genes."])
    page = Page(tmp_path)
    assert "edges at FDR 0.05 5 of them pass the direct test 3 genes, 5 with an edge" in page.text
    assert "its regulators B 3 2 1 A 1 1 0 C 1 0 1" in page.text
    assert "Warnings Few genes. Heavy ties." in page.text
    assert "Genes that share an anchor make up 1 of the edges." in page.text
    assert "genes 2 dropped no anchor <i>, =B2" in page.text
    assert "samples 2 kept 01, 02" in page.text


def test_the_page_needs_nothing_else(tmp_path):
    write_run(tmp_path, edge_table(GENES, 100))
    page = Page(tmp_path)
    assert page.values("src") == []
    assert {link.removeprefix("#") for link in page.values("href")} <= set(page.values("id"))
    assert len(set(page.values("id"))) == len(page.values("id"))


def test_a_network_alone_says_how_to_build_the_rest(tmp_path):
    write_run(tmp_path, edge_table(GENES, 1))
    assert {"lassodag run paper", "lassodag run validation"} <= set(Page(tmp_path).texts("code"))


def test_no_edge(tmp_path):
    write_run(tmp_path, edge_table(GENES, 0))
    page = Page(tmp_path)
    assert "No edge passes" in page.texts("h3")
    assert not {"edges", "picture"} & set(page.values("id"))


@pytest.mark.parametrize(("evidence", "kind"), [("lasso", "A lasso"), ("direct", "A direct")])
def test_the_evidence_in_use_is_marked(tmp_path, evidence, kind):
    write_run(tmp_path, edge_table(GENES, 3), evidence=evidence)
    text = Page(tmp_path).text
    assert f"{kind} edge chose these edges" in text
    assert text.count("chose these edges") == 1


def test_parts_show_what_has_a_caption_in_natural_order(tmp_path):
    write_run(tmp_path, edge_table(GENES, 3))
    paper = tmp_path / "paper"
    add_exhibit(paper, "table1", {"bound": ["[0, 1]"], "ours": [0.123456], "theirs": ["0.90"]})
    add_exhibit(paper, "figure10", b"ten")
    add_exhibit(paper, "figure2", b"two")
    scores = {"item": list("abc"), "published": 0.5, "reproduced": [0.5, 0.9, 0.4]}
    verdicts = {"verdict": ["reproduced", "differs", "reproduced"], "note": ["", "Why.", ""]}
    add_exhibit(paper, "scoreboard", scores | verdicts)
    write_table(pd.DataFrame({"uncaptioned": [1]}), paper / "extra.tsv")
    add_exhibit(tmp_path / "validation", "rates", {"fdr": [0.5]})

    page = Page(tmp_path, parts=["paper"])
    titles = [text.removeprefix("Title of ") for text in page.texts("h3") if "Title" in text]
    assert titles == ["scoreboard", "figure2", "figure10", "table1"]
    assert [base64.b64decode(src.split(",")[1]) for src in page.values("src")] == [b"two", b"ten"]
    assert "Differs: 1 item published ours remarks b 0.5 0.9 Note: Why. Reproduced: 2" in page.text
    assert "[0, 1] 0.123 0.90 At p < 0.01 & <em>." in page.text
    assert "uncaptioned" not in page.text
    assert "lassodag run paper" not in page.text
    assert "Title of rates" in Page(tmp_path).texts("h3")


def test_names_stay_text(tmp_path):
    edges = edge_table(AWKWARD_NAMES, 36)
    write_run(tmp_path, edges, name="<b>", warnings=["<b>"])
    page = Page(tmp_path)
    assert not page.texts("b") + page.texts("i") + page.texts("u")
    assert len(page.texts("script")) == 2
    assert set(page.texts("text")) == set(AWKWARD_NAMES)
    assert [row[:2] for row in page.edge_rows()] == edges[["regulator", "target"]].values.tolist()


def test_symbols_are_shown_beside_ids(tmp_path):
    edges = edge_table(["E1", "E2"], 1).assign(regulator_symbol="TP53", target_symbol="")
    write_run(tmp_path, edges)
    page = Page(tmp_path)
    assert page.edge_rows()[0][:2] == ["TP53 (E1)", "E2"]
    assert page.texts("text") == ["TP53", "E2"]


def test_a_large_network_shows_its_strongest_edges_and_says_so(tmp_path, monkeypatch):
    monkeypatch.setattr(network, "MAX_EDGES", 50)
    edges = edge_table(GENES, 1500)
    write_run(tmp_path, edges[::-1])
    page = Page(tmp_path)
    strongest = edges[["regulator", "target"]].head(50).values.tolist()
    assert [row[:2] for row in page.edge_rows()] == strongest
    assert "only the 50 edges with the smallest p, out of 1,500" in page.text
    assert f"its regulators G0 {(edges['regulator'] == 'G0').sum()} " in page.text


@pytest.mark.parametrize(
    ("tail", "problem"), [("", "has 2 of the run's 3"), ("G1", "is truncated")]
)
def test_a_shortened_edge_table_is_not_taken_for_the_network(tmp_path, tail, problem):
    write_run(tmp_path, edge_table(GENES, 3))
    path = tmp_path / "network" / "edges.tsv"
    path.write_text("".join(path.read_text().splitlines(keepends=True)[:-1]) + tail)
    with pytest.raises(UnreadableResultError, match=problem):
        write_report(tmp_path, tmp_path / "report.html")


@pytest.mark.parametrize(
    ("file", "content", "problem"),
    [
        ("network/edges.tsv", None, "is missing"),
        ("network/edges.tsv", "a\tb\n", "has no column"),
        ("cohort/notes.tsv", "", "is truncated"),
        ("network/provenance.json", None, "is missing"),
        ("network/provenance.json", '{"format"', "is truncated"),
        ("network/provenance.json", '{"format": "other"}', "is not a lassodag"),
    ],
)
def test_a_damaged_result_is_named(tmp_path, file, content, problem):
    write_run(tmp_path, edge_table(GENES, 3))
    (tmp_path / file).unlink()
    if content is not None:
        (tmp_path / file).write_text(content)
    with pytest.raises(UnreadableResultError, match=f"{file} {problem}"):
        write_report(tmp_path, tmp_path / "report.html")
    assert not (tmp_path / "report.html").exists()
