"""The page in Chromium, under a real mouse and keyboard."""

import os
import shutil
from urllib.parse import urlencode

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import sync_playwright
from support.report import AWKWARD_NAMES, edge_table, made_up_cohort, pair_table, write_run

from lassodag.report.page import write_report
from lassodag.tables import read_table

pytestmark = pytest.mark.xdist_group("browser")

GENES = AWKWARD_NAMES + [f"gene{number}" for number in range(40)]
COHORT = made_up_cohort(GENES, ["TP53" if gene == "gene7" else "" for gene in GENES])
EDGES = edge_table(GENES, 200)
EDGES.loc[:2, "log10_p"] = [-900.0, -500.0, -400.0]
PAIRS = pair_table(("gene9", "gene7", 0.99, "causal"), ("gene30", "gene2", 0.01, "shared cause"))


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    root = tmp_path_factory.mktemp("run")
    write_report(root, root / "report.html", write_run(root, COHORT, EDGES, PAIRS))
    return root / "report.html"


@pytest.fixture(scope="module")
def browser():
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if program is None:
        pytest.skip("needs Chromium on PATH")
    with sync_playwright() as playwright:
        # Chromium refuses to start its sandbox as root, which is who runs CI.
        yield playwright.chromium.launch(executable_path=program, chromium_sandbox=os.geteuid() > 0)


@pytest.fixture
def visit(browser, report):
    """Opens the report. No visit may end with a script's error, or have asked for another file."""
    page, errors, requests = browser.new_page(offline=True), [], set()
    page.set_default_timeout(60_000)
    page.on("pageerror", lambda error: errors.append(error))
    page.on("request", lambda request: requests.add(request.url.partition("#")[0]))

    def opened(**address):
        page.goto(f"{report.as_uri()}#{urlencode(address)}")
        page.evaluate("async () => { window.graph = await window.explored }")
        return page

    yield opened
    page.close()
    assert errors == []
    assert {url for url in requests if not url.startswith(("data:", "blob:"))} == {report.as_uri()}


def column(page, name):
    names = page.eval_on_selector_all("#links th", "all => all.map(th => th.dataset.column)")
    cells = page.locator(f"#links tbody td:nth-child({names.index(name) + 1})")
    return [text.removesuffix(" +") for text in cells.all_text_contents()]


def search(page, text):
    page.fill("#gene-search", text)
    page.keyboard.press("Enter")


def downloaded(page):
    with page.expect_download() as download:
        page.click("#link-save")
    return read_table(download.value.path(), ["regulator", "target"])


def ends(table):
    return set(zip(table["regulator"], table["target"], strict=True))


def links_of(*genes):
    links = ends(EDGES) | {("gene9", "gene7")}
    return {link for link in links if set(link) & set(genes)}


def click_graph(page, *genes):
    """On a gene, or halfway between two."""
    page.locator("#graph").scroll_into_view_if_needed()
    places = page.evaluate(
        "ids => ids.map(id => graph.canvasToDOM(graph.getPosition(id)))",
        [GENES.index(gene) for gene in genes],
    )
    page.click("#graph canvas", position=pd.DataFrame(places).mean().to_dict())


def test_the_most_trusted_links_come_first_and_page_onwards(visit):
    page = visit()
    assert (column(page, "regulator")[0], column(page, "target")[0]) == ("gene9", "TP53 (gene7)")
    assert column(page, "kind")[:2] == ["causal", "direct"]
    page.click("#link-next")
    assert page.text_content("#link-status") == "Links 16 to 30 of 201"


def test_a_search_takes_names_literally_and_the_download_is_what_is_shown(visit):
    page = visit()
    for gene in AWKWARD_NAMES:
        search(page, gene.swapcase())
        assert page.text_content("#view-status").startswith(f"{gene} has ")
        assert page.evaluate("id => graph.body.nodes[id].options.label", GENES.index(gene)) == gene
        assert ends(downloaded(page)) == links_of(gene)
    assert page.locator("main b").count() == 0
    search(page, ".*")
    assert page.text_content("#suggestions") == "No gene of this cohort has that name."
    search(page, "=b2")
    assert page.text_content("#suggestions") == "=B2 was left out of the cohort: no anchor."


