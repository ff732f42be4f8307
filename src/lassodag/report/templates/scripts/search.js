// Find a gene by its ID or symbol.
const MOST_SUGGESTIONS = 8;

// Exact names first, then names that start with the text, then names that hold it.
function findGenes(data, text) {
  const wanted = text.trim().toLowerCase();
  const tiers = [[], [], [], []];
  data.genes.id.forEach((id, gene) => {
    const names = [id.toLowerCase(), data.genes.symbol[gene].toLowerCase()];
    if (id === text) tiers[0].push(gene);
    else if (names.includes(wanted)) tiers[1].push(gene);
    else if (names.some((name) => name.startsWith(wanted))) tiers[2].push(gene);
    else if (names.some((name) => name.includes(wanted))) tiers[3].push(gene);
  });
  const exact = tiers[0].length ? tiers[0] : tiers[1];
  return wanted ? { all: tiers.flat(), exact } : { all: [], exact: [] };
}

function whyAbsent(data, text) {
  const wanted = text.trim().toLowerCase();
  const dropped = Object.keys(data.dropped).find((gene) => gene.toLowerCase() === wanted);
  return dropped ? `${dropped} was left out of the cohort: ${data.dropped[dropped]}.` : "";
}

function connectSearch(data, choose) {
  const input = byId("gene-search");
  const suggestions = byId("suggestions");

  function suggest() {
    const { all } = findGenes(data, input.value);
    const missing = all.length || !input.value.trim() ? "" : "No gene of this cohort has that name.";
    const offered = all.slice(0, MOST_SUGGESTIONS);
    suggestions.replaceChildren(
      whyAbsent(data, input.value) || missing,
      ...offered.map((gene) => button(data.fullName(gene), () => choose(gene))),
    );
  }

  input.addEventListener("input", suggest);
  byId("search-form").addEventListener("submit", (event) => {
    event.preventDefault();
    const { all, exact } = findGenes(data, input.value);
    if (!input.value.trim()) choose(null);
    else if (exact.length === 1) choose(exact[0]);
    else if (all.length === 1 && !whyAbsent(data, input.value)) choose(all[0]);
  });
  return {
    ask(text) {
      input.value = text;
      suggest();
    },
    settle(gene) {
      input.value = gene === null ? "" : data.name(gene);
      if (suggestions.contains(document.activeElement)) input.focus();
      suggestions.replaceChildren();
    },
  };
}
