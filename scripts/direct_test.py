from lassodag.cohort.model import Cohort
from lassodag.network.direct import direct_pvalues
from lassodag.network.pvalues import PValues
from lassodag.order.candidates import Candidates
from lassodag.pipeline.logs import logged_script

with logged_script(snakemake):
    direct_pvalues(
        Cohort.load(snakemake.input.cohort),
        Candidates.load(snakemake.input.order),
        PValues.load(snakemake.input.lasso),
        threads=snakemake.threads,
    ).save(snakemake.output[0])