def test_a_download_runs_no_formula(visit):
    page = visit(gene="=A1")
    with page.expect_download() as download:
        page.click("#link-save")
    cells = download.value.path().read_text().split()
    assert "'=A1" in cells
    assert "=A1" not in cells


def test_filters_choose_kinds_and_neighbours(visit):
    page = visit()
    page.uncheck("[value=related]")
    page.uncheck("[value=causal]")
    direct = EDGES[EDGES["q_direct"] <= 0.05]
    assert ends(downloaded(page)) == ends(direct)
    page.uncheck("#with-neighbors")
    assert ends(downloaded(page)) == ends(direct[~direct["neighbors"]])
    page.uncheck("[value=direct]")
    page.check("[value=other]")
    assert column(page, "kind") == ["shared cause"]


def test_neighbours_are_dashed(visit):
    gene = EDGES["target"][EDGES["neighbors"]].mode()[0]
    edges = "Object.values(graph.body.edges).filter(edge => edge.options.dashes)"
    dashed = visit(gene=gene).evaluate(f"{edges}.map(edge => [edge.fromId, edge.toId])")
    expected = links_of(gene) & ends(EDGES[EDGES["neighbors"]])
    assert {(GENES[regulator], GENES[target]) for regulator, target in dashed} == expected


def test_clicks_in_the_graph_show_evidence_and_add_a_genes_links(visit):
    page = visit(gene="tp53")
    click_graph(page, "gene9", "gene7")
    assert page.text_content("#evidence h3") == "gene9 → TP53 (gene7) causal"
    assert page.url.endswith("#gene=gene7&regulator=gene9")
    click_graph(page, "gene9")
    assert ends(downloaded(page)) == links_of("gene7", "gene9")


def test_the_evidence_is_that_of_the_cohort(visit):
    page = visit(gene="gene7", regulator="gene9")
    regulator, target = GENES.index("gene9"), GENES.index("gene7")
    plots = page.locator("#evidence svg")
    for plot, gene in enumerate([regulator, target]):
        shown = plots.nth(plot).get_attribute("aria-label").partition(": ")[2].split(", ")
        means = pd.Series(COHORT.expression[:, gene]).groupby(COHORT.genotypes[:, regulator]).mean()
        assert np.array(shown, float) == pytest.approx(means, abs=0.011)
    assert "-0.50 ± 0.10" in page.text_content("#evidence")


def test_a_keyboard_reaches_the_evidence_and_moves_the_graph(visit):
    page = visit()
    search(page, "TP53")
    before = page.evaluate("graph.getViewPosition().x")
    for _ in range(40):
        page.keyboard.press("Tab")
        if page.evaluate("document.activeElement.parentNode.id") == "graph":
            page.keyboard.down("ArrowLeft")
            page.wait_for_function(f"() => graph.getViewPosition().x < {before}")
            page.keyboard.up("ArrowLeft")
            before = None
        if page.evaluate("document.activeElement.textContent") == "evidence":
            break
    page.keyboard.press("Enter")
    assert before is None
    assert page.evaluate("document.activeElement.id") == "evidence"


def test_numbers_sort_by_value_with_empty_cells_last(visit):
    page = visit()
    rising = sorted(float(f"{value:.2f}") for value in EDGES["coefficient"])
    for expected in (rising, rising[::-1]):
        page.click("[data-column=coefficient] button")
        assert list(map(float, column(page, "coefficient"))) == expected[:15]


def test_the_map_puts_a_link_at_its_genes(visit):
    page = visit()
    for kind in ("direct", "related"):
        page.uncheck(f"[value={kind}]")
    # Chromosome 1 ends at 490 Mb and 2 at 480. gene9 is at 190 Mb of 1, and gene7 at 170.
    scale = page.locator("#map").bounding_box()["width"] / 1400
    spot = {"x": scale * (90 + 1290 * 190 / 970), "y": scale * (1310 - 1290 * 170 / 970)}
    page.click("#map", position=spot)
    assert page.text_content("#evidence h3") == "gene9 → TP53 (gene7) causal"


def test_a_phone_need_not_scroll_sideways(visit):
    page = visit(gene="gene7", regulator="gene9")
    page.set_viewport_size({"width": 340, "height": 700})
    page.wait_for_function("() => document.documentElement.scrollWidth <= 340", timeout=10_000)
