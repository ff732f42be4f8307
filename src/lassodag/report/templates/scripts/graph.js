// The graph of the open genes and their strongest links.
const DRAWN_PER_SIDE = 12; // regulators, and targets, of each open gene
const DRAWN_IN_OVERVIEW = 25;
const MOST_ZOOM = 1.1;

function drawnLinks(data, open, listed) {
  if (!open.length) return listed.slice(0, DRAWN_IN_OVERVIEW);
  const sides = open.flatMap((gene) =>
    ["target", "regulator"].flatMap((end) =>
      listed.filter((link) => data.links[end][link] === gene).slice(0, DRAWN_PER_SIDE),
    ),
  );
  return [...new Set(sides)];
}

function graphEdge(data, link) {
  const { links } = data;
  const kind = links.kind[link];
  const lowers = (links.effect[link] || links.coefficient[link]).startsWith("-");
  return {
    id: link,
    from: links.regulator[link],
    to: links.target[link],
    color: { color: COLORS[kind], highlight: "#1c2530", hover: "#1c2530" },
    width: { causal: 3, direct: 2 }[kind] ?? 1.2,
    dashes: links.neighbors[link] && [4, 5],
    arrowStrikethrough: lowers, // or the line stops short of a bar
    arrows: { to: { enabled: kind !== "other", type: lowers ? "bar" : "arrow", scaleFactor: 0.7 } },
  };
}

function connectGraph(data, actions) {
  const graph = new vis.Network(byId("graph"), {}, {
    layout: { randomSeed: 1, improvedLayout: false },
    nodes: {
      shape: "box",
      margin: 6,
      font: { face: "system-ui, sans-serif", size: 14 },
      scaling: { label: { drawThreshold: 2 } },
      chosen: false,
    },
    edges: { smooth: false, selectionWidth: 1.5 },
    interaction: {
      hover: true,
      selectConnectedEdges: false,
      keyboard: { enabled: true, bindToWindow: false, autoFocus: false },
    },
  });
  const fit = () => graph.fit({ maxZoomLevel: MOST_ZOOM });
  graph.on("stabilizationIterationsDone", () => {
    graph.setOptions({ physics: { enabled: false } });
    fit();
  });
  graph.on("click", ({ nodes, edges }) => {
    if (nodes.length) actions.expand(nodes[0]);
    else if (edges.length) actions.inspect(edges[0]);
  });
  // A plain wheel scrolls the page, as it does everywhere else.
  const scrollsPage = (event) => event.ctrlKey || event.metaKey || event.stopPropagation();
  byId("graph").addEventListener("wheel", scrollsPage, true);
  byId("graph").firstChild.tabIndex = 0;
  byId("graph-fit").onclick = fit;
  byId("graph-save").onclick = () => {
    const drawing = byId("graph").querySelector("canvas");
    const copy = element("canvas", { width: drawing.width, height: drawing.height });
    const context = Object.assign(copy.getContext("2d"), { fillStyle: "white" });
    context.fillRect(0, 0, copy.width, copy.height);
    context.drawImage(drawing, 0, 0);
    copy.toBlob((blob) => save(blob, "graph.png"));
  };

  function draw(open, listed) {
    const drawn = drawnLinks(data, open, listed);
    const ends = drawn.flatMap((link) => [data.links.regulator[link], data.links.target[link]]);
    const before = open.length > 1 ? graph.getPositions() : {};
    const places = open.length === 1 ? placesAround(data, open[0], drawn) : placesInGroups(data, open.length ? [] : drawn);
    const nodes = [...new Set([...open, ...ends])].map((gene) => {
      const isOpen = open.includes(gene);
      return {
        id: gene,
        label: shortened(data.name(gene)),
        color: { background: isOpen ? "#1c2530" : "#f3f6f8", border: "#55616e" },
        font: { color: isOpen ? "white" : "#1c2530" },
        ...(places.get(gene) ?? before[gene]),
      };
    });
    graph.setOptions({
      physics: {
        enabled: open.length > 1,
        barnesHut: { gravitationalConstant: -2500, centralGravity: 0.5, springLength: 80, avoidOverlap: 0.4 },
        stabilization: { iterations: 250, fit: false },
      },
    });
    const edges = drawn.map((link) => graphEdge(data, link));
    for (const edge of edges) {
      const twoWay = edges.some((other) => other.from === edge.to && other.to === edge.from);
      if (twoWay) edge.smooth = { enabled: true, type: "curvedCW", roundness: 0.12 };
    }
    graph.setData({ nodes, edges });
    fit();
    return drawn;
  }

  const mark = (link) => graph.selectEdges(link in graph.body.edges ? [link] : []);
  return { draw, mark, network: graph };
}
