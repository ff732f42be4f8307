// Each link at its regulator's place in the genome, against its target's.
const MAP = { size: 1400, left: 90, bottom: 1310, span: 1290, reach: 14 };
const NEIGHBOR_COLOR = "#d55e00";

// Chromosomes end to end, in natural order, on a scale from 0 to 1.
function genomeOf({ chromosome, position }) {
  const lengths = new Map();
  chromosome.forEach((name, gene) => {
    if (name) lengths.set(name, Math.max(lengths.get(name) ?? 1, position[gene]));
  });
  const numerals = { I: 1, V: 5, X: 10 };
  const roman = (name) => [...name].reduce(
    (sum, letter, i) => sum + numerals[letter] * (numerals[letter] < numerals[name[i + 1]] ? -1 : 1), 0);
  const key = (name) => (lengths.has("II") && roman(name) ? String(roman(name)) : name);
  const natural = new Intl.Collator("en", { numeric: true }).compare;
  const total = [...lengths.values()].reduce((sum, length) => sum + length, 0);
  const stretches = new Map();
  let start = 0;
  for (const name of [...lengths.keys()].sort((a, b) => natural(key(a), key(b)))) {
    stretches.set(name, [start, (start += lengths.get(name) / total)]);
  }
  const place = (gene) => stretches.get(chromosome[gene])?.[0] + position[gene] / total;
  return { stretches, place };
}

function drawMapAxes(context, stretches) {
  const { size, left, bottom, span } = MAP;
  context.clearRect(0, 0, size, size);
  Object.assign(context, { textAlign: "center", textBaseline: "middle", globalAlpha: 1 });
  Object.assign(context, { font: "19px system-ui, sans-serif", strokeStyle: "#d5dbe1", fillStyle: "#1c2530" });
  for (const [name, [from, to]] of stretches) {
    context.strokeRect(left + span * from, bottom - span, span * (to - from), span);
    context.strokeRect(left, bottom - span * to, span, span * (to - from));
    const [label, middle] = [shortened(name, 5), (span * (from + to)) / 2];
    if (span * (to - from) < context.measureText(label).width + 2) continue;
    context.fillText(label, left + middle, bottom + 22);
    context.fillText(label, left - 26, bottom - middle);
  }
  context.font = "26px system-ui, sans-serif";
  context.fillText("the regulator’s position, by chromosome", left + span / 2, size - 22);
  context.save();
  context.translate(20, bottom - span / 2);
  context.rotate(-Math.PI / 2);
  context.fillText("the target’s position", 0, 0);
  context.restore();
}

function connectMap(data, actions) {
  const canvas = byId("map");
  if (!canvas) return () => {};
  const { links } = data;
  const { stretches, place } = genomeOf(data.genes);
  const context = Object.assign(canvas, { width: MAP.size, height: MAP.size }).getContext("2d");
  const x = (link) => MAP.left + MAP.span * place(links.regulator[link]);
  const y = (link) => MAP.bottom - MAP.span * place(links.target[link]);
  let placed = [];

  canvas.addEventListener("click", ({ offsetX, offsetY }) => {
    const scale = MAP.size / canvas.clientWidth;
    const distance = (link) => Math.hypot(x(link) - offsetX * scale, y(link) - offsetY * scale);
    const near = placed.filter((link) => distance(link) < MAP.reach);
    if (near.length) actions.inspect(near.sort((a, b) => distance(a) - distance(b))[0]);
  });
  return (passing) => {
    placed = passing.filter((link) => !isNaN(x(link) + y(link)));
    drawMapAxes(context, stretches);
    const crowding = Math.min(1, Math.sqrt(3000 / placed.length));
    for (const link of [...placed].reverse()) {
      const stands = links.kind[link] === "causal" || links.neighbors[link];
      const side = (stands ? 10 : 6) * Math.max(crowding, 0.5);
      context.globalAlpha = stands ? 0.9 : 0.6 * Math.max(crowding, 0.4);
      context.fillStyle = links.neighbors[link] ? NEIGHBOR_COLOR : COLORS[links.kind[link]];
      context.fillRect(x(link) - side / 2, y(link) - side / 2, side, side);
    }
    byId("map-status").textContent =
      `${count(placed.length)} of the ${count(passing.length)} links that pass the filters have a position at both ends.`;
  };
}
