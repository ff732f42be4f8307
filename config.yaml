# Only keys that differ from the defaults are needed; docs/config.md lists them all.
# Paths start from the folder that the workflow runs in.

# With no cohort below, the paper's Geuvadis data are used:
#   full     download all 3,172 genes
#   bundled  the 1,000 genes that are installed already
#   auto     full, or bundled if the host cannot be reached or refuses
geuvadis: auto

# Your own cohort, with its files as they are. Remove the # from "cohort:" and the lines you need.
# cohort:
#   name: my_cohort                # results go to results/my_cohort/
#   expression: expression.tsv     # text, BED, GCT, Parquet or xlsx
#   genotypes: genotypes.vcf.gz    # VCF, BCF, PLINK 1 or 2, or a table of dosages
#   eqtls: cis_eqtls.tsv           # gives each gene its anchor; or map them here:
#   gene_positions: genes.tsv      #   not needed if the expression is a BED
#   variant_positions: snps.tsv    #   not needed if the genotypes have positions
#   covariates: covariates.tsv     # regressed out: sex, batch, principal components
#   sample_map: samples.tsv        # if the files name the samples differently

# The share of false edges you accept. Changing it reruns no lasso job.
fdr: 0.05

# These two set the edges of `network`, and not those of `causal`, which are the ones to test.
# findr and lasso are the paper's method: many edges, including indirect and reversed ones.
# refined and direct give fewer, but a shared cause can still make one.
order: findr # findr | refined
evidence: lasso # lasso | direct

# Never changes a result. auto is one job for each gene up to 3,172 genes, and batches beyond.
genes_per_job: auto

seed: 0
