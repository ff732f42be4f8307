"use strict";

// Search, sort and page the edges. Only one page of rows is ever in the document.
function connectEdgeTable(table) {
  const byId = (id) => document.getElementById(id);
  const rows = JSON.parse(byId("edge-rows").textContent);
  const names = rows.map((row) => `${row[0]} ${row[1]}`.toLowerCase());
  const headings = [...table.tHead.rows[0].cells];
  const pageRows = Number(table.dataset.pageRows);
  const search = byId("edge-search");
  const sorted = rows.map((_, index) => index);
  let matches = sorted;
  let start = 0;

  function show(first) {
    start = first;
    const page = matches.slice(start, start + pageRows);
    const body = table.tBodies[0];
    body.replaceChildren();
    for (const index of page) {
      const line = body.insertRow();
      rows[index].forEach((text, column) => {
        const cell = line.insertCell();
        cell.textContent = text;
        cell.className = headings[column].className;
      });
    }
    const count = (value) => value.toLocaleString("en");
    byId("edge-status").textContent = page.length
      ? `Edges ${count(start + 1)} to ${count(start + page.length)} of ${count(matches.length)}`
      : "No edge in this table matches.";
    byId("edge-previous").disabled = start === 0;
    byId("edge-next").disabled = start + pageRows >= matches.length;
  }

  function filter() {
    const words = search.value.toLowerCase().split(/\s+/);
    matches = sorted.filter((index) => words.every((word) => names[index].includes(word)));
    show(0);
  }

  // Each row's rank in a column; NaN for an empty cell.
  function sortKeys(column) {
    const cells = rows.map((row) => row[column]);
    if (headings[column].classList.contains("number")) {
      return cells.map((text) => parseFloat(text.replace("<1e-300", "0").replace("inf", "Infinity")));
    }
    const natural = new Intl.Collator("en", { numeric: true }).compare;
    const ranks = new Map([...new Set(cells)].sort(natural).map((text, rank) => [text, rank]));
    return cells.map((text) => ranks.get(text));
  }

  // The rows come sorted by exact p, so their index settles ties that rounding made.
  function sortBy(column) {
    const sign = headings[column].getAttribute("aria-sort") === "ascending" ? -1 : 1;
    headings.forEach((heading) => heading.removeAttribute("aria-sort"));
    headings[column].setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    const keys = sortKeys(column);
    sorted.sort((a, b) => isNaN(keys[a]) - isNaN(keys[b]) || sign * (keys[a] - keys[b] || a - b));
    filter();
  }

  headings.forEach((heading, column) => heading.addEventListener("click", () => sortBy(column)));
  search.addEventListener("input", filter);
  byId("edge-previous").addEventListener("click", () => show(start - pageRows));
  byId("edge-next").addEventListener("click", () => show(start + pageRows));
  for (const node of byId("picture").querySelectorAll("g")) {
    node.addEventListener("click", () => {
      search.value = node.querySelector("title").textContent;
      filter();
      byId("edge-title").scrollIntoView();
    });
  }
  filter();
}

document.documentElement.classList.add("scripted");
if (document.getElementById("edges")) connectEdgeTable(document.getElementById("edges"));
window.addEventListener("beforeprint", () => {
  for (const details of document.querySelectorAll("details")) details.open = true;
});
