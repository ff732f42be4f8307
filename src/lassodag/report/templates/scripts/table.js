// The links as a table. Only one page of rows is ever in the document.
const PAGE_ROWS = 15;
const SAVED_COLUMNS = [
  "kind", "verdict", "probability", "effect", "effect_se", "anchor_z", "log10_p", "q", "q_direct",
  "coefficient", "direction_support", "neighbors",
];

// A spreadsheet runs a cell that starts like a formula, unless an apostrophe comes first.
function spreadsheetText(text) {
  const guarded = /^'*[=+\-@\t\r]./s.test(text) ? `'${text}` : text;
  return /["\t\r\n]/.test(guarded) ? `"${guarded.replaceAll('"', '""')}"` : guarded;
}

function asTsv(data, listed) {
  const { genes, links } = data;
  const ends = ["regulator", "target"];
  const header = [...ends, ...ends.map((end) => `${end}_symbol`), ...SAVED_COLUMNS];
  const rows = listed.map((link) => [
    ...ends.map((end) => spreadsheetText(genes.id[links[end][link]])),
    ...ends.map((end) => spreadsheetText(genes.symbol[links[end][link]])),
    ...SAVED_COLUMNS.map((name) => String(links[name][link]).replace("<1e-300", "0")),
  ]);
  const lines = [header.map((name) => name.replace("log10_", "")), ...rows];
  return lines.map((cells) => `${cells.join("\t")}\n`).join("");
}

function connectTable(data, actions) {
  const { links } = data;
  const table = byId("links");
  const headings = [...table.tHead.querySelectorAll("[data-column]")];
  const natural = new Intl.Collator("en", { numeric: true }).compare;
  let listed = [];
  let start = 0;

  const isGene = (column) => column === "regulator" || column === "target";
  const kindOf = (link) => (links.kind[link] === "other" ? links.verdict[link] : links.kind[link]);

  function content(column, link) {
    const value = links[column][link];
    if (isGene(column)) {
      const name = data.fullName(value);
      const add = button("+", () => actions.expand(value), `Add the links of ${name}`);
      return [button(name, () => actions.choose(value)), " ", add];
    }
    if (column === "kind") return [element("span", { className: `kind ${value}` }, kindOf(link))];
    return [column === "neighbors" ? (value ? "yes" : "") : value];
  }

  function show(first) {
    start = first;
    const page = listed.slice(start, start + PAGE_ROWS);
    const rows = page.map((link) => {
      const cells = headings.map(({ className, dataset }) =>
        element("td", { className }, ...content(dataset.column, link)),
      );
      const ends = `${data.name(links.regulator[link])} to ${data.name(links.target[link])}`;
      const inspect = button("evidence", () => actions.inspect(link), `Evidence for ${ends}`);
      return element("tr", {}, ...cells, element("td", {}, inspect));
    });
    table.tBodies[0].replaceChildren(...rows);
    byId("link-status").textContent = page.length
      ? `Links ${count(start + 1)} to ${count(start + page.length)} of ${count(listed.length)}`
      : "No link to list.";
    byId("link-previous").disabled = start === 0;
    byId("link-next").disabled = start + PAGE_ROWS >= listed.length;
    byId("link-save").disabled = !listed.length;
  }

  // NaN for an empty cell, which sorts last either way.
  function keyOf(column) {
    if (column === "kind") return (link) => link;
    if (column === "neighbors") return (link) => -links.neighbors[link];
    if (!isGene(column)) return (link) => parseFloat(links[column][link].replace("<1e-300", "0"));
    const present = [...new Set(listed.map((link) => links[column][link]))];
    present.sort((a, b) => natural(data.name(a), data.name(b)));
    const ranks = new Map(present.map((gene, rank) => [gene, rank]));
    return (link) => ranks.get(links[column][link]);
  }

  function sort() {
    const heading = headings.find((cell) => cell.hasAttribute("aria-sort"));
    const sign = heading.getAttribute("aria-sort") === "ascending" ? 1 : -1;
    const key = keyOf(heading.dataset.column);
    const keyed = listed.map((link) => [key(link), link]);
    keyed.sort(([a, i], [b, j]) => isNaN(a) - isNaN(b) || sign * (a - b) || i - j);
    listed = keyed.map(([, link]) => link);
    show(0);
  }

  for (const heading of headings) {
    heading.addEventListener("click", () => {
      const falling = heading.getAttribute("aria-sort") === "ascending";
      headings.forEach((cell) => cell.removeAttribute("aria-sort"));
      heading.setAttribute("aria-sort", falling ? "descending" : "ascending");
      sort();
    });
  }
  byId("link-previous").onclick = () => show(start - PAGE_ROWS);
  byId("link-next").onclick = () => show(start + PAGE_ROWS);
  byId("link-save").onclick = () =>
    save(new Blob([asTsv(data, listed)], { type: "text/tab-separated-values" }), "links.tsv");
  return (chosen) => {
    listed = chosen;
    sort();
  };
}
