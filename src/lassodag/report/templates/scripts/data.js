// The genes and links that the page carries, and small helpers that every view uses.
const byId = (id) => document.getElementById(id);
const count = (value) => value.toLocaleString("en");
const COLORS = { causal: "#007a5a", direct: "#0067a3", related: "#7f8a95", other: "#b05a8f" };

async function unpack(id) {
  const bytes = Uint8Array.from(atob(byId(id).textContent), (letter) => letter.charCodeAt(0));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip")));
}

// Links are numbered from the most trusted, so a smaller number is always a better link.
async function loadData() {
  const data = await (await unpack("link-data")).json();
  const { genes, links } = data;
  data.planes = new Uint8Array(await (await unpack("evidence-data")).arrayBuffer());
  data.all = links.target.map((_, link) => link);
  data.linksOf = genes.id.map(() => []);
  for (const link of data.all) {
    data.linksOf[links.regulator[link]].push(link);
    data.linksOf[links.target[link]].push(link);
  }
  data.name = (gene) => genes.symbol[gene] || genes.id[gene];
  data.fullName = (gene) =>
    data.name(gene) === genes.id[gene] ? genes.id[gene] : `${data.name(gene)} (${genes.id[gene]})`;
  return data;
}

// Children that are strings become text, never markup.
function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function button(text, action, label) {
  const made = element("button", { type: "button", className: "link", onclick: action }, text);
  if (label) made.setAttribute("aria-label", label);
  return made;
}

function shortened(text, most = 22) {
  return text.length > most ? `${text.slice(0, most - 1)}…` : text;
}

function save(blob, name) {
  const link = element("a", { href: URL.createObjectURL(blob), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}
