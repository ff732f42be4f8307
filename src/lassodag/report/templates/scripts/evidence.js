// Why one link should, or should not, be believed.
const MEANINGS = {
  causal: "The genotypes support this edge: the regulator’s anchor moves the target.",
  direct: "No other measured gene explains this link. It may still run backwards, or come from a shared cause.",
  related: "The two genes vary together. The link may be indirect, run backwards, or come from a shared cause.",
  other: "The causal model links these genes, but does not call the link causal.",
};

function factsOf(data, link) {
  const of = (column) => data.links[column][link];
  const facts = [
    ["verdict of the causal model", of("verdict")],
    ["probability of this direction", of("probability")],
    ["probability of the reverse", of("probability_reverse")],
    ["effect ± standard error", of("effect") && `${of("effect")} ± ${of("effect_se")}`],
    ["the regulator’s anchor", data.genes.anchor[of("regulator")]],
    ["its z on the regulator", of("cis_z")],
    ["its z on the target, given the target’s other causes", of("anchor_z")],
    ["linked genes that fit as well", of("candidates") && `${of("candidates")} (${of("locus")})`],
    ["lasso p, and q", of("q") && `${of("log10_p")}, ${of("q")}`],
    ["q of the direct test", of("q_direct")],
    ["coefficient", of("coefficient")],
    ["direction support", of("direction_support")],
  ];
  const rows = facts
    .filter(([, value]) => value)
    .map(([name, value]) => element("div", {}, element("dt", {}, name), element("dd", {}, value)));
  return element("dl", { className: "pairs facts" }, ...rows);
}

function showEvidence(data, link) {
  const { links } = data;
  const [regulator, target] = [links.regulator[link], links.target[link]];
  const [first, second] = [regulator, target].map((gene) => shortened(data.name(gene)));
  const { counts, groups } = recordOf(data, link);
  const panel = (plot, caption) => element("figure", {}, plot, element("figcaption", {}, caption));
  const byAnchor = groups.length < 2 ? [] : [
    panel(byGenotype(groups, "regulator", first, first), "1. Does the anchor move the regulator?"),
    panel(byGenotype(groups, "target", second, first), "2. Does it move the target too?"),
  ];
  const together = `${byAnchor.length ? "3. " : ""}Do the two genes vary together?`;
  const cautions = [
    links.neighbors[link] &&
      "These genes are neighbours, or a distrusted pair. A shared enhancer, or reads that map to both, may explain the link.",
    links.shared_anchor[link] && "They share an anchor, which cannot tell which of them comes first.",
    !byAnchor.length && "The regulator has no anchor with two common genotypes, so genetics cannot be plotted.",
  ];
  const bars = byAnchor.length
    ? `Points are means with 95% intervals, and bars are ± 1 standard deviation. A genotype with fewer than ${data.evidence.smallestGroup} samples is not shown. `
    : "";
  byId("evidence").replaceChildren(
    element("h3", {}, `${data.fullName(regulator)} → ${data.fullName(target)} `,
      element("span", { className: `kind ${links.kind[link]}` }, links.kind[link].replace("other", "not causal"))),
    element("p", {}, MEANINGS[links.kind[link]]),
    ...cautions.filter(Boolean).map((text) => element("p", { className: "warnings" }, text)),
    element("div", { className: "plots" }, ...byAnchor,
      panel(againstEachOther(data, counts, first, second), together)),
    element("p", { className: "aside" },
      `Expression is in standard deviations, after ranks and covariates. ${bars}A circle’s area counts the samples in its bin.`),
    factsOf(data, link),
  );
}
