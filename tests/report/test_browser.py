"""The page in Chromium. One visit records what a reader would see after each action."""

import numpy as np
import pytest
from support.report import AWKWARD_NAMES, edge_table, in_browser, write_run

from lassodag.report.page import write_report

VISIT = """
const byId = (id) => document.getElementById(id);
const look = () => ({
  rows: [...byId("edges").tBodies[0].rows].map((row) => [...row.cells].map((c) => c.textContent)),
  status: byId("edge-status").textContent,
  atEnd: byId("edge-next").disabled,
});
const search = (text) => {
  byId("edge-search").value = text;
  byId("edge-search").dispatchEvent(new Event("input"));
  return look();
};
const press = (text) => {
  [...document.querySelectorAll("button")].find((button) => button.textContent === text).click();
  return look();
};
const seen = { start: look(), next: press("Next"), previous: press("Previous") };
seen.searches = Object.fromEntries(NAMES.map((name) => [name, search(name.toLowerCase())]));
seen.pair = search(" =a1  <b>& ");
seen.nothing = search(".*");
byId("picture").querySelector("g").dispatchEvent(new Event("click"));
seen.clicked = byId("edge-search").value;
search("");
seen.rising = press("coefficient");
seen.falling = press("coefficient");
seen.support = [press("direction support"), press("direction support")];
seen.byP = press("p");
press("target");
seen.byTarget = search("gene");

const labels = [...document.querySelectorAll("#picture text")].map((text) => text.getBBox());
const meet = (a, b) =>
  a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height;
seen.labels = labels.length;
seen.overlaps = labels.filter((a, i) => labels.slice(0, i).some((b) => meet(a, b))).length;
document.body.style.width = "320px";
seen.narrowWidth = document.body.scrollWidth;
return seen;
""".replace("NAMES", '["<b>&", "<" + "/script>", "MF(ALPHA)1", "$x$"]')

EDGES = edge_table(AWKWARD_NAMES + [f"gene{number}" for number in range(80)], 400)
EDGES.loc[:2, "log10_p"] = [-900.0, -500.0, -400.0]
EDGES.loc[::3, "direction_support"] = np.nan


@pytest.fixture(scope="module")
def seen(tmp_path_factory):
    root = tmp_path_factory.mktemp("run")
    write_run(root, EDGES)
    write_report(root, root / "report.html")
    return in_browser(root / "report.html", VISIT, root)


def shown(view):
    return [row[:2] for row in view["rows"]]


def first_page(edges):
    return edges[["regulator", "target"]].head(20).values.tolist()


def test_paging(seen):
    assert shown(seen["start"]) == first_page(EDGES)
    assert shown(seen["next"]) == first_page(EDGES[20:])
    assert seen["next"]["status"] == "Edges 21 to 40 of 400"
    assert seen["previous"] == seen["start"]


def test_search_takes_names_literally_in_any_case(seen):
    assert len(seen["searches"]) == 4
    for name, view in seen["searches"].items():
        matches = EDGES[(EDGES["regulator"] == name) | (EDGES["target"] == name)]
        assert shown(view) == first_page(matches)
        assert view["status"].endswith(f" of {len(matches)}")
    assert shown(seen["pair"]) == [["<b>&", "=A1"]]
    assert seen["nothing"] == {
        "rows": [],
        "status": "No edge in this table matches.",
        "atEnd": True,
    }


def test_a_click_in_the_picture_searches_for_the_gene(seen):
    assert seen["clicked"] == EDGES["regulator"].mode()[0]


def test_numbers_sort_by_value(seen):
    rising = sorted(float(f"{value:.3f}") for value in EDGES["coefficient"])
    assert [float(row[4]) for row in seen["rising"]["rows"]] == rising[:20]
    assert [float(row[4]) for row in seen["falling"]["rows"]] == rising[::-1][:20]


def test_empty_cells_sort_last_both_ways(seen):
    assert all(row[6] for view in seen["support"] for row in view["rows"])


def test_p_sorts_exactly_past_underflow(seen):
    assert seen["byP"] == seen["start"]
    assert seen["byP"]["rows"][0][2] == "1e-900"


def test_names_sort_naturally_and_stay_sorted_in_a_search(seen):
    numbers = sorted(int(name[4:]) for name in EDGES["target"] if name.startswith("gene"))
    assert [row[1] for row in seen["byTarget"]["rows"]] == [f"gene{n}" for n in numbers[:20]]


def test_labels_do_not_overlap_and_a_phone_need_not_scroll_sideways(seen):
    assert seen["labels"] > 40
    assert seen["overlaps"] == 0
    assert seen["narrowWidth"] <= 320
