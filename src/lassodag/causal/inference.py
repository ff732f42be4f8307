"""Causal edges in one call, for notebooks."""

import warnings

import pandas as pd

from lassodag.causal.chain import causal_network
from lassodag.cohort.frames import cohort_from_frames
from lassodag.lasso.checks import require_count
from lassodag.network.inference import require_fdr


def infer_causal(
    expression: pd.DataFrame,
    genotypes: pd.DataFrame,
    *,
    covariates: pd.DataFrame | None = None,
    positions: pd.DataFrame | None = None,
    fdr: float = 0.05,
    seed: int = 0,
    threads: int = 1,
) -> pd.DataFrame:
    """Find the genes that regulate others, on the evidence of their anchors.

    If gene i regulates gene j, then i's anchor moves j. Each link between two genes is weighed as
    a cause in either direction, as a shared cause, and as the work of another gene at the same
    locus. Ancestry and hidden factors are removed first. Samples are joined by their index, and
    whatever is left out is named in a warning.

    Args:
        expression: shape (samples, genes), or an AnnData with one profile for each donor. It is
            rank-normalised here.
        genotypes: shape (samples, genes), allele counts of each gene's anchor: its best cis-eQTL
            or, in a cross, its nearest marker. Columns named after the genes are paired by name;
            otherwise column i anchors gene i.
        covariates: shape (samples, covariates), removed from expression and anchors alike. Text
            and categorical columns are categories. By default none.
        positions: shape (genes, 3), indexed by gene, with the columns chr, start and end. Genes
            that lie close together are never called causal. Without positions, that holds for
            genes whose anchors are strongly linked.
        fdr: the false discovery rate of the causal edges, between 0 and 1. By default 0.05.
        seed: of the sampler. By default 0.
        threads: by default 1. The result does not depend on it.

    Returns:
        The table that the workflow writes as `causal/pairs.tsv`, likeliest edge first. The rows
        with `verdict == "causal"` are the edges kept at `fdr`; the other verdicts are "shared
        cause", "neighbours" and "undecided". Its columns are regulator, target, probability,
        verdict, probability_reverse, probability_shared, q, effect, effect_se, anchor_z, cis_z,
        neighbors, locus and candidates; docs/causal.md defines them. `attrs["summary"]` has the
        estimated error rate and, under "statement", what the cohort could have shown.

    Raises:
        InputError: for an argument that cannot be used, with the remedy.

    Examples:
        >>> import numpy as np, pandas as pd, lassodag
        >>> rng = np.random.default_rng(0)
        >>> genotypes = pd.DataFrame(rng.binomial(2, 0.3, (300, 60))).add_prefix("g")
        >>> expression = genotypes + rng.standard_normal((300, 60))
        >>> expression["g1"] += expression["g2"]
        >>> pairs = lassodag.infer_causal(expression, genotypes)
        >>> pairs.query("verdict == 'causal'")[["regulator", "target"]].to_numpy().tolist()
        [['g2', 'g1']]

    References:
        Schadt et al. (2005). An integrative genomics approach to infer causal associations between
        gene expression and disease. Nature Genetics 37, 710-717.

        Wang and Michoel (2017). Efficient and accurate causal inference with hidden confounders
        from genome-transcriptome variation data. PLoS Computational Biology 13, e1005703.
    """
    require_fdr(fdr)
    require_count(seed, "seed", minimum=0)
    require_count(threads, "threads", minimum=1)
    cohort = cohort_from_frames(expression, genotypes, covariates=covariates, positions=positions)
    pairs, _, summary = causal_network(cohort, fdr=fdr, seed=seed, threads=threads)
    for message in summary["warnings"]:
        warnings.warn(message, stacklevel=2)
    pairs.attrs["summary"] = summary
    return pairs
