// Where the genes of a graph go. Edges run from left to right.
const ROW = 36;
const COLUMN = 175;
const ROWS_HIGH = 14;

// Regulators to the left of a gene, and its targets to the right.
function placesAround(data, gene, drawn) {
  const places = new Map([[gene, { x: 0, y: 0 }]]);
  for (const [end, other, side] of [["target", "regulator", -1], ["regulator", "target", 1]]) {
    const partners = drawn
      .filter((link) => data.links[end][link] === gene)
      .map((link) => data.links[other][link])
      .filter((partner) => !places.has(partner));
    partners.forEach((partner, row) => {
      const y = ROW * (row - (partners.length - 1) / 2);
      places.set(partner, { x: side * (230 - (y * y) / 900), y });
    });
  }
  return places;
}

// The genes that the links join to `gene`, each with its column: one right of its regulator's.
function columnsFrom(data, gene, drawn) {
  const columns = new Map([[gene, 0]]);
  for (const [known, column] of columns) {
    for (const link of drawn) {
      const [regulator, target] = [data.links.regulator[link], data.links.target[link]];
      if (regulator === known && !columns.has(target)) columns.set(target, column + 1);
      if (target === known && !columns.has(regulator)) columns.set(regulator, column - 1);
    }
  }
  return Map.groupBy(columns.keys(), (member) => columns.get(member) - Math.min(...columns.values()));
}

// Connected groups one under the other, like paragraphs in a newspaper.
function placesInGroups(data, drawn) {
  const places = new Map();
  let [left, top, width] = [0, 0, 0];
  for (const gene of drawn.map((link) => data.links.regulator[link])) {
    if (places.has(gene)) continue;
    const columns = columnsFrom(data, gene, drawn);
    const height = Math.max(...[...columns.values()].map((members) => members.length));
    if (top && top + height > ROWS_HIGH) [left, top, width] = [left + width, 0, 0];
    for (const [column, members] of columns) {
      members.forEach((member, row) => {
        const y = ROW * (top + row + (height - members.length) / 2);
        places.set(member, { x: COLUMN * (left + column), y });
      });
    }
    [top, width] = [top + height + 0.25, Math.max(width, columns.size)];
  }
  return places;
}
