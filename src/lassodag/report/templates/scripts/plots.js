// The three small plots of a link's evidence, from the records that `evidence.py` describes.
const PLOT = { width: 280, height: 240, left: 46, right: 270, top: 10, bottom: 186 };

function svg(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

function recordOf(data, link) {
  const { width, binEdges, perUnit } = data.evidence;
  const bytes = Uint8Array.from({ length: 4 * width }, (_, i) => data.planes[i * data.all.length + link]);
  const view = new DataView(bytes.buffer);
  const numbers = Array.from({ length: width }, (_, i) => view.getInt32(4 * i, true));
  const counts = numbers.splice(0, (binEdges.length + 1) ** 2);
  const groups = [];
  for (let call = 0; numbers.length; call++) {
    const [size, ...values] = numbers.splice(0, 5);
    const [a, b, c, d] = values.map((value) => value / perUnit);
    if (size) groups.push({ call, size, regulator: { mean: a, sd: b }, target: { mean: c, sd: d } });
  }
  return { counts, groups };
}

// Axes whose vertical scale runs over `reach` standard deviations each way.
function frame(description, across, upward, reach) {
  const { width, height, left, right, top, bottom } = PLOT;
  const y = (value) => (top + bottom) / 2 - (value / reach) * ((bottom - top) / 2);
  const plot = svg("svg", { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": description },
    svg("path", { d: `M${left} ${top}V${bottom}H${right}`, class: "axis" }),
    svg("text", { x: (left + right) / 2, y: height - 6 }, across),
    svg("text", { transform: `translate(13 ${y(0)}) rotate(-90)` }, upward),
    ...[-2, -1, 0, 1, 2].map((tick) => svg("text", { x: left - 12, y: y(tick) + 4 }, String(tick))),
  );
  return { plot, y };
}

function byGenotype(groups, end, name, regulator) {
  const means = groups.map((group) => group[end].mean.toFixed(2)).join(", ");
  const reach = Math.max(2.45, ...groups.map((group) => Math.abs(group[end].mean) + group[end].sd));
  const { plot, y } = frame(`Mean of ${name} by genotype: ${means}`, `genotype at ${regulator}`, name, reach);
  const x = (index) => PLOT.left + ((index + 0.5) / groups.length) * (PLOT.right - PLOT.left);
  groups.forEach((group, index) => {
    const { mean, sd } = group[end];
    const margin = (1.96 * sd) / Math.sqrt(group.size);
    plot.append(
      svg("rect", { x: x(index) - 14, width: 28, y: y(mean + sd), height: y(-sd) - y(sd), class: "spread" }),
      svg("path", { d: `M${x(index)} ${y(mean - margin)}V${y(mean + margin)}`, class: "mean" }),
      svg("circle", { cx: x(index), cy: y(mean), r: 3 }),
      svg("text", { x: x(index), y: PLOT.bottom + 15 }, String(group.call)),
      svg("text", { x: x(index), y: PLOT.bottom + 29, class: "faint" }, `n = ${count(group.size)}`),
    );
  });
  const points = groups.map((group, index) => `${x(index)},${y(group[end].mean)}`).join(" ");
  plot.append(svg("polyline", { points, class: "trend" }));
  return plot;
}

function againstEachOther(data, counts, regulator, target) {
  const { binEdges } = data.evidence;
  const bins = binEdges.length + 1;
  const step = binEdges[1] - binEdges[0];
  const reach = (step * bins) / 2;
  const { plot, y } = frame(`Samples by their levels of ${regulator} and ${target}`, regulator, target, reach);
  const x = (value) => PLOT.left + ((value + reach) / (2 * reach)) * (PLOT.right - PLOT.left);
  const most = Math.max(...counts);
  counts.forEach((samples, cell) => {
    if (!samples) return;
    const [across, upward] = [Math.floor(cell / bins), cell % bins].map((bin) => (bin + 0.5) * step - reach);
    const size = { cx: x(across), cy: y(upward), r: 12 * Math.sqrt(samples / most), class: "bin" };
    plot.append(svg("circle", size, svg("title", {}, `${count(samples)} of the samples`)));
  });
  for (const tick of [-2, -1, 0, 1, 2]) {
    plot.append(svg("text", { x: x(tick), y: PLOT.bottom + 15 }, String(tick)));
  }
  return plot;
}
