// What is open and filtered, and the views that follow it. The address names the gene and edge.
function describeView(data, open, listed, drawn) {
  const partly = drawn.length < listed.length
    ? ` The graph has the best ${count(drawn.length)} of ${count(listed.length)} links, and the table has them all.`
    : "";
  if (!open.length) return listed.length ? `All genes.${partly}` : "No link passes the filters.";
  const [gene] = open;
  const inward = listed.filter((link) => data.links.target[link] === gene).length;
  const outward = listed.filter((link) => data.links.regulator[link] === gene).length;
  const hidden = data.linksOf[gene].length - inward - outward;
  const plural = (number, noun) => `${count(number)} ${noun}${number === 1 ? "" : "s"}`;
  return `${data.fullName(gene)} has ${plural(inward, "regulator")} and ${plural(outward, "target")} here.`
    + (hidden ? ` The filters hide ${plural(hidden, "more link")}.` : "")
    + (open.length > 1 ? ` Also open: ${open.slice(1).map(data.name).join(", ")}.` : "")
    + partly;
}

async function explore() {
  const data = await loadData();
  const { genes, links } = data;
  let open = []; // the gene that was searched for, then those added to it

  const actions = {
    choose(gene) {
      open = gene === null ? [] : [gene];
      search.settle(gene);
      byId("evidence").replaceChildren();
      setAddress(gene === null ? null : { gene: genes.id[gene] });
      refresh();
    },
    expand(gene) {
      if (!open.length) return actions.choose(gene);
      const isAdded = open.indexOf(gene) > 0;
      open = isAdded ? open.filter((other) => other !== gene) : [...new Set([...open, gene])];
      refresh();
    },
    inspect(link) {
      showEvidence(data, link);
      graph.mark(link);
      setAddress({ gene: genes.id[links.target[link]], regulator: genes.id[links.regulator[link]] });
      byId("evidence").focus({ preventScroll: true });
      byId("evidence").scrollIntoView({ block: "nearest" });
    },
  };
  const search = connectSearch(data, actions.choose);
  const graph = connectGraph(data, actions);
  const showTable = connectTable(data, actions);
  const showMap = connectMap(data, actions);

  function passing(some) {
    const kinds = new Set(new FormData(byId("filters")).getAll("kind"));
    const withNeighbors = byId("with-neighbors").checked;
    return some.filter((link) => kinds.has(links.kind[link]) && (withNeighbors || !links.neighbors[link]));
  }

  function refresh() {
    const fromTable = byId("links").tBodies[0].contains(document.activeElement);
    const near = [...new Set(open.flatMap((gene) => data.linksOf[gene]))].sort((a, b) => a - b);
    const listed = passing(open.length ? near : data.all);
    byId("view-status").textContent = describeView(data, open, listed, graph.draw(open, listed));
    showTable(listed);
    if (fromTable) byId("view-status").focus(); // the button that was pressed is gone
  }

  function setAddress(parts) {
    history.replaceState(null, "", `#${parts ? new URLSearchParams(parts) : "explore"}`);
  }

  function followAddress() {
    const asked = new URLSearchParams(location.hash.slice(1));
    if (!asked.has("gene")) return false;
    const { exact } = findGenes(data, asked.get("gene"));
    actions.choose(exact.length === 1 ? exact[0] : null);
    if (exact.length !== 1) search.ask(asked.get("gene"));
    byId("explore").scrollIntoView();
    const regulators = findGenes(data, asked.get("regulator") ?? "").exact;
    const link = (data.linksOf[open[0]] ?? []).find(
      (link) => links.target[link] === open[0] && regulators.includes(links.regulator[link]));
    if (link !== undefined) actions.inspect(link);
    return true;
  }

  byId("filters").addEventListener("change", () => {
    refresh();
    showMap(passing(data.all));
  });
  byId("all-genes").onclick = () => actions.choose(null);
  window.addEventListener("hashchange", followAddress);
  if (!followAddress()) refresh();
  showMap(passing(data.all));
  return graph.network;
}

document.documentElement.classList.add("scripted");
window.addEventListener("beforeprint", () => {
  for (const details of document.querySelectorAll("details")) details.open = true;
});
window.explored = byId("link-data") && explore().catch((error) => {
  byId("view-status").textContent = `This browser could not open the network (${error}). Use a current one.`;
});
